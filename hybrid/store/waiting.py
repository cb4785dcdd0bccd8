"""Inputs that wait for a conflict to end, and then raise. They must not block the deletion that ends it."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple, NoReturn

from hybrid.compiler.plan import Plan
from hybrid.errors import LimitError, warn_caller
from hybrid.language.terms import Term, Value
from hybrid.store.engine import TrialOver
from hybrid.store.explanation.wording import term_text

EQUATION = -1  # in place of the number of a kind. The number after the last kind's stands for a goal
# Makes the deletion without the inputs whose bytes are 1. With a function, only on trial: see `Engine`.
Delete = Callable[[bytes, Callable[[], NoReturn] | None], None]


class Waiting(NamedTuple):
    kind: int
    args: Sequence[Value]
    is_permanent: bool

    def text(self, plan: Plan) -> str:
        if self.kind == len(plan.kinds):
            return term_text(self.args[0], plan.program.operators)
        name = "=" if self.kind == EQUATION else plan.kinds[self.kind].name
        return term_text(Term(name, *self.args) if self.args else name, plan.program.operators)


def _end_trial() -> NoReturn:
    raise TrialOver


def _may_come_from_an_input(error: BaseException) -> bool:
    return isinstance(error, Exception) and not isinstance(error, LimitError | MemoryError)


def delete_despite(
    error: BaseException, plan: Plan, waiting: Callable[[], list[Waiting]], delete: Delete
) -> None:
    """For a deletion that has raised the error. Drops the permanent inputs that are to blame, or raises it.

    An input is to blame if the deletion works with those before it, and not with it.
    """
    inputs = waiting() if _may_come_from_an_input(error) else []
    dropped: dict[int, BaseException] = {}

    def error_with_first(count: int) -> BaseException | None:
        try:
            delete(bytes(at >= count or at in dropped for at in range(len(inputs))), _end_trial)
        except TrialOver:
            pass
        except Exception as raised:
            if not _may_come_from_an_input(raised):
                raise
            return raised
        return None

    if not any(each.is_permanent for each in inputs) or error_with_first(0):
        raise error
    while error_with_first(len(inputs)):
        at = bisect_left(range(len(inputs)), True, key=lambda last: error_with_first(last + 1) is not None)
        cause = error_with_first(at + 1)
        if not cause or at == len(inputs) or at in dropped:  # a rule's function does not behave twice alike
            raise error
        if not inputs[at].is_permanent:
            cause.add_note(f"It comes from {inputs[at].text(plan)}, which waits: delete its label too")
            raise cause
        dropped[at] = cause
    if not dropped:
        raise error
    for at, cause in dropped.items():
        message = f"the permanent input {inputs[at].text(plan)} waited for a conflict to end, and is dropped"
        warn_caller(f"{message}: {cause}")
    delete(bytes(at in dropped for at in range(len(inputs))), None)
