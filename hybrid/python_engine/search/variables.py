"""What a search keeps for each variable: its domain, its assignment, and why some values are ruled out."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Final

from hybrid.language.terms import Term, Value, Var

UNASSIGNED: Final = 1 << 60  # later than any reading of a search's clock


class Domain:
    """Ground values, each once, in the order in which they are tried."""

    def __init__(self, values: list[Value]) -> None:
        by_key = {_key(value): value for value in values}
        self.values: list[Value] = list(by_key.values())
        self._keys: set[object] = set(by_key)

    def holds(self, value: Value) -> bool:
        return _key(value) in self._keys


def _key(value: Value) -> object:
    """Inside a Term, a list can be hashed and 1.0 differs from 1."""
    return value if isinstance(value, int) or isinstance(value, str) else Term("value", value)  # noqa: SIM101


class Variable:
    """A variable to label. The object is also the label of its assignment, so no user's label equals it."""

    def __init__(self, index: int, var: Var, domain: Domain) -> None:
        self.index = index
        self.var = var
        self.domain = domain
        self.choice = -1  # the position in the domain of the value tried last
        self.assigned_at = UNASSIGNED  # the paper's `num`
        self.eliminated: list[Nogood | None] = []  # per value: the paper's `conflictSet` or `elimExpl`
        self.in_union = False  # scratch for Nogood.absorb

    def is_assigned(self) -> bool:
        """Whether the search gave it a value, as opposed to propagation."""
        return self.assigned_at != UNASSIGNED

    def __repr__(self) -> str:
        return f"<assignment to {self.var!r}>"


class Nogood:
    """Assignments and labels of the user that together rule something out.

    The paper scans all variables after each deletion for the sets that it made void. Here a nogood
    knows when it was found, and is asked whether it still stands when it is next needed.
    The order of `assignments` comes from a set, so nothing may depend on it.
    """

    def __init__(self, found_at: int) -> None:
        self.found_at = found_at
        self.assignments: list[Variable] = []
        self.user_labels: set[Hashable] | None = None

    def stands(self) -> bool:
        """Whether none of its assignments has been deleted since it was found."""
        for variable in self.assignments:  # noqa: SIM110
            if variable.assigned_at > self.found_at:
                return False
        return True

    def add_user_label(self, label: Hashable) -> None:
        if self.user_labels is None:
            self.user_labels = set()
        self.user_labels.add(label)

    def absorb(self, others: list[Nogood | None]) -> None:
        """Become the union of the others."""
        for other in others:
            assert other is not None
            for variable in other.assignments:
                if not variable.in_union:
                    variable.in_union = True
                    self.assignments.append(variable)
            if other.user_labels is not None:
                self.user_labels = other.user_labels.union(self.user_labels or ())
        for variable in self.assignments:
            variable.in_union = False

    def pop_newest(self) -> Variable:
        """Take out the most recent assignment."""
        newest = self.assignments.pop()
        for position, variable in enumerate(self.assignments):
            if variable.assigned_at > newest.assigned_at:
                self.assignments[position] = newest
                newest = variable
        return newest
