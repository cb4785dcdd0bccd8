"""Chronological backtracking: the paper's `cbtLabel` and `cbtUnlabel`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import i64, mypyc_attr

from hybrid.search.strategy import EXHAUSTED, Strategy
from hybrid.search.variables import Variable

if TYPE_CHECKING:
    from hybrid.store.store import Store


@mypyc_attr(allow_interpreted_subclasses=True)
class ChronologicalBacktracking(Strategy):
    """At a dead end, undo the latest assignment.

    Every deletion is followed by an assignment or by another deletion. So a conflict that a deletion
    uncovers needs no check of its own: it fails the values that remain.
    """

    def __init__(self, store: Store, variables: list[Variable]) -> None:
        super().__init__(store, variables)
        self.latest: Variable | None = None  # of those assigned

    def label(self, i: int) -> int:
        variable = self.variables[i64(i)]
        if variable.tried == 0 and self.has_value(variable):
            return i + 1
        while variable.tried < len(variable.choices):
            choice = variable.choices[variable.tried]
            variable.tried += 1
            if self.assign(variable, choice):
                variable.previous, self.latest = self.latest, variable
                return i + 1
            self.retract(variable)
        variable.tried = 0
        return i

    def unlabel(self, i: int) -> int:
        # The paper returns i - 1, but a variable that propagation bound has no other value to try.
        variable = self.latest
        if variable is None:
            return EXHAUSTED
        self.latest = variable.previous
        self.retract(variable)
        return variable.index
