"""Dynamic backtracking (Ginsberg 1993): the paper's `dbtLabel` and `dbtUnlabel`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import mypyc_attr

from hybrid.python_engine.search.lookback import LookBack
from hybrid.python_engine.search.variables import Variable

if TYPE_CHECKING:
    from hybrid.python_engine.store import Store


@mypyc_attr(allow_interpreted_subclasses=True)
class DynamicBacktracking(LookBack):
    """At a dead end, undo the newest assignment involved and keep the assignments after it."""

    def __init__(self, store: Store, variables: list[Variable]) -> None:
        super().__init__(store, variables)
        self.unlabelled = variables[::-1]  # taken from the end
        self.labelled: list[Variable] = []

    def label(self, i: int) -> int:
        variable = self.unlabelled[-1]
        if self.has_value(variable) or self.try_values(variable):
            self.labelled.append(self.unlabelled.pop())
            return i + 1
        return i

    def unlabel(self, i: int) -> int:
        # The paper drops this variable from the list. It has to stay, just behind the culprit.
        return self.leave_dead_end(self.unlabelled[-1])

    def retreat(self, culprit: Variable) -> int:
        self.labelled.remove(culprit)
        self.unlabelled.append(culprit)
        self.retract(culprit)
        return self.unlabel_freed()

    def unlabel_freed(self) -> int:
        """Take back the variables that lost a propagated value. Return how many stay labelled."""
        for position in range(len(self.labelled) - 1, -1, -1):
            variable = self.labelled[position]
            if not variable.is_assigned() and not self.has_value(variable):
                self.unlabelled.append(self.labelled.pop(position))
        return len(self.labelled)
