"""Chronological backtracking: the paper's `cbtLabel` and `cbtUnlabel`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import mypyc_attr

from hybrid.python_engine.search.strategy import EXHAUSTED, Strategy
from hybrid.python_engine.search.variables import Variable

if TYPE_CHECKING:
    from hybrid.python_engine.store import Store


@mypyc_attr(allow_interpreted_subclasses=True)
class ChronologicalBacktracking(Strategy):
    """At a dead end, undo the latest assignment.

    Every deletion is followed by an assignment or by another deletion. So a conflict that a deletion
    uncovers needs no check of its own: it fails the values that remain.
    """

    def __init__(self, store: Store, variables: list[Variable]) -> None:
        super().__init__(store, variables)
        self.has_user_labels = bool(store.labels())

    def label(self, i: int) -> int:
        variable = self.variables[i]
        if variable.choice < 0 and self.has_value(variable):
            return i + 1
        for choice in range(variable.choice + 1, len(variable.domain.values)):
            if self.assign(variable, choice):
                return i + 1
            if self.has_user_labels:
                self.explanation.update(by for by in self.store.explanation() if not isinstance(by, Variable))
            self.retract(variable)
        return i

    def unlabel(self, i: int) -> int:
        self.variables[i].choice = -1
        # The paper returns i - 1, but a variable that propagation bound has no other value to try.
        for h in range(i - 1, -1, -1):
            if self.variables[h].is_assigned():
                self.retract(self.variables[h])
                return h
        return EXHAUSTED
