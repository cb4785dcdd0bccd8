"""Inputs that wait for a conflict to end, and then raise. They must not block the deletion that ends it."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from contextvars import ContextVar

from hybrid.compiler.plan import Plan
from hybrid.errors import LimitError, warn_caller
from hybrid.store.engine import Input
from hybrid.store.inputs import input_text

# Makes the deletion without the inputs whose bytes are 1. With False, it then takes it back.
Delete = Callable[[bytes, bool], None]
# A caller that must know which inputs its deletion drops puts a list here.
DROPPED: ContextVar[list[Input]] = ContextVar("dropped")


def _may_come_from_an_input(error: BaseException) -> bool:
    return isinstance(error, Exception) and not isinstance(error, LimitError | MemoryError)


def delete_despite(
    error: BaseException, plan: Plan, waiting: Callable[[], list[Input]], delete: Delete
) -> None:
    """For a deletion that has raised the error. Drops the permanent inputs that are to blame, or raises it.

    An input is to blame if the deletion works with those before it, and not with it.
    """
    inputs = waiting() if _may_come_from_an_input(error) else []
    dropped: dict[int, BaseException] = {}

    def error_with_first(count: int) -> BaseException | None:
        try:
            delete(bytes(at >= count or at in dropped for at in range(len(inputs))), False)
        except Exception as raised:
            if not _may_come_from_an_input(raised):
                raise
            return raised
        return None

    if all(each.labels for each in inputs) or error_with_first(0):
        raise error
    while error_with_first(len(inputs)):
        at = bisect_left(range(len(inputs)), True, key=lambda last: error_with_first(last + 1) is not None)
        cause = error_with_first(at + 1)
        if not cause or at == len(inputs) or at in dropped:  # a rule's function does not behave twice alike
            raise error
        if inputs[at].labels:
            cause.add_note(f"It comes from {input_text(inputs[at], plan)}, which waits: delete its label too")
            raise cause
        dropped[at] = cause
    if not dropped:
        raise error
    for at, cause in dropped.items():
        text = input_text(inputs[at], plan)
        warn_caller(f"the permanent input {text} waited for a conflict to end, and is dropped: {cause}")
    DROPPED.get([]).extend(inputs[at] for at in dropped)
    delete(bytes(at in dropped for at in range(len(inputs))), True)
