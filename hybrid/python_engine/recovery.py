"""Sees work through that must not be left half done, such as undoing a call, when Ctrl-C or a MemoryError
stops it. Python needs memory for every step, so some is kept in reserve.
"""

from __future__ import annotations

import gc
from collections.abc import Callable
from contextlib import suppress

from hybrid.python_engine.indexes import drop_indexes
from hybrid.python_engine.state import Machine
from hybrid.python_engine.tables import drop_removed

_RESERVED_BYTES = 4 << 20  # of address space: its pages are never touched
_reserve = [bytes(_RESERVED_BYTES)]  # one for all stores
_LOST_ERROR = ("without exception set", "without setting an exception")


def see_through(s: Machine, work: Callable[[Machine], None]) -> None:
    """For work that may be repeated. If it is stopped, `finish` does it before anything else is done."""
    s.unfinished = work
    work(s)
    s.unfinished = None


def finish(s: Machine) -> None:
    """Does the unfinished work again."""
    if s.unfinished:
        _reserve.clear()
        _repeat_unfinished(s)
        _refill_reserve()


def finish_and_free(s: Machine) -> None:
    """For when memory may have run out. The rest of the process may need what the undone call took."""
    _reserve.clear()
    _repeat_unfinished(s)
    try:
        for table in s.tables:
            drop_removed(table)
    except MemoryError:
        pass  # the store is whole, so it must stay usable
    gc.collect()  # variables are cycles
    _refill_reserve()


def as_memory_error(error: BaseException) -> MemoryError | None:
    """If the error says that memory has run out: a MemoryError without the frames, which hold the agenda.

    With no memory for a traceback, Python raises a new error in the context of the first, or loses it.
    """
    if isinstance(error, MemoryError):
        error.__traceback__ = error.__context__ = None
        return error
    if type(error) is SystemError and str(error).endswith(_LOST_ERROR):
        error.__traceback__ = error.__context__ = None
        return MemoryError()
    return None


def _repeat_unfinished(s: Machine) -> None:
    if s.unfinished:
        drop_indexes(s)  # one may be half changed
        s.unfinished(s)
        s.unfinished = None


def _refill_reserve() -> None:
    with suppress(MemoryError):
        _reserve[:] = [bytes(_RESERVED_BYTES)]
