"""The base class of all strategies: a label/unlabel pair, and the few store calls that it is made of."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Final

from mypy_extensions import i64, mypyc_attr

from hybrid.language.terms import Value, Var
from hybrid.python_engine.search.memory import Memory
from hybrid.python_engine.search.ordering import Ordering
from hybrid.python_engine.search.result import StepLimitError
from hybrid.python_engine.search.variables import UNASSIGNED, Variable

if TYPE_CHECKING:
    from hybrid.python_engine.store import Store

# What `unlabel` returns when there is no solution. The paper counts from 1 and returns 0.
EXHAUSTED: Final = -1
NO_STEP_LIMIT: Final = -1


@mypyc_attr(allow_interpreted_subclasses=True)
class Strategy:
    """One search of one store, which is consistent at the start. A step is one deletion.

    A strategy of your own defines `label` and `unlabel`, with `variables`, `has_value`, `assign`, `retract`
    and `retract_all`. The rest is internal.
    """

    memory: Memory
    ordering: Ordering

    def __init__(self, store: Store, variables: list[Variable]) -> None:
        self.store = store
        self.places = variables  # in the caller's order
        self.variables = variables[:]  # in the order of labelling
        for variable in variables:
            variable.index, variable.assigned_at, variable.tried = variable.place, UNASSIGNED, 0
        self.steps: i64 = 0
        self.max_steps: i64 = NO_STEP_LIMIT
        self.clock: i64 = 0  # the paper's `cntr`
        self.conflicts: i64 = 0
        self.restarts = 0
        self.explanation: set[Hashable] = set()  # once exhausted: the user's labels that leave no solution
        self.collects_labels = bool(store.labels())
        self.studies_conflicts = False
        self.cost: Var | None = None  # must stay below `ceiling`
        self.ceiling: Value = 0
        # Looking a method up would cost as much as calling it.
        self.equal: Callable[[Var, Value, object], object] = store.equal
        self.delete: Callable[..., object] = store.delete
        self.is_consistent: Callable[[], bool] = store.is_consistent
        self.is_bound: Callable[[Var], bool] = store.is_bound
        self.value: Callable[[Var], Value] = store.value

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
        return self.is_bound(variable.var) and variable.domain.holds(self.value(variable.var))

    def assign(self, variable: Variable, choice: int) -> bool:
        """Give it the value at this position of its domain. Return whether the store is consistent."""
        self.clock += 1
        variable.assigned_at = self.clock
        variable.choice = choice
        self.equal(variable.var, variable.domain.values[choice], variable)
        if self.cost is not None:
            self.enforce_ceiling(self.cost, variable)
        if self.is_consistent():
            return True
        self.conflicts += 1
        if self.studies_conflicts:
            self.study_conflict()
        return False

    def retract(self, variable: Variable) -> None:
        _count_step(self)
        variable.assigned_at = UNASSIGNED
        self.delete(variable)

    def retract_all(self, variables: list[Variable]) -> None:
        """Delete several assignments in one step."""
        _count_step(self)
        for variable in variables:
            variable.assigned_at = UNASSIGNED
        self.delete(*variables)

    def variable_of(self, label: object) -> Variable | None:
        """Whose assignment has this label. That of an enclosing search counts as a label of the user."""
        if (
            isinstance(label, Variable)
            and label.place < len(self.places)
            and self.places[label.place] is label
        ):
            return label
        return None

    def study_conflict(self) -> None:
        """The labels of all the conflicts together explain why a complete search found nothing."""
        for label in self.store.explanation():
            variable = self.variable_of(label)
            if variable is not None:
                self.ordering.bump(variable)
            elif self.collects_labels:
                self.explanation.add(label)
        self.ordering.decay()

    def enforce_ceiling(self, cost: Var, assigned: Variable) -> None:
        """Turn a cost that is too high into a conflict, which the store then explains like any other."""
        value = self.value(cost)
        if isinstance(value, int | float) and value >= self.ceiling and self.is_consistent():
            self.equal(cost, "too high", {assigned, self.memory.temporary})

    def select(self, i: int) -> None:
        """Bring the variable that the ordering prefers to position i, which the search has just reached."""
        first = self.variables[i]
        if not self.has_value(first):
            chosen = self.choose(self.variables[i:])
            self.variables[i], self.variables[chosen.index] = chosen, first
            first.index, chosen.index = chosen.index, i

    def choose(self, waiting: list[Variable]) -> Variable:
        """The variable to label next, with its choices arranged. The first of those waiting is free."""
        chosen = waiting[0]
        if not self.ordering.keeps_variables:
            free = [variable for variable in waiting if not self.has_value(variable)]
            chosen = self.ordering.pick(sorted(free, key=place_of))
        chosen.choices = self.ordering.arrange(chosen)
        return chosen

    def prepare(self, memory: Memory, ordering: Ordering) -> None:
        self.memory = memory
        self.ordering = ordering
        self.studies_conflicts = self.collects_labels or ordering.ranks_variables or ordering.ranks_values
        self.recall()

    def recall(self) -> None:
        """Take up the memory's lessons."""

    def remember(self) -> None:
        """Leave what is worth keeping in the memory. The search's assignments are still in the store."""

    def repeats_a_solution(self) -> bool:
        """Whether the solution in the store was found before. Each variable's `choice` is up to date."""
        return False


def place_of(variable: Variable) -> int:
    return variable.place


def _count_step(strategy: Strategy) -> None:
    if strategy.steps == strategy.max_steps:
        raise StepLimitError("the search passed its limit on steps")
    strategy.steps += 1
