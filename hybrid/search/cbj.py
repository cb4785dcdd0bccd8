"""Conflict-directed backjumping (Prosser 1993) with a conflict set per value: `cbjLabel` and `cbjUnlabel`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import mypyc_attr

from hybrid.search.lookback import LookBack
from hybrid.search.variables import Variable

if TYPE_CHECKING:
    from hybrid.store.store import Store


@mypyc_attr(allow_interpreted_subclasses=True)
class ConflictDirectedBackjumping(LookBack):
    """At a dead end, undo the newest assignment involved and every assignment after it."""

    def __init__(self, store: Store, variables: list[Variable]) -> None:
        super().__init__(store, variables)
        self.assigned: list[Variable] = []  # oldest first

    def label(self, i: int) -> int:
        variable = self.variables[i]
        if self.has_value(variable):
            return i + 1
        if self.try_values(variable):
            self.assigned.append(variable)
            return i + 1
        return i

    def unlabel(self, i: int) -> int:
        return self.leave_dead_end(self.variables[i]) if i < len(self.variables) else self.leave_solution()

    def retreat(self, culprit: Variable) -> int:
        undone = [self.assigned.pop()]
        while undone[-1] is not culprit:
            undone.append(self.assigned.pop())
        self.retract_all(undone)
        return culprit.index
