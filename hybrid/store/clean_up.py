"""Ends a block, such as a search, also when memory has run out."""

from __future__ import annotations

from collections.abc import Callable

from hybrid.store.engine import NO_LIMITS, Engine, limited_to


class CleanUp:
    """Takes back what a block did. Make it as the block begins: by its end there may be no memory."""

    def __init__(self, engine: Engine, take_back: Callable[[], None]) -> None:
        self._engine = engine
        self._take_back = take_back
        self._keeps_limits = False
        self._earlier: Callable[[], None] | None = None

    def run(self, *, keeps_limits: bool = False) -> None:
        """If it runs out of memory, the store's next call does it first.

        Limits that it keeps count from nothing again, as the block may be ending because one has passed.
        """
        self._keeps_limits = keeps_limits
        try:
            self()
        except MemoryError:
            self.defer()
            raise

    def defer(self) -> None:
        self._earlier = self._engine.defer(self)

    def __call__(self) -> None:
        engine = self._engine
        if self._earlier:
            self._earlier()
            self._earlier = None
        with limited_to(engine, engine.limits.renewed(engine.firings()) if self._keeps_limits else NO_LIMITS):
            self._take_back()
