"""Inputs that last for a `with` block."""

from __future__ import annotations

from collections.abc import Hashable

from hybrid.errors import UsageError
from hybrid.language.terms import Value
from hybrid.store.boundary import label_list
from hybrid.store.engine import NO_LIMITS, Engine, Labels, limited_to


class Assumptions:
    """Adds to a store until the block of `Store.assuming` ends. It is itself the label of what it adds."""

    def __init__(self, engine: Engine, name: str) -> None:
        self._engine = engine
        self._name = name
        self._is_open = True

    def add(self, name: str, /, *args: Value, by: Labels = None) -> None:
        """As `Store.add`."""
        self._engine.add(name, *args, by=self._labels(by))

    def equal(self, left: Value, right: Value, /, by: Labels = None) -> None:
        """As `Store.equal`."""
        self._engine.equal(left, right, by=self._labels(by))

    def _labels(self, by: Labels) -> set[Hashable]:
        if not self._is_open:
            raise UsageError(f"the with block of {self!r} has ended, so nothing would take this back")
        return {self, *label_list([by])}

    def _take_back(self) -> None:
        self._is_open = False
        with limited_to(self._engine, NO_LIMITS):  # the block may be ending because a limit has passed
            self._engine.delete(self)

    def __repr__(self) -> str:
        return f"<{self._name}>"
