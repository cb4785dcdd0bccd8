"""The base class of all strategies: a label/unlabel pair, and the few store calls that it is made of."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Final

from mypy_extensions import mypyc_attr

from hybrid.language.terms import Value, Var
from hybrid.python_engine.search.variables import UNASSIGNED, Variable

if TYPE_CHECKING:
    from hybrid.python_engine.store import Store

EXHAUSTED: Final = (
    -1
)  # what `unlabel` returns when there is no solution; the paper counts from 1 and returns 0


@mypyc_attr(allow_interpreted_subclasses=True)
class Strategy:
    """One search of one store, which is consistent at the start. A step is one deletion."""

    def __init__(self, store: Store, variables: list[Variable]) -> None:
        self.store = store
        self.variables = variables
        self.steps = 0
        self.clock = 0  # the paper's `cntr`
        self.explanation: set[Hashable] = set()  # once exhausted: the user's labels that leave no solution
        # Looking a method up would cost as much as calling it.
        self.equal: Callable[[Var, Value, Variable], object] = store.equal
        self.delete: Callable[..., object] = store.delete
        self.is_consistent: Callable[[], bool] = store.is_consistent
        self.is_bound: Callable[[Var], bool] = store.is_bound
        self.value: Callable[[Var], Value] = store.value

    def label(self, i: int) -> int:
        """Give the i-th variable a value that leaves the store consistent and return i + 1, or return i."""
        raise NotImplementedError

    def unlabel(self, i: int) -> int:
        """Retreat from a dead end at the i-th variable. Return where to go on, or EXHAUSTED."""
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
        return self.is_consistent()

    def retract(self, variable: Variable) -> None:
        variable.assigned_at = UNASSIGNED
        self.delete(variable)
        self.steps += 1

    def retract_all(self, variables: list[Variable]) -> None:
        """Delete several assignments in one step."""
        for variable in variables:
            variable.assigned_at = UNASSIGNED
        self.delete(*variables)
        self.steps += 1
