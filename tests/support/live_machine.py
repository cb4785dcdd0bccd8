"""The store's state machine, which also checks `find`, `changes`, `without` and reopening after its calls.

A store catches up with its changes only when asked. So a machine can also look just now and then.
"""

import random
import shutil
import tempfile
import warnings
import weakref
from collections import Counter
from contextlib import suppress
from pathlib import Path

from store_answers import same_answer
from store_machine import Machine
from store_scenarios import VARIABLES

from hybrid import GoalError, Term
from hybrid.store.store import engine_of


def as_after_a_kill(path, folder):
    """A copy of an open store's files."""
    copy = Path(folder, "copy.db")
    for suffix in "", "-wal":
        Path(f"{copy}{suffix}").unlink(missing_ok=True)
        with suppress(FileNotFoundError):
            shutil.copyfile(f"{path}{suffix}", f"{copy}{suffix}")
    return copy


def check_changes(changed, before, after, names=()):
    before, after = (Counter(c for c in each if not names or c.name in names) for each in (before, after))
    found = Counter(changed.added), Counter(changed.removed)
    assert found == (after - before, before - after), f"{changed} is not {before} to {after}"


def check_find(store, former, rng):
    """For the arguments of constraints that are in the store, and of some that were."""
    constraints = store.constraints()
    candidates = [*constraints, *former]
    for asked in rng.sample(candidates, min(len(candidates), 4)):
        args = [store.value(arg) if rng.random() < 0.6 else ... for arg in asked.args]
        expected = [
            c
            for c in constraints
            if (c.name, len(c.args)) == (asked.name, len(args))
            and all(
                arg is ... or Term("f", arg) == Term("f", own) for arg, own in zip(args, c.args, strict=True)
            )
        ]
        assert store.find(asked.name, *args) == expected, f"find{asked.name, *args} should be {expected}"
        assert store.find(asked.name) == [c for c in constraints if c.name == asked.name]
        assert (asked in store) == (Term(asked.name, *map(store.value, asked.args)) in constraints)
    assert f" {len(constraints):,} constraint" in repr(store)


class Watch:
    """Blocks of `changes` on one store, which begin and end at random."""

    def __init__(self, store, seed):
        self.store, self.rng = store, random.Random(seed)
        self.names = [name for name, _ in engine_of(store).plan.kind_numbers]
        self.blocks = []
        self.former = []

    def look(self):
        constraints = self.store.constraints()
        if self.rng.random() < 0.5:  # either may be the first to catch up
            check_find(self.store, self.former, self.rng)
        for block in self.blocks[::-1]:
            changed, before, names = block
            if self.rng.random() < 0.6:
                changed.__exit__(None, None, None)
                self.blocks.remove(block)
            check_changes(changed, before, constraints, names)
        check_find(self.store, self.former, self.rng)
        names = self.rng.choice([(), (), (self.rng.choice(self.names),)])
        self.blocks.append((self.store.changes(*names).__enter__(), constraints, names))
        self.former = constraints


class LiveMachine(Machine):
    """`share` is that of the calls after which it looks. With `in_file`, its stores are persistent."""

    def __init__(self, scenario, engines, interpreted=False, seed=0, share=1.0, in_file=False):
        self.folder = tempfile.mkdtemp(prefix="hybrid-live-") if in_file else None
        self.rng, self.share = random.Random(seed), share
        super().__init__(scenario, engines, interpreted)
        self.watches = [Watch(each.store, seed) for each in self.subjects]
        if in_file:
            weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)

    def path_for(self, engine):
        return self.folder and Path(self.folder, f"{engine}.db")

    def _call(self, call, inputs, firings):
        if self.rng.random() < 0.2:
            self._take_back(call)
        super()._call(call, inputs, firings)
        with self._noting_calls():
            if self.rng.random() < self.share:
                self._look()
            if self.rng.random() < self.share**2 and self.live_labels():
                self._go_without(*self.rng.choices(self.live_labels(), k=self.rng.choice((1, 1, 2, 4))))
            if self.folder and self.rng.random() < self.share:
                self._reopen()

    def _take_back(self, call):
        """As a store in a file does, if it cannot write a call."""
        for subject, watch in zip(self.subjects, self.watches, strict=True) if not self.folder else ():
            engine = engine_of(subject.store)
            trial = engine.begin_trial()
            with suppress(GoalError), warnings.catch_warnings(action="ignore"):
                call(subject)
            watch.look()
            engine.end_trial(trial, False)
            with self._noting_calls():
                assert subject.view() == self.view, f"a trial changed {self.view} to {subject.view()}"

    def _look(self):
        for watch in self.watches:
            watch.look()

    def _go_without(self, *labels):
        """A block that only reads leaves no trace. One that changes the store has the inputs posted again."""
        is_changed = self.rng.random() < 0.5
        self.calls.append(f"# without{labels}, {is_changed=}")
        survivors = [given for given in self.inputs if given.labels.isdisjoint(labels)]
        for subject, watch in zip(self.subjects, self.watches, strict=True):
            try:
                with warnings.catch_warnings(action="error"), subject.store.without(*labels):
                    self._check(subject.view(), survivors)
                    watch.look()
                    if is_changed and not (self.scenario.may_cycle and self._solve(self.inputs) is None):
                        with subject.store.assuming() as what_if:
                            what_if.equal(0, 0)
            except GoalError:
                if not (self.scenario.may_cycle and self._solve(survivors) is None):
                    raise
            assert is_changed or subject.view() == self.view, f"it changed {self.view} to {subject.view()}"
        views = [subject.view() for subject in self.subjects]
        assert all(view == views[0] for view in views), f"the engines differ: {views}"
        self.view = views[0]
        self._check(self.view, self.inputs)

    def _reopen(self):
        if self.scenario.may_cycle and self.view.conflict is not None:
            return  # a fresh store may meet a cycle before the conflict
        for subject in self.subjects:
            copy = as_after_a_kill(self.path_for(subject.store.engine), self.folder)
            again = type(subject)(self.scenario.handler, subject.store.engine, copy)
            again.store.close()
            view = again.view()
            assert set(again.store.variables()) == {each.name for each in VARIABLES}
            self._check(view, self.inputs)
            assert (view.conflict is None) == (self.view.conflict is None)
            if view.conflict is None:
                assert same_answer(view.answer, self.view.answer, self.scenario.symmetric)
