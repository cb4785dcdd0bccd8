"""What a search keeps for each variable: its domain, its assignment, and why some values are ruled out."""

from __future__ import annotations

from collections.abc import Hashable
from typing import ClassVar, Final

from mypy_extensions import i64

from hybrid.language.terms import Term, Value, Var
from hybrid.language.transform import Parts, compound_parts, transform
from hybrid.store.boundary import identity_key

UNASSIGNED: Final = 1 << 60  # later than any reading of a search's clock
NO_LEVEL: Final = -1


class Domain:
    """Ground values, each once. A choice is the position of one."""

    def __init__(self, values: list[Value]) -> None:
        by_key = {_key(value): value for value in values}
        self.values: list[Value] = list(by_key.values())
        self.choices = list(range(len(by_key)))
        self._choices: dict[object, int] = {key: choice for choice, key in enumerate(by_key)}
        self._first: object = self.values[0] if values else self
        self._last: object = self.values[-1] if values else self

    def holds(self, value: Value) -> bool:
        """Where there are two values, as for Booleans, it mostly needs no look-up."""
        return value is self._first or value is self._last or _key(value) in self._choices

    def choice_of(self, value: Value) -> int:
        """-1 for a value outside the domain."""
        return self._choices.get(_key(value), -1)

    def as_given(self, choice: int) -> Value:
        """For a solution, as the store would give an atom for a Boolean. Users may change its lists."""
        value = self.values[choice]
        return transform(value, _parts) if isinstance(value, list | Term) else value


def _key(value: Value) -> object:
    if type(value) is int or type(value) is str:
        return value
    symbols = identity_key(value)
    return symbols[0] if len(symbols) == 1 else symbols


def _parts(value: Value) -> Parts:
    if isinstance(value, Term):
        return compound_parts(value.name, value.args)
    return (list if isinstance(value, list) else None), value


class Variable:
    """A variable to label. The object is also the label of its assignment, so no user's label equals it."""

    _is_temporary: ClassVar[bool] = True  # see boundary.is_temporary

    def __init__(self, place: int, var: Var, domain: Domain) -> None:
        self.place = place  # in the caller's list
        self.index = place  # in the order of labelling; for `learn`, in its heap
        self.var = var
        self.domain = domain
        self.choices = domain.choices  # in the order in which to try them
        self.choice = -1  # of the value that it has, or had last
        self.activity = 0.0
        self.literals: list[Literal] = []  # per value; made only for the searches that use them

        # The paper's strategies.
        self.assigned_at: i64 = UNASSIGNED  # the paper's `num`
        self.tried: i64 = 0  # how many of `choices`
        self.previous: Variable | None = None  # assigned just before it, in CBT
        self.eliminated: list[ConflictSet | None] = []  # per value: the paper's `conflictSet` or `elimExpl`
        self.in_union = False  # scratch for ConflictSet.absorb

        # Learning.
        self.level = NO_LEVEL
        self.origin = 0
        self.reason: Reason | None = None
        self.values_left = 0
        self.mark = 0  # scratch for the analysis of a conflict

    def is_assigned(self) -> bool:
        """Whether the search gave it a value, as opposed to propagation."""
        return self.assigned_at != UNASSIGNED

    def make_literals(self) -> None:
        if not self.literals:
            self.literals = [Literal(self, choice) for choice in self.domain.choices]

    def __repr__(self) -> str:
        return f"<assignment to {self.var!r}>"

    def __reduce__(self) -> tuple[object, ...]:
        """It may be a label in a result. The copy is only that."""
        return _as_a_label, (self.place, self.var)


def _as_a_label(place: int, var: Var) -> Variable:
    return Variable(place, var, Domain([]))


class Literal:
    """The statement that a variable has a certain value."""

    def __init__(self, variable: Variable, choice: int) -> None:
        self.variable = variable
        self.choice = choice
        self.activity = 0.0
        self.holds = False
        self.excluded_by: Nogood | None = None
        self.watchers: list[Nogood] = []


class Nogood:
    """Literals that cannot all hold while the labels stand. Unlike a ConflictSet, it outlives assignments.

    `labels` has a bit for each of the user's labels, as `NogoodBase` numbers them. `glue` is the number of
    levels that the literals were on (Audemard and Simon 2009): the fewer, the more it is worth keeping.
    """

    def __init__(self, literals: list[Literal], labels: int, glue: int = 0) -> None:
        self.literals = literals
        self.labels = labels
        self.glue = glue


class Reason:
    """Variables whose present values, with the labels, imply another's value or a conflict."""

    def __init__(self, variables: list[Variable], labels: int) -> None:
        self.variables = variables
        self.labels = labels


class ConflictSet:
    """Assignments and labels of the user that together rule something out.

    The paper scans all variables after each deletion for the sets that it made void. Here a set
    knows when it was found, and is asked whether it still stands when it is next needed.
    The order of `assignments` comes from a set, so nothing may depend on it.
    """

    def __init__(self, found_at: i64) -> None:
        self.found_at: i64 = found_at
        self.assignments: list[Variable] = []
        self.user_labels: set[Hashable] | None = None

    def stands(self) -> bool:
        """Whether none of its assignments has been deleted since it was found."""
        for variable in self.assignments:  # noqa: SIM110
            if variable.assigned_at > self.found_at:
                return False
        return True

    def add_user_label(self, label: Hashable) -> None:
        if self.user_labels is None:
            self.user_labels = set()
        self.user_labels.add(label)

    def absorb(self, others: list[ConflictSet | None]) -> None:
        """Become the union of the others."""
        for other in others:
            assert other is not None
            for variable in other.assignments:
                if not variable.in_union:
                    variable.in_union = True
                    self.assignments.append(variable)
            if other.user_labels is not None:
                self.user_labels = other.user_labels.union(self.user_labels or ())
        for variable in self.assignments:
            variable.in_union = False

    def pop_newest(self) -> Variable:
        """Take out the most recent assignment."""
        newest = self.assignments.pop()
        for position, variable in enumerate(self.assignments):
            if variable.assigned_at > newest.assigned_at:
                self.assignments[position] = newest
                newest = variable
        return newest
