"""Turns a conflict into a nogood, by cutting the derivation at its first unique implication point.

The derivation is the store's own graph, seen only where it passes through a value of the search's variables,
together with the values that nogoods forced. See Zhang et al. (2001), and Sörensson and Biere (2009) for
dropping the literals that the others imply.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Final

from hybrid.search.strategy import Strategy, place_of
from hybrid.search.trail import DECIDED, DERIVED, Trail
from hybrid.search.variables import Nogood, Reason, Variable
from hybrid.store.store import engine_of

CONFLICT: Final = -1  # in place of a variable's place
_DEEPEST: Final = 30  # how far back to look for what implies a literal


class Analysis:
    def __init__(self, search: Strategy, trail: Trail) -> None:
        self._search = search
        self._trail = trail
        self._reasons: Callable[[int], tuple[list[int], list[Hashable]]] = engine_of(search.store).reasons
        # A variable with this mark follows from the nogood at hand. With its negative, it is known not to.
        self._mark = 0
        self._labels = 0  # of the nogood at hand

    def reasons(self, place: int) -> Reason:
        """Why the rules gave that variable its value, or failed."""
        places, labels = self._reasons(place)
        search = self._search
        reason = Reason([search._places[each] for each in places], 0)
        for label in labels:
            variable = search._variable_of(label)
            if variable is None:
                reason.labels |= search._nogood_base.bit_of(label)
            else:
                reason.variables.append(variable)
        if len(reason.variables) > len(places):  # the engines list labels in different orders
            reason.variables.sort(key=place_of)
        return reason

    def exclusions(self, variable: Variable) -> Reason:
        """Why it cannot have the values that are excluded."""
        reason = Reason([], 0)
        for literal in variable.literals:
            nogood = literal.excluded_by
            if nogood is not None:
                reason.labels |= nogood.labels
                for other in nogood.literals:
                    if other is not literal:
                        reason.variables.append(other.variable)
        return reason

    def nogood_from(self, conflict: Reason) -> Nogood:
        """Its first literal is the only one of its level, and the second has the next highest level.

        It has no literals if the conflict rests on no decision.
        """
        self._mark += 1
        self._labels = 0
        level = 0
        for variable in conflict.variables:
            level = max(level, variable.level)
        earlier: list[Variable] = []
        pending = self._meet(conflict, level, earlier)
        if level == 0:
            return Nogood([], self._labels)
        for point in reversed(self._trail.entries):
            if point.mark == self._mark:
                # The rules can derive a value that is excluded. To exclude it again would change nothing.
                if pending == 1 and point.literals[point.choice].excluded_by is None:
                    return self._nogood_at(point, earlier)
                pending += self._meet(self._reason_of(point), level, earlier) - 1
                if pending == 0:
                    break
        return self.nogood_from(Reason(earlier, self._labels))

    def _nogood_at(self, point: Variable, earlier: list[Variable]) -> Nogood:
        levels = {variable.level for variable in earlier}
        kept = [variable for variable in earlier if not self._is_implied(variable, levels, 0)]
        kept.sort(key=_level_of, reverse=True)
        literals = [variable.literals[variable.choice] for variable in [point, *kept]]
        return Nogood(literals, self._labels, 1 + len({variable.level for variable in kept}))

    def _meet(self, reason: Reason, level: int, earlier: list[Variable]) -> int:
        """Take in a reason. Return how many new variables of this level it has."""
        self._labels |= reason.labels
        count = 0
        for variable in reason.variables:
            if variable.level == 0:
                self._labels |= self._labels_behind(variable)
            elif variable.mark != self._mark:
                variable.mark = self._mark
                self._search._ordering.bump(variable)
                self._trail.free.promote(variable)
                if variable.level == level:
                    count += 1
                else:
                    earlier.append(variable)
        return count

    def _is_implied(self, variable: Variable, levels: set[int], depth: int) -> bool:
        """Whether its value follows from the nogood's other literals, which lie on these levels."""
        if variable.origin == DECIDED or depth > _DEEPEST or variable.level not in levels:
            return False
        reason = self._reason_of(variable)
        labels = reason.labels
        for other in reason.variables:
            if other.level == 0:
                labels |= self._labels_behind(other)
            elif other.mark != self._mark:
                if other.mark == -self._mark or not self._is_implied(other, levels, depth + 1):
                    other.mark = -self._mark
                    return False
                other.mark = self._mark
        self._labels |= labels
        return True

    def _reason_of(self, variable: Variable) -> Reason:
        reason = variable.reason
        if reason is None:
            reason = self.reasons(variable.place) if variable.origin == DERIVED else self.exclusions(variable)
            variable.reason = reason
        return reason

    def _labels_behind(self, variable: Variable) -> int:
        """For a value that rests on no decision. Its reason is boiled down to labels, once."""
        reason = self._reason_of(variable)
        if reason.variables:
            unfinished = [reason]
            while unfinished:
                top = unfinished[-1]
                if not top.variables:
                    unfinished.pop()
                elif (below := self._reason_of(top.variables[-1])).variables:
                    unfinished.append(below)
                else:
                    top.labels |= below.labels
                    top.variables.pop()
        return reason.labels


def _level_of(variable: Variable) -> int:
    return variable.level
