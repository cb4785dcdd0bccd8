"""Makes the same calls on a store of each engine, and checks them against the naive interpreter."""

import random
import warnings
from contextlib import contextmanager
from functools import cache
from itertools import count
from typing import NamedTuple

import naive_chr
from store_answers import answer_of, same_answer
from store_helpers import handler_path
from store_scenarios import SCENARIOS, VARIABLES
from store_subjects import InterpretedSubject, Subject

from hybrid.errors import HybridError, HybridWarning, LimitError
from hybrid.language.loader import load_program

SHARED_LABELS = ("p", "q", "r")
SHORT, LONG = 30, 300  # calls; only a long sequence makes an engine sweep its lists and collect garbage
RUNAWAY = 200_000  # firings; no call of these scenarios comes near it


@cache
def naive_rules(name):
    return naive_chr.plain_rules(load_program(handler_path(name)))


class Input(NamedTuple):
    goal: tuple
    labels: frozenset


class Call(NamedTuple):
    method: str
    args: tuple
    firings: int = RUNAWAY

    def make(self, machine):
        getattr(machine, self.method)(*self.args, firings=self.firings)

    def __str__(self):
        limit = "" if self.firings == RUNAWAY else f", firings={self.firings}"
        return f"machine.{self.method}({', '.join(map(repr, self.args))}{limit})"


class Machine:
    """`tell`, `delete` and `explain` each make one call and check it. A failure lists the calls so far."""

    def __init__(self, scenario, engines, interpreted=False):
        self.scenario = SCENARIOS[scenario]
        self.rules = naive_rules(self.scenario.handler)
        subject = InterpretedSubject if interpreted else Subject
        self.subjects = [subject(self.scenario.handler, engine, self.path_for(engine)) for engine in engines]
        self.inputs = []
        self.view = self.subjects[0].view()
        self.fresh_labels = count(1)
        self.calls = []

    def path_for(self, engine):
        """The file in which the store of this engine is kept, if any."""

    def tell(self, goal, by=None, firings=RUNAWAY):
        self.calls.append(Call("tell", (goal, by), firings))
        labels = frozenset(by if isinstance(by, set) else [] if by is None else [by])
        self._call(lambda subject: subject.tell(goal, by), [*self.inputs, Input(goal, labels)], firings)

    def delete(self, *labels, firings=RUNAWAY):
        self.calls.append(Call("delete", labels, firings))
        survivors = [given for given in self.inputs if given.labels.isdisjoint(labels)]
        self._call(lambda subject: subject.delete(labels), survivors, firings)

    def explain(self, variable, minimal, firings=RUNAWAY):
        """Asks why the variable has its value or, for None, why the store is inconsistent."""
        self.calls.append(Call("explain", (variable, minimal), firings))
        if variable not in self._explicable():
            return
        with self._noting_calls():
            answers = []
            for subject in self.subjects:
                with subject.store.limits(firings=firings):
                    answers.append(subject.why(variable, minimal))
                assert subject.view() == self.view, f"why changed {self.view} to {subject.view()}"
            assert all(answer == answers[0] for answer in answers), f"the engines differ: {answers}"
            labels = answers[0][0]
            assert self._follows(variable, labels), f"it does not follow from {labels}"
            if not minimal:
                assert variable is not None or labels == self.view.conflict, f"why() names {labels}"
            elif not self.scenario.may_cycle:  # the naive interpreter fails where the store raises
                spare = [label for label in labels if self._follows(variable, labels - {label})]
                assert not spare, f"{labels} can do without {spare}"

    def tell_something(self, pick):
        kind = pick(("fresh", "fresh", "fresh", "fresh", "shared", "shared", "set", "permanent"))
        if kind == "permanent" and len(self.calls) > SHORT:  # or a long sequence would end up failed for good
            kind = "fresh"
        if kind == "set":
            by = {pick(SHARED_LABELS), pick((*self.live_labels(), *SHARED_LABELS))}
        elif kind == "shared":
            by = pick(SHARED_LABELS)
        else:
            by = next(self.fresh_labels) if kind == "fresh" else None
        repeat = self.inputs and pick((False,) * 7 + (True,))
        goal = pick(self.inputs).goal if repeat else self.scenario.goal(pick)
        self.tell(goal, by, self._some_limit(pick))

    def delete_something(self, pick):
        live = self.live_labels() or ["unused"]
        kind = pick(("newest", "any", "two", "culprit", "culprit"))
        if kind == "newest":
            labels = live[-1:]
        elif kind == "culprit" and self.view.conflict:
            labels = [pick(sorted(self.view.conflict, key=str))]
        else:
            labels = [pick(live), pick((*live, "unused"))] if kind == "two" else [pick(live)]
        self.delete(*labels, firings=self._some_limit(pick))

    def explain_something(self, pick):
        if subjects := self._explicable():
            self.explain(pick(subjects), pick((False, True)))

    def step(self, pick):
        if pick((False,) * 9 + (True,)):
            self.explain_something(pick)
        deletions = 1 if self.view.conflict is None and len(self.inputs) < SHORT // 2 else 4
        pick((self.tell_something,) * 3 + (self.delete_something,) * deletions)(pick)

    def run_sequence(self, seed):
        pick = random.Random(seed).choice
        for _ in range(pick((8, 12, 16, SHORT) * 50 + (LONG,))):
            self.step(pick)
        # Damage that is hidden behind a conflict or a duplicate shows as the store empties.
        while self.view.conflict != frozenset() and self.live_labels():
            inputs = self.inputs
            self.delete(pick(self.live_labels()))
            if self.inputs is inputs:  # refused: the work that it would resume makes a cyclic term
                break

    def live_labels(self):
        """Oldest first."""
        return list(dict.fromkeys(label for given in self.inputs for label in sorted(given.labels, key=str)))

    @staticmethod
    def _some_limit(pick):
        """Now and then a call is cut short, and must then leave no trace."""
        return pick((RUNAWAY,) * 21 + (1, 2, 4))

    @contextmanager
    def _noting_calls(self):
        try:
            yield
        except Exception as error:
            error.add_note("\n".join(map(str, self.calls)))
            raise

    def _explicable(self):
        if self.view.conflict is not None:
            return [None]
        return [
            each for each, value in zip(VARIABLES, self.view.answer.values, strict=True) if value is not each
        ]

    def _follows(self, variable, labels):
        """Whether the inputs of the labels give the conflict, or the value. New variables match any."""
        state = self._solve([given for given in self.inputs if given.labels <= labels])
        if state is None or variable is None:
            return state is None
        value = self.view.answer.values[VARIABLES.index(variable)]
        fixed = {each: naive_chr.resolve(each, state.bindings) for each in VARIABLES}
        return naive_chr.match(value, fixed[variable], fixed)

    def _call(self, call, inputs, firings):
        with self._noting_calls():
            outcomes = [(self._attempt(each, call, inputs, firings), each.view()) for each in self.subjects]
            completed, view = outcomes[0]
            assert all(outcome == outcomes[0] for outcome in outcomes), f"the engines differ: {outcomes}"
            if completed:
                self.inputs, self.view = inputs, view
                self._check(view, inputs)
            else:
                assert view == self.view, f"a call that raised changed {self.view} to {view}"

    def _attempt(self, subject, call, inputs, firings):
        """Whether the call completed. It may raise only for a low limit or a cyclic term."""
        try:
            # The warning that an input is dropped then refuses the call.
            with subject.store.limits(firings=firings), warnings.catch_warnings(action="error"):
                call(subject)
        except LimitError:
            if firings == RUNAWAY:
                raise
        except (HybridError, HybridWarning) as error:
            if not (self.scenario.may_cycle and "cycl" in str(error) and self._solve(inputs) is None):
                raise
        else:
            return True
        return False

    def _solve(self, inputs):
        return naive_chr.run(self.rules, tuple(given.goal for given in inputs))

    def _check(self, view, inputs):
        answer, explanation, labels = view
        live = {label for given in inputs for label in given.labels}
        assert labels == live, f"labels() is {labels}, not {live}"
        if explanation is None:
            state = self._solve(inputs)
            assert state is not None, f"a conflict was missed: {answer}"
            expected = answer_of(state)
            assert same_answer(answer, expected, self.scenario.symmetric), f"{answer} should be {expected}"
        else:
            assert explanation <= live, f"the explanation names the dead labels {explanation - live}"
            assert self._follows(None, explanation), f"the inputs of {explanation} do not fail on their own"
