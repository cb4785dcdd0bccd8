"""Sees work through that must not be left half done, such as undoing a call, when Ctrl-C or a MemoryError
stops it. Python needs memory for every step, so some is kept in reserve.
"""

from __future__ import annotations

import gc
from collections.abc import Callable
from contextlib import suppress

from hybrid.python_engine.indexes import drop_indexes
from hybrid.python_engine.state import Machine
from hybrid.python_engine.tables import sweep_members

_RESERVED_BYTES = 4 << 20  # of address space: its pages are never touched
_reserve = [bytes(_RESERVED_BYTES)]  # one for all stores


def see_through(s: Machine, work: Callable[[Machine], None]) -> None:
    """For work that may be repeated. If it is stopped, `finish` does it before anything else is done."""
    s.unfinished = work
    work(s)
    s.unfinished = None


def finish(s: Machine) -> None:
    """Does the unfinished work again."""
    if s.unfinished:
        _reserve.clear()
        drop_indexes(s)  # one may be half changed
        s.unfinished(s)
        s.unfinished = None
        _refill_reserve()


def _refill_reserve() -> None:
    with suppress(MemoryError):
        _reserve[:] = [bytes(_RESERVED_BYTES)]


def give_memory_back(s: Machine) -> None:
    """After a call has run out of memory and is undone. The rest of the process may need what it took."""
    for table in s.tables:
        sweep_members(table)
    gc.collect()
    _refill_reserve()
