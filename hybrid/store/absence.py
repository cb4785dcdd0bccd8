"""`Store.without`: inputs that are deleted for a block."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from hybrid.errors import LimitError
from hybrid.store.clean_up import CleanUp
from hybrid.store.engine import EQUATION, Engine, Input
from hybrid.store.explanation.wording import in_order, labels_text, listed
from hybrid.store.inputs import input_text, post_again


class Absence:
    """The deletion is a trial, which is taken back unless the block changes the store.

    A change keeps it, and the inputs are then posted again as the block ends.
    """

    def __init__(self, engine: Engine, labels: list[Hashable]) -> None:
        self._engine = engine
        self._labels = labels
        self._absent = dict(enumerate(engine.inputs(*in_order(labels))))
        self._deleted: set[Hashable] = set()
        self._clean_up = CleanUp(engine, self._post_absent)
        self._trial: int | None = None
        self._has_passed_a_limit = False

    def begin(self) -> None:
        self._trial = self._engine.delete_on_trial(*self._labels)

    def forget(self, labels: Iterable[Hashable]) -> None:
        """The block has deleted these, so their inputs do not return."""
        self._deleted.update(labels)

    def end(self) -> None:
        if self._trial is None or self._engine.end_trial(self._trial, False):
            return
        try:
            self._clean_up.run(keeps_limits=True)
        except (LimitError, KeyboardInterrupt) as error:
            self._has_passed_a_limit = isinstance(error, LimitError)
            self._clean_up.defer()
            error.add_note("Some inputs have not returned yet. The store's next call tries that first")
            raise

    def _post_absent(self) -> None:
        """It can be repeated, and goes on where it stopped."""
        due = [at for at, given in self._absent.items() if self._deleted.isdisjoint(given.labels)]
        errors = post_again(self._engine, due, self._post, self._is_own_error)
        if errors:
            lost = [self._absent.pop(at) for at, _ in errors]
            texts = [f"{input_text(each, self._engine.plan)} by {labels_text(each.labels)}" for each in lost]
            errors[0][1].add_note(f"So these inputs cannot return, and stay deleted: {listed(texts)}")
            raise errors[0][1]

    def _is_own_error(self, error: Exception) -> bool:
        return self._has_passed_a_limit or not isinstance(error, LimitError)

    def _post(self, at: int) -> None:
        engine, given = self._engine, self._absent[at]
        trial = engine.begin_trial()  # so that Ctrl-C cannot come between posting it and ticking it off
        try:
            _post_input(engine, given)
            del self._absent[at]
        finally:
            engine.end_trial(trial, at not in self._absent)


def _post_input(engine: Engine, given: Input) -> None:
    if given.kind == EQUATION:
        engine.equal(given.args[0], given.args[1], given.labels)
    elif given.kind == len(engine.plan.kinds):
        engine.run(given.args[0], given.labels)
    else:
        engine.add(engine.plan.kinds[given.kind].name, *given.args, by=given.labels)
