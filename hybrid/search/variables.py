"""What a search keeps for each variable: its domain, its assignment, and why some values are ruled out."""

from __future__ import annotations

from collections.abc import Hashable
from typing import ClassVar, Final

from mypy_extensions import i64

from hybrid.language.terms import Term, Value, Var
from hybrid.language.transform import Parts, compound_parts, transform
from hybrid.store.boundary import identity_key

UNASSIGNED: Final = 1 << 60  # later than any reading of a search's clock

# The state of a literal on the present branch.
OPEN: Final = 0
HOLDS: Final = 1
FAILS: Final = 2

UNKNOWN: Final = -1  # in place of a set of labels


class Domain:
    """Ground values, each once. A choice is the position of one."""

    def __init__(self, values: list[Value]) -> None:
        by_key = {_key(value): value for value in values}
        self.values: Final[list[Value]] = list(by_key.values())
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
        self.index = place  # in the order of labelling
        self.var: Final = var
        self.domain: Final = domain
        self.choices = domain.choices  # in the order in which to try them
        self.choice: i64 = -1  # of the value that it has, or had last
        self.activity = 0.0
        self.literals: list[Literal] = []  # per value; made only for the searches that use them

        # The paper's strategies.
        self.assigned_at: i64 = UNASSIGNED  # the paper's `num`
        self.tried: i64 = 0  # how many of `choices`
        self.previous: Variable | None = None  # assigned just before it, in CBT
        self.eliminated: list[ConflictSet | None] = []  # per value: the paper's `conflictSet` or `elimExpl`
        self.in_union = False  # scratch for ConflictSet.absorb

        # Learning.
        self.is_free = True  # none of `literals` holds
        self.values_left: i64 = 0  # how many of them do not fail
        self.values_open: i64 = 0  # that count, just before it got its value
        self.met: list[Literal] = []  # those of `literals` with `was_met`
        self.mark: i64 = 0  # scratch for the analysis of a conflict
        self.no_value: Nogood | None = None  # of their negations; made when it is first a reason
        self.heap_place: i64 = 0
        self.store_level: i64 = -1  # the level on which the store got its value, if it has
        self.is_posted = False  # and got it from the search, not from a rule

    def is_assigned(self) -> bool:
        """Whether the search gave it a value, as opposed to propagation."""
        return self.assigned_at != UNASSIGNED

    def make_literals(self) -> None:
        if not self.literals:
            self.literals = [Literal(self, choice, True) for choice in self.domain.choices]

    def make_negations(self) -> None:
        """Of two values, each is the other's negation."""
        self.make_literals()
        literals = self.literals
        for literal in literals:
            if literal.negation is literal:
                choice = literal.choice
                other = literals[1 - choice] if len(literals) == 2 else Literal(self, choice, False)
                other.negation = literal
                literal.negation = other

    def __repr__(self) -> str:
        return f"<assignment to {self.var!r}>"

    def __reduce__(self) -> tuple[object, ...]:
        """It may be a label in a result. The copy is only that."""
        return _as_a_label, (self.place, self.var)


def _as_a_label(place: int, var: Var) -> Variable:
    return Variable(place, var, Domain([]))


class Literal:
    """The statement that a variable has a certain value, or that it has not."""

    def __init__(self, variable: Variable, choice: int, is_value: bool) -> None:
        self.state: i64 = OPEN
        self.mark: i64 = 0  # scratch for the analysis of a conflict
        self.variable = variable
        self.choice = choice
        self.is_value = is_value  # X = 3, as opposed to X != 3
        self.was_met = False  # a value among many, which has been given or excluded on some branch
        self.activity = 0.0
        self.watch: Watch | None = None  # the first of a chain

        # While it holds.
        self.level: i64 = 0
        self.reason: Nogood | None = (
            None  # whose other literals imply it; None if decided, or left to the store
        )
        self.is_derived = False  # by the handler's rules, so the store knows why
        self.support = UNKNOWN  # on level 0: the labels that it rests on, as in a Nogood

        self.negation: Literal = self  # until `make_negations`


class Nogood:
    """Literals that cannot all hold while the labels stand. Unlike a ConflictSet, it outlives assignments.

    `labels` has a bit for each of the user's labels, as `NogoodBase` numbers them. `glue` is the number of
    levels that the literals were on (Audemard and Simon 2009): the fewer, the more it is worth keeping.
    """

    def __init__(self, literals: list[Literal], labels: int, glue: int = 0) -> None:
        self.first = ALWAYS  # these two are watched
        self.second = ALWAYS
        self.literals = literals
        self.labels = labels
        self.glue: i64 = glue
        self.was_used = True  # in the analysis of a conflict, since nogoods were last forgotten
        self.is_dropped = False


class Watch:
    """An entry in the chain of nogoods to look at when a literal comes to hold."""

    def __init__(self, nogood: Nogood, blocker: Literal, following: Watch | None) -> None:
        self.blocker = blocker  # another of its literals: while that fails, the nogood need not be read
        self.following = following
        self.nogood = nogood


# It stands in for the second watch of a nogood that has one literal. It is on no trail, and has no chain.
ALWAYS: Final = Literal(Variable(-1, Var("_"), Domain([])), 0, False)
ALWAYS.state = HOLDS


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
