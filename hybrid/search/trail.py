"""What learning knows of the present branch: who has which value, and which values the nogoods exclude.

The store knows only `X = value`. That a value is excluded is known here alone, and reaches the store when
a variable has one value left. A nogood watches its first two literals (Moskewicz et al. 2001): it is looked
at only when one of those comes to hold.
"""

from __future__ import annotations

from typing import Final

from hybrid.search.heap import Heap
from hybrid.search.variables import NO_LEVEL, Literal, Nogood, Reason, Variable

# Where a value came from.
DECIDED: Final = 0
FORCED: Final = 1  # the nogoods exclude all the others
DERIVED: Final = 2  # by the handler's rules


class Trail:
    def __init__(self, variables: list[Variable], nogoods: list[Nogood]) -> None:
        self.entries: list[Variable] = []  # those with a value, oldest first
        self.free = Heap(variables)  # and some that are no longer free
        self.forced: list[Variable] = []  # with one value left at most, and not yet given it
        self._variables = variables
        self._excluded: list[Literal] = []
        self._starts: list[tuple[int, int]] = []  # per decision: the lengths of `entries` and `_excluded`
        self._propagated = 0  # how many entries
        self._units: list[Nogood] = []  # too short to be watched
        for variable in variables:
            variable.level, variable.mark, variable.values_left = NO_LEVEL, 0, len(variable.domain.values)
            variable.make_literals()
            for literal in variable.literals:
                literal.holds, literal.excluded_by = False, None
        self.watch_only(nogoods)

    def level(self) -> int:
        return len(self._starts)

    def start(self) -> None:
        """Draw the conclusions that need no value. The trail is empty."""
        self.forced = [variable for variable in self._variables[::-1] if variable.values_left <= 1]
        for nogood in self._units:
            self.exclude(nogood)

    def watch(self, nogood: Nogood) -> None:
        if len(nogood.literals) == 1:
            self._units.append(nogood)
        else:
            nogood.literals[0].watchers.append(nogood)
            nogood.literals[1].watchers.append(nogood)

    def watch_only(self, nogoods: list[Nogood]) -> None:
        self._units = []
        for variable in self._variables:
            for literal in variable.literals:
                literal.watchers = []
        for nogood in nogoods:
            self.watch(nogood)

    def enter(self, variable: Variable, choice: int, origin: int) -> None:
        if origin == DECIDED:
            self._starts.append((len(self.entries), len(self._excluded)))
        variable.choice = choice
        variable.level = len(self._starts)
        variable.origin = origin
        variable.reason = None
        variable.literals[choice].holds = True
        self.entries.append(variable)

    def exclude(self, nogood: Nogood) -> None:
        """Rule out its first literal, as all the others hold."""
        literal = nogood.literals[0]
        if literal.excluded_by is None:
            literal.excluded_by = nogood
            self._excluded.append(literal)
            literal.variable.values_left -= 1
            if literal.variable.values_left <= 1:
                self.forced.append(literal.variable)

    def propagate(self) -> Reason | None:
        """Apply the nogoods to the new entries. Return a conflict, if there is one."""
        while self._propagated < len(self.entries):
            variable = self.entries[self._propagated]
            self._propagated += 1
            literal = variable.literals[variable.choice]
            broken = literal.excluded_by or self._visit_watchers(literal)
            if broken is not None:
                return Reason([each.variable for each in broken.literals], broken.labels)
        return None

    def _visit_watchers(self, literal: Literal) -> Nogood | None:
        """Return a nogood whose literals all hold, if there is one."""
        watchers = literal.watchers
        at = len(watchers)
        while at > 0:
            at -= 1
            nogood = watchers[at]
            literals = nogood.literals
            other = literals[0]
            if other is literal:
                other = literals[1]
            if not other.holds and (other.variable.level != NO_LEVEL or other.excluded_by is not None):
                continue
            literals[0], literals[1] = other, literal
            if _move_watch(nogood):
                watchers[at] = watchers[-1]
                watchers.pop()
            elif other.holds:
                return nogood
            else:
                self.exclude(nogood)
        return None

    def undo_above(self, level: int) -> list[Variable]:
        """Return the variables that the search itself had assigned. NO_LEVEL empties the trail."""
        entries, excluded = (0, 0) if level == NO_LEVEL else self._starts[level]
        assigned = []
        while len(self.entries) > entries:
            variable = self.entries.pop()
            variable.level = NO_LEVEL
            variable.literals[variable.choice].holds = False
            self.free.add(variable)
            if variable.origin != DERIVED:
                assigned.append(variable)
        del self._starts[max(level, 0) :]
        self._propagated = entries
        self._undo_exclusions(excluded)
        return assigned

    def _undo_exclusions(self, start: int) -> None:
        """One that was made on a higher level than it rests on stays. Its second literal is the newest."""
        standing = []
        while len(self._excluded) > start:
            literal = self._excluded.pop()
            nogood = literal.excluded_by
            assert nogood is not None
            literal.excluded_by = None
            literal.variable.values_left += 1
            if len(nogood.literals) == 1 or nogood.literals[1].holds:
                standing.append(nogood)
        self.forced = []
        for nogood in standing:
            self.exclude(nogood)


def _move_watch(nogood: Nogood) -> bool:
    """Watch a literal that does not hold in place of the second. Return whether there is one."""
    literals = nogood.literals
    for at in range(2, len(literals)):
        literal = literals[at]
        if not literal.holds:
            literals[at] = literals[1]
            literals[1] = literal
            literal.watchers.append(nogood)
            return True
    return False
