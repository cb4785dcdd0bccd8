"""Shows the store the values on the trail, enters those that its rules derive, and asks it for their reasons.

The store may lag behind the trail. It always has the values of the oldest entries, so that a retreat only
deletes its newest labels, which costs what popping a trail costs.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Final

from mypy_extensions import i64

from hybrid.search.strategy import Strategy
from hybrid.search.trail import Trail
from hybrid.search.variables import FAILS, HOLDS, OPEN, Literal, Nogood, Variable
from hybrid.store.store import engine_of

_CONFLICT: Final = -1  # in place of a variable's place
_NOT_IN_STORE: Final = -1  # in place of a level


class Posting:
    def __init__(self, search: Strategy, trail: Trail) -> None:
        self.news: i64 = 0  # how many values and conflicts the rules have found and the nogoods had not
        self._search = search
        self._trail = trail
        self._places = search._places
        self._engine = engine_of(search.store)
        self._newly_bound: Callable[[int], list[int]] = self._engine.newly_bound
        self._reasons: Callable[[int], tuple[list[int], list[Hashable]]] = self._engine.reasons
        self._bound: list[Variable] = []  # since the start, in the order in which the store bound them
        self._givens: set[Literal] = set()
        self._token = object()

    def start(self) -> Nogood | None:
        """Enter the values that the problem itself gives. Return any conflict."""
        self._engine.tracked_for = self._token
        for variable in self._places:
            variable.store_level, variable.is_posted = _NOT_IN_STORE, False
        for place in self._engine.track(*[variable.var for variable in self._places]):
            variable = self._places[place]
            choice = variable.domain.choice_of(self._search._value(variable.var))
            if choice < 0:
                return self._ask(place)
            variable.store_level = 0
            self._givens.add(variable.literals[choice])
            self._derive(variable.literals[choice])
        return None

    def stop(self) -> None:
        self._engine.delete(self._search._nogood_base.ceiling)  # if an exception left it there
        if not self.was_displaced():
            self._engine.tracked_for = None
            self._engine.track()

    def is_given(self, literal: Literal) -> bool:
        return literal in self._givens

    def was_displaced(self) -> bool:
        """Whether another search has used the store since the start, which then has no reasons for this."""
        return self._engine.tracked_for is not self._token

    def catch_up(self) -> Nogood | None:
        """Let the rules and the nogoods take turns until neither has more to say. Return any conflict."""
        trail = self._trail
        while trail.shown < len(trail.entries):
            literal = trail.entries[trail.shown]
            trail.shown += 1
            if literal.is_value and literal.variable.store_level == _NOT_IN_STORE:
                conflict = self._post(literal)
                if conflict is not None:
                    return conflict
        return None

    def undo_above(self, level: i64) -> list[Variable]:
        """Return the labels to delete."""
        posted = []
        while self._bound and self._bound[-1].store_level > level:
            variable = self._bound.pop()
            variable.store_level = _NOT_IN_STORE
            if variable.is_posted:
                variable.is_posted = False
                posted.append(variable)
        return posted

    def reason_of(self, literal: Literal) -> Nogood:
        """For a value that the rules derived."""
        reason = self._ask(literal.variable.place)
        reason.literals.append(literal.negation)
        return reason

    def cost_too_high(self) -> Nogood | None:
        """The values that the cost follows from, if it has reached the ceiling."""
        search = self._search
        if search._cost is None or not search._has_reached_ceiling(search._cost):
            return None
        search._assign(search._cost, "too high", search._nogood_base.ceiling)
        conflict = self._ask(_CONFLICT)
        search._delete(search._nogood_base.ceiling)
        return conflict

    def _post(self, literal: Literal) -> Nogood | None:
        search, trail = self._search, self._trail
        posted, level, first_rank = literal.variable, literal.level, len(self._bound)
        posted.store_level, posted.is_posted = level, True
        self._bound.append(posted)
        search._assign(posted.var, posted.domain.values[literal.choice], posted)
        for place in self._newly_bound(first_rank):
            variable = self._places[place]
            if variable is posted:
                continue
            variable.store_level = level
            self._bound.append(variable)
            choice = variable.domain.choice_of(search._value(variable.var))
            if choice < 0:
                self.news += 1
                return self._ask(place)
            derived = variable.literals[choice]
            if derived.state != HOLDS or derived.level > level:
                self.news += 1
                trail.undo_above(level)  # the levels above were opened without knowing this
                if variable.is_free and derived.state == OPEN:
                    self._derive(derived)
                elif derived.state != HOLDS:
                    return self._clash_with(derived)
                if (conflict := trail.propagate()) is not None:
                    return conflict
        conflict = self.cost_too_high() if search._is_consistent() else self._ask(_CONFLICT)
        self.news += conflict is not None
        return conflict

    def _clash_with(self, derived: Literal) -> Nogood:
        """For a value that is excluded, or whose variable has another."""
        variable = derived.variable
        conflict = self._ask(variable.place)
        conflict.literals.append(
            derived.negation if derived.state == FAILS else variable.literals[variable.choice]
        )
        return conflict

    def _derive(self, literal: Literal) -> None:
        self._trail.enter(literal, None)
        self._trail.assignments -= 1
        literal.is_derived = True

    def _ask(self, place: int) -> Nogood:
        """The values and labels from which the rules gave that variable its value, or failed."""
        search = self._search
        places, labels = self._reasons(place)
        bits = 0
        for label in labels:
            variable = search._variable_of(label)
            if variable is None:
                bits |= search._nogood_base.bit_of(label)
            elif variable.place not in places:
                places.append(variable.place)
                places.sort()  # the engines list labels in different orders
        literals = []
        for each in places:
            variable = self._places[each]
            assert variable.store_level != _NOT_IN_STORE
            literals.append(variable.literals[variable.choice])
        return Nogood(literals, bits)
