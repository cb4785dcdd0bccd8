"""The base class of all strategies: a label/unlabel pair, and the few store calls that it is made of."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from numbers import Number
from typing import Final

from mypy_extensions import i64, mypyc_attr

from hybrid.errors import UsageError
from hybrid.language.terms import Value, Var
from hybrid.search.nogoods import NogoodBase
from hybrid.search.ordering import Ordering
from hybrid.search.result import StepLimitError
from hybrid.search.variables import UNASSIGNED, Variable
from hybrid.store.engine import Labels
from hybrid.store.store import Store, engine_of, for_temporary_labels

# What `unlabel` returns when there is no solution. The paper counts from 1 and returns 0.
EXHAUSTED: Final = -1
NO_STEP_LIMIT: Final = -1


@mypyc_attr(allow_interpreted_subclasses=True)
class Strategy:
    """One search of one store, which is consistent at the start. A step is one deletion.

    A strategy of your own defines `label` and `unlabel`, with `variables`, `has_value`, `assign`, `retract`
    and `retract_all`. The underscored members are for the modules of this package.
    """

    _nogood_base: NogoodBase
    _ordering: Ordering

    def __init__(self, store: Store, variables: list[Variable]) -> None:
        self.store = store
        self._places = variables  # in the caller's order
        self.variables = variables[:]  # in the order of labelling
        for variable in variables:
            variable.index, variable.assigned_at, variable.tried = variable.place, UNASSIGNED, 0
        self._steps: i64 = 0
        self._max_steps: i64 = NO_STEP_LIMIT
        self._clock: i64 = 0  # the paper's `cntr`
        self._conflicts: i64 = 0
        self._restarts = 0
        self._explanation: set[Hashable] = set()  # once exhausted: the user's labels that leave no solution
        self._collects_labels = bool(store.labels())
        self._studies_conflicts = False
        self._cost: Var | None = None  # must stay below `_ceiling`
        self._ceiling: Value = 0
        # Looking a method up would cost as much as calling it.
        assign, retract = for_temporary_labels(store)
        self._assign: Final[Callable[[Var, Value, Labels], bool]] = assign
        self._delete: Final[Callable[..., object]] = retract
        self._peek: Final[Callable[[Var], Value]] = engine_of(store).peek
        self._is_consistent: Callable[[], bool] = store.is_consistent
        self._value: Callable[[Var], Value] = store.value

    def label(self, i: int) -> int:
        """Give the i-th variable a value that leaves the store consistent and return i + 1, or return i."""
        raise NotImplementedError

    def unlabel(self, i: int) -> int:
        """Retreat from a dead end at the i-th variable. Return where to go on, or -1 if nothing is left.

        If i is the number of variables, the dead end is a solution, and the caller wants another.
        """
        raise NotImplementedError

    def has_value(self, variable: Variable) -> bool:
        """Whether it is bound to a value of its domain.

        A variable bound to anything else is labelled like a free one. The store then refuses the values
        that do not fit, and explains why.
        """
        value = self._peek(variable.var)
        return value is not variable.var and variable.domain.holds(value)

    def assign(self, variable: Variable, choice: int) -> bool:
        """Give it the value at this position of its domain. Return whether the store is consistent."""
        variable.assigned_at = self._clock = self._clock + 1
        variable.choice = choice
        is_consistent = self._assign(variable.var, variable.domain.values[variable.choice], variable)
        if is_consistent and (self._cost is None or self._enforce_ceiling(self._cost, variable)):
            return True
        self._conflicts += 1
        if self._studies_conflicts:
            self._study_conflict()
        return False

    def retract(self, variable: Variable) -> None:
        _count_step(self)
        variable.assigned_at = UNASSIGNED
        self._delete(variable)

    def retract_all(self, variables: list[Variable]) -> None:
        """Delete several assignments in one step."""
        _count_step(self)
        for variable in variables:
            variable.assigned_at = UNASSIGNED
        self._delete(*variables)

    def _variable_of(self, label: object) -> Variable | None:
        """Whose assignment has this label. That of an enclosing search counts as a label of the user."""
        if (
            isinstance(label, Variable)
            and label.place < len(self._places)
            and self._places[label.place] is label
        ):
            return label
        return None

    def _study_conflict(self) -> None:
        """The labels of all the conflicts together explain why a complete search found nothing."""
        for label in self.store.explanation():
            variable = self._variable_of(label)
            if variable is not None:
                self._ordering.bump(variable)
            elif self._collects_labels:
                self._explanation.add(label)
        self._ordering.decay()

    def _enforce_ceiling(self, cost: Var, assigned: Variable) -> bool:
        """Whether the cost is low enough. If not, it makes a conflict, which is explained like any other."""
        if not self._has_reached_ceiling(cost):
            return True
        return self._assign(cost, "too high", {assigned, self._nogood_base.temporary})

    def _has_reached_ceiling(self, cost: Var) -> bool:
        value = self._value(cost)
        is_number: bool = not isinstance(value, Var) and isinstance(value, Number)
        return is_number and bool(value >= self._ceiling)

    def _read_solution(self) -> list[Value]:
        if not self._is_consistent():
            raise UsageError("the strategy claims a solution, but the store is inconsistent")
        for variable in self._places:
            variable.choice = variable.domain.choice_of(self._value(variable.var))
            if variable.choice < 0:
                raise UsageError(f"the strategy claims a solution, but {variable.var!r} has no value")
        return [variable.domain.as_given(variable.choice) for variable in self._places]

    def _select(self, i: int) -> None:
        """Bring the variable that the ordering prefers to position i, which the search has just reached."""
        first = self.variables[i]
        if not self.has_value(first):
            chosen = self._choose(self.variables[i:])
            self.variables[i], self.variables[chosen.index] = chosen, first
            first.index, chosen.index = chosen.index, i

    def _choose(self, waiting: list[Variable]) -> Variable:
        """The variable to label next, with its choices arranged. The first of those waiting is free."""
        chosen = waiting[0]
        if not self._ordering.keeps_variables:
            free = [variable for variable in waiting if not self.has_value(variable)]
            chosen = self._ordering.pick(sorted(free, key=place_of))
        chosen.choices = self._ordering.arrange(chosen)
        return chosen

    def _prepare(self, base: NogoodBase, ordering: Ordering) -> None:
        self._nogood_base = base
        self._ordering = ordering
        self._studies_conflicts = self._collects_labels or ordering.ranks_variables or ordering.ranks_values
        self._recall()

    def _recall(self) -> None:
        """Take up the nogoods of earlier searches."""

    def _remember(self) -> None:
        """Leave what is worth keeping in the nogood base. The search's assignments are still in the store."""

    def _take_back(self) -> None:
        """Delete every label, since an interrupt may have come between a call and its bookkeeping."""
        self.store.delete(*self._places)

    def _repeats_a_solution(self) -> bool:
        """Whether the solution in the store was found before. Each variable's `choice` is up to date."""
        return False


def place_of(variable: Variable) -> int:
    return variable.place


def _count_step(strategy: Strategy) -> None:
    if strategy._steps == strategy._max_steps:
        raise StepLimitError("the search passed its limit on steps")
    strategy._steps += 1
