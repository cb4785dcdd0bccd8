"""Makes Python's collector run rarely during a call. It would walk a growing term again and again."""

from __future__ import annotations

import gc
from collections.abc import Callable

_ALLOCATIONS = 100_000  # between two collections of the youngest generation


def collecting_rarely(function: Callable[..., None], *args: object) -> None:
    """Calls the function. A collector that is off, or runs rarely already, is left alone."""
    usual = gc.get_threshold()[0]
    if not 0 < usual < _ALLOCATIONS:
        return function(*args)
    try:
        gc.set_threshold(_ALLOCATIONS)
        return function(*args)
    finally:
        try:  # noqa: SIM105 (`suppress` needs memory itself)
            gc.set_threshold(usual)
        except MemoryError:  # the call is complete, so it must not raise
            pass
