"""Fancy backtracking (Baker 1994): the paper's `fbtUnlabel`, with the labelling of dynamic backtracking."""

from __future__ import annotations

from mypy_extensions import mypyc_attr

from hybrid.search.dbt import DynamicBacktracking
from hybrid.search.variables import UNASSIGNED, Variable


@mypyc_attr(allow_interpreted_subclasses=True)
class FancyBacktracking(DynamicBacktracking):
    """Dynamic backtracking that also undoes the assignments which the culprit forced, directly or not."""

    def label(self, i: int) -> int:
        # From here on, a nogood of this variable that no longer stands was made void by the retreat at hand.
        _forget_void_nogoods(self.unlabelled[-1])
        return super().label(i)

    def retreat(self, culprit: Variable) -> int:
        position = self.position_of(culprit)
        undone: list[Variable] = []
        # A variable's nogoods name only variables labelled before it, so one pass finds the paper's fixpoint.
        while position < len(self.labelled):
            variable = self.labelled[position]
            if variable is culprit or _forget_void_nogoods(variable):
                self.take_back(position)
                if variable.is_assigned():
                    variable.assigned_at = UNASSIGNED
                    undone.append(variable)
            else:
                position += 1
        self.retract_all(undone)
        self.take_back_freed(culprit)
        return len(self.labelled)


def _forget_void_nogoods(variable: Variable) -> bool:
    """Return whether there were any."""
    found = False
    for choice, nogood in enumerate(variable.eliminated):
        if nogood is not None and not nogood.stands():
            variable.eliminated[choice] = None
            found = True
    return found
