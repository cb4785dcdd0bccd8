"""Fancy backtracking (Baker 1994): the paper's `fbtUnlabel`, with the labelling of dynamic backtracking."""

from __future__ import annotations

from mypy_extensions import mypyc_attr

from hybrid.search.dbt import DynamicBacktracking
from hybrid.search.variables import UNASSIGNED, Variable


@mypyc_attr(allow_interpreted_subclasses=True)
class FancyBacktracking(DynamicBacktracking):
    """Dynamic backtracking that also undoes the assignments which the culprit forced, directly or not."""

    def label(self, i: int) -> int:
        # From here on, a conflict set of this variable that does not stand fell with the retreat at hand.
        _forget_void_sets(self.unlabelled[-1])
        return super().label(i)

    def retreat(self, culprit: Variable) -> int:
        position = self.position_of(culprit)
        undone: list[Variable] = []
        # Its conflict sets name only variables labelled before it, so one pass finds the paper's fixpoint.
        while position < len(self.labelled):
            variable = self.labelled[position]
            if variable is culprit or _forget_void_sets(variable):
                self.take_back(position)
                if variable.is_assigned():
                    variable.assigned_at = UNASSIGNED
                    undone.append(variable)
            else:
                position += 1
        self.retract_all(undone)
        self.take_back_freed(culprit)
        return len(self.labelled)


def _forget_void_sets(variable: Variable) -> bool:
    """Return whether there were any."""
    found = False
    for choice, conflict_set in enumerate(variable.eliminated):
        if conflict_set is not None and not conflict_set.stands():
            variable.eliminated[choice] = None
            found = True
    return found
