"""Inputs that last for a `with` block."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial

from hybrid.errors import LimitError, UsageError
from hybrid.language.terms import Value
from hybrid.store.boundary import label_list
from hybrid.store.clean_up import CleanUp
from hybrid.store.engine import Engine, Labels


class Assumptions:
    """Adds to a store until the block of `Store.assuming` ends. It is itself the label of what it adds."""

    _is_temporary = True  # see boundary.is_temporary

    def __init__(self, engine: Engine, name: str, delete: Callable[[Hashable], None]) -> None:
        self._engine = engine
        self._name = name
        self._is_open = True
        self._clean_up = CleanUp(engine, partial(delete, self))

    def add(self, name: str, /, *args: Value, by: Labels = None) -> None:
        """As `Store.add`."""
        labels = self._labels(by)
        self._engine.add(name, *args, by=labels)

    def equal(self, left: Value, right: Value, /, by: Labels = None) -> None:
        """As `Store.equal`."""
        labels = self._labels(by)
        self._engine.equal(left, right, by=labels)

    def _labels(self, by: Labels) -> set[Hashable]:
        if not self._is_open:
            raise UsageError(f"the with block of {self!r} has ended, so nothing would take this back")
        return {self, *label_list([by])}

    def _take_back(self) -> None:
        self._is_open = False
        try:
            self._clean_up.run(keeps_limits=True)
        except LimitError as error:
            error.add_note(f"So {self!r} was not taken back. It is still a label, and can be deleted")
            raise

    def __repr__(self) -> str:
        return f"<{self._name}>"

    def __reduce__(self) -> tuple[object, ...]:
        """It may be a label in a result. The copy has only its name, as that of a block which has ended."""
        return object.__new__, (Assumptions,), {"_name": self._name, "_is_open": False}
