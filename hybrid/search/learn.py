"""Conflict-driven nogood learning, as in SAT solvers, with the handler's rules in place of clauses."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from mypy_extensions import mypyc_attr

from hybrid.language.terms import Term
from hybrid.search.analysis import CONFLICT, Analysis
from hybrid.search.nogoods import TEMPORARY
from hybrid.search.strategy import EXHAUSTED, Strategy
from hybrid.search.trail import DECIDED, DERIVED, FORCED, Trail
from hybrid.search.variables import NO_LEVEL, Nogood, Reason, Variable
from hybrid.store.store import engine_of

RESTART_UNIT: Final = 100  # conflicts
FIRST_FORGETTING: Final = 1000  # conflicts; each wait is longer than the one before
FORGETTING_GROWTH: Final = 200
LASTING_GLUE: Final = 2


@mypyc_attr(allow_interpreted_subclasses=True)
class Learning(Strategy):
    """At a conflict, learn a nogood and retreat so far that it rules a value out.

    The position `i` is the number of variables that have a value. Only the newest assignments are ever
    deleted, so each step costs the store what popping a trail costs.
    """

    def _recall(self) -> None:
        self.trail = Trail(self._places, self._nogood_base.nogoods)
        self.analysis = Analysis(self, self.trail)
        self.newly_bound: Callable[[int], list[int]] = engine_of(self.store).newly_bound
        self.conflict: Reason | None = None
        self.restart_at = self._conflicts + RESTART_UNIT
        self.forgetting_wait = FIRST_FORGETTING
        self.forget_at = FIRST_FORGETTING
        self.start()

    def start(self) -> None:
        """Enter the values that the problem itself gives."""
        engine_of(self.store).track(*[variable.var for variable in self._places])
        self.trail.start()
        for variable in self._places:
            # A compound value may be put together from several bindings, which `reasons` does not follow.
            if self.has_value(variable) and type(value := self._value(variable.var)) not in (Term, list):
                self.trail.enter(variable, variable.domain.choice_of(value), DERIVED)

    def label(self, i: int) -> int:
        self.conflict = self.propagate() if self._is_consistent() else self.analysis.reasons(CONFLICT)
        if self.conflict is None and len(self.trail.entries) < len(self._places):
            variable = self.next_variable()
            self.conflict = self.give(variable, self._ordering.arrange(variable), DECIDED) or self.propagate()
        return len(self.trail.entries) if self.conflict is None else i

    def unlabel(self, i: int) -> int:
        if self.conflict is None:
            return self.leave_solution()
        self._conflicts += 1
        nogood = self.analysis.nogood_from(self.conflict)
        self._ordering.decay()
        if not nogood.literals:
            self._explanation = self._nogood_base.labels_in(nogood.labels)
            return EXHAUSTED
        unit_at = nogood.literals[1].variable.level if len(nogood.literals) > 1 else 0
        self.keep(nogood)
        # To exclude one of many values tells the store nothing, so a long jump would only lose work.
        point = nogood.literals[0].variable
        level = unit_at if len(point.literals) <= 2 else point.level - 1
        if self.is_time_to_restart():
            level = 0
        self.retract_all(self.trail.undo_above(level))
        if level >= unit_at:
            self.trail.exclude(nogood)
        if self._conflicts >= self.forget_at:
            self.forget()
        return len(self.trail.entries)

    def leave_solution(self) -> int:
        """Forbid its decisions, and start afresh: the caller may have searched the store meanwhile."""
        decided = [variable for variable in self.trail.entries[::-1] if variable.origin == DECIDED]
        if not decided:
            return EXHAUSTED
        self.keep(Nogood([variable.literals[variable.choice] for variable in decided], TEMPORARY))
        self.retract_all(self.trail.undo_above(NO_LEVEL))
        self.start()
        return 0

    def _select(self, i: int) -> None:
        """`label` chooses for itself, once the nogoods have been applied."""

    def next_variable(self) -> Variable:
        if not (self._ordering.ranks_variables or self._ordering.keeps_variables):
            return self._ordering.pick([variable for variable in self._places if variable.level == NO_LEVEL])
        variable = self.trail.free.pop()
        while variable.level != NO_LEVEL:
            variable = self.trail.free.pop()
        return variable

    def propagate(self) -> Reason | None:
        """Let the nogoods and the rules take turns until neither has more to say. Return any conflict."""
        trail = self.trail
        conflict = trail.propagate()
        while conflict is None and trail.forced:
            variable = trail.forced.pop()
            if variable.level == NO_LEVEL:
                conflict = self.give(variable, variable.domain.choices, FORCED) or trail.propagate()
        return conflict

    def give(self, variable: Variable, choices: list[int], origin: int) -> Reason | None:
        """Assign the first of the choices that is not excluded. Return any conflict."""
        for choice in choices:
            if variable.literals[choice].excluded_by is None:
                first_rank = len(self.trail.entries)
                self._clock += 1
                self.trail.enter(variable, choice, origin)
                self._equal(variable.var, variable.domain.values[choice], variable)
                return self.follow_store(first_rank, variable)
        return self.analysis.exclusions(variable)

    def follow_store(self, first_rank: int, assigned: Variable) -> Reason | None:
        """Enter the values that the rules derived from an assignment. Return any conflict."""
        for place in self.newly_bound(first_rank):
            variable = self._places[place]
            if variable.level == NO_LEVEL:
                choice = variable.domain.choice_of(self._value(variable.var))
                if choice < 0:
                    return self.analysis.reasons(place)
                self.trail.enter(variable, choice, DERIVED)
        if self._cost is not None:
            self._enforce_ceiling(self._cost, assigned)
        return None if self._is_consistent() else self.analysis.reasons(CONFLICT)

    def keep(self, nogood: Nogood) -> None:
        self._nogood_base.nogoods.append(nogood)
        self.trail.watch(nogood)

    def is_time_to_restart(self) -> bool:
        if self._conflicts < self.restart_at:
            return False
        self._restarts += 1
        self.restart_at = self._conflicts + RESTART_UNIT * luby(self._restarts + 1)
        return True

    def forget(self) -> None:
        """Drop the half of the nogoods with most glue, the older first. Those that forbid a solution stay."""
        self.forgetting_wait += FORGETTING_GROWTH
        self.forget_at = self._conflicts + self.forgetting_wait
        nogoods = self._nogood_base.nogoods
        doubtful = [nogood for nogood in nogoods if nogood.glue > LASTING_GLUE]
        doubtful.sort(key=_glue_of, reverse=True)
        dropped = set(doubtful[: len(doubtful) // 2])
        self._nogood_base.nogoods = [nogood for nogood in nogoods if nogood not in dropped]
        self.trail.watch_only(self._nogood_base.nogoods)


def luby(position: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, 1, ... from position 1 on (Luby, Sinclair and Zuckerman 1993)."""
    while position & (position + 1):
        position -= (1 << (position.bit_length() - 1)) - 1
    return (position + 1) >> 1


def _glue_of(nogood: Nogood) -> int:
    return nogood.glue
