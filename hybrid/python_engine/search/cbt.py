"""Chronological backtracking: the paper's `cbtLabel` and `cbtUnlabel`."""

from __future__ import annotations

from mypy_extensions import mypyc_attr

from hybrid.python_engine.search.strategy import EXHAUSTED, Strategy


@mypyc_attr(allow_interpreted_subclasses=True)
class ChronologicalBacktracking(Strategy):
    """At a dead end, undo the latest assignment.

    Every deletion is followed by an assignment or by another deletion. So a conflict that a deletion
    uncovers needs no check of its own: it fails the values that remain.
    """

    def label(self, i: int) -> int:
        variable = self.variables[i]
        if variable.tried == 0 and self.has_value(variable):
            return i + 1
        while variable.tried < len(variable.choices):
            variable.tried += 1
            if self.assign(variable, variable.choices[variable.tried - 1]):
                return i + 1
            self.retract(variable)
        variable.tried = 0
        return i

    def unlabel(self, i: int) -> int:
        # The paper returns i - 1, but a variable that propagation bound has no other value to try.
        for h in range(i - 1, -1, -1):
            if self.variables[h].is_assigned():
                self.retract(self.variables[h])
                return h
        return EXHAUSTED
