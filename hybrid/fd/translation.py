"""Turns formulas into goals of library(clpfd).

A formula inside another, such as `x == 3` in `(x == 3) | (y > 2)`, gets a Boolean variable, so that a search
can decide it and learn about it. An expression gets a variable where the library needs one. These definitions
are permanent and shared: they can hold whatever the model's own variables are, and so cause no conflict.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import Final, NamedTuple, TypeAlias

from hybrid.errors import UsageError
from hybrid.fd.expressions import BoolVar, Expression, Formula, IntVar, Operand, summands
from hybrid.fd.library import joined, post, sum_term, within
from hybrid.language.terms import Term, Value, Var
from hybrid.language.transform import Parts, transform
from hybrid.language.writer import write_term
from hybrid.store.store import Store, engine_of
from hybrid.text import shortened

AND: Final = "#/\\"
OR: Final = "#\\/"
NOT: Final = "#\\"
_DIFFERENT: Final = ("all_different", "all_distinct")
_LONGEST_NAME: Final = 60
# Each relation with a constant as `#=` or `#>=`: what to add to the constant, and whether it is not negated.
_BY_CONSTANT: Final = {
    "#=": ("#=", 0, True),
    "#\\=": ("#=", 0, False),
    "#>=": ("#>=", 0, True),
    "#>": ("#>=", 1, True),
    "#<": ("#>=", 0, False),
    "#=<": ("#>=", 1, False),
}

# Each comes with whether it holds, or else its negation does.
_Signed: TypeAlias = tuple[Formula, bool]
_Literal: TypeAlias = tuple[Var, bool]


class Linear(NamedTuple):
    """The sum of the constant and of each variable, or term that is not linear, times its factor."""

    factors: dict[Value, int]
    constant: int


class Translator:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._operators = engine_of(store).plan.program.operators
        self.booleans: dict[Value, Var] = {}  # by the goal whose truth each is
        self._own: set[Var] = set()  # a search must label all the variables of the constraints
        self._implied: set[Value] = set()
        self._integers: dict[Value, Var] = {}  # by the term whose value each has

    def declare(self, variable: IntVar) -> None:
        post(self._store, within(variable.var, [(variable.lb, variable.ub)]))
        self._own.add(variable.var)

    def goals(self, formula: Formula) -> Iterator[Value]:
        """What must be posted for the formula to hold."""
        for part, holds in _parts((formula, True), AND):
            if part._name in (AND, OR):
                yield from self._clauses(_parts((part, holds), OR))
            elif holds and part._name in _DIFFERENT:
                conditions: list[Value] = []
                yield Term(part._name, [self.variable(each, conditions) for each in part._args])
                yield from conditions
            elif isinstance(part, IntVar):
                yield Term("#=", self.var_of(part), int(holds))
            else:
                yield self._goal(part) if holds else Term(NOT, self._goal(part))

    def boolean(self, formula: Formula) -> Formula:
        """The same, as a variable or its negation."""
        var, holds = self._literal((formula, True))
        self._own.add(var)
        return BoolVar(self._store, var, 0, 1) if holds else ~BoolVar(self._store, var, 0, 1)

    def add_implied(self, formula: Formula) -> None:
        """For what the permanent constraints imply, but would not propagate."""
        for goal in self.goals(formula):
            if goal not in self._implied:
                post(self._store, goal)
                self._implied.add(goal)

    def var_of(self, variable: IntVar) -> Var:
        if variable.var not in self._own:
            raise UsageError(f"the variable {variable!r} belongs to another model")
        return variable.var

    def linear(self, expression: Operand, conditions: list[Value]) -> Linear:
        """Adds to `conditions` the goals that hold just if the expression has a value."""
        factors: dict[Value, int] = {}
        constant = 0
        for part, factor in summands(expression):
            if isinstance(part, int):
                constant += factor * part
                continue
            item, holds = self._item(part, conditions)
            factors[item] = factors.get(item, 0) + (factor if holds else -factor)
            constant += 0 if holds else factor
        return Linear(factors, constant)

    def variable(self, expression: Operand, conditions: list[Value]) -> Value:
        """A variable or an integer that equals the expression, where that has a value."""
        return self.variable_for(self._term(expression, conditions))

    def variable_for(self, term: Value) -> Value:
        if type(term) is not Term:
            return term
        if term not in self._integers:
            var = self._named(term)
            post(self._store, Term("#=", var, transform(term, self._total_parts)))
            self._integers[term] = var
        return self._integers[term]

    def _total_parts(self, term: Value) -> Parts:
        """For a term with the same value where that has one, and with some value everywhere else."""
        if type(term) is not Term:
            return None, term

        def total(args: list[Value]) -> Term:
            if (needed := _condition(term.name, args)) is not None:
                is_met = self._boolean(needed)
                args[1] = (
                    Term("*", args[1], is_met)
                    if term.name == "^"
                    else Term("+", args[1], Term("-", 1, is_met))
                )
            return Term(term.name, *args)

        return total, term.args

    def _term(self, expression: Operand, conditions: list[Value]) -> Value:
        return sum_term(*self.linear(expression, conditions))

    def _item(self, part: Expression, conditions: list[Value]) -> tuple[Value, bool]:
        """A variable or a term, and whether the part is that, or else 1 less that."""
        if isinstance(part, IntVar):
            return self.var_of(part), True
        if isinstance(part, Formula):
            return self._literal((part, True))
        if part._name == "element":
            return self._element(part._args[0], part._args[1:], conditions), True
        args = [self._term(each, conditions) for each in part._args]
        if (needed := _condition(part._name, args)) is not None:
            conditions.append(needed)
        return Term(part._name, *args), True

    def _element(self, index: Operand, items: tuple[Operand, ...], conditions: list[Value]) -> Var:
        place, last = self.variable(index, conditions), len(items) - 1
        if not (isinstance(index, IntVar) and index.lb >= 0 and index.ub <= last):
            conditions.append(within(place, [(0, last)]))
            place = Term("max", 0, Term("min", last, place))
        number = self.variable_for(Term("+", place, 1))
        listed = [self.variable(each, conditions) for each in items]
        if (key := Term("element", number, listed)) not in self._integers:
            var = self._named(key)
            post(self._store, Term("element", number, listed, var))
            self._integers[key] = var
        return self._integers[key]

    def _clauses(self, parts: list[_Signed]) -> Iterator[Value]:
        """`a.implies(b & c)` is two clauses, and needs no variable for `b & c`."""
        if any(map(_is_certain, parts)):
            return
        nested = [each for each in parts if each[0]._name in (AND, OR)]
        literals = [self._literal(each) for each in parts if len(nested) != 1 or each is not nested[0]]
        if len(nested) != 1:
            yield _clause(literals)
            return
        for conjunct in _parts(nested[0], AND):
            if not _is_certain(conjunct):
                yield _clause([*literals, *map(self._literal, _parts(conjunct, OR))])

    def _literal(self, signed: _Signed) -> _Literal:
        formula, holds = signed
        while formula._name == NOT:
            formula, holds = formula._args[0], not holds
        if isinstance(formula, IntVar):
            return (self.var_of(formula), holds)
        if formula._name in _BY_CONSTANT:
            variable, number = formula._args
            if type(number) is int and isinstance(variable, IntVar):
                name, step, is_same = _BY_CONSTANT[formula._name]
                return self._comparison(name, self.var_of(variable), number + step), holds == is_same
        return self._boolean(self._goal(formula)), holds

    def _comparison(self, name: str, var: Var, number: int) -> Var:
        """As `_boolean`. These are by far the most, and a tuple is quicker to look up and to name."""
        if (found := self.booleans.get((name, var, number))) is None:
            found = self._store.var(f"({var!r} {name} {number})")
            post(self._store, Term("#<==>", found, Term(name, var, number)))
            self.booleans[name, var, number] = found
        return found

    def _goal(self, formula: Formula) -> Value:
        """One that the library can reify."""
        name, args = formula._name, formula._args
        conditions: list[Value] = []
        if name in (AND, OR):
            literals = map(self._literal, _parts((formula, True), name))
            return joined(
                name, [var if holds else Term(NOT, var) for var, holds in literals], int(name == AND)
            )
        if name in _DIFFERENT:
            pairs = combinations([self.variable(each, conditions) for each in args], 2)
            goal = joined(AND, [Term("#\\=", *pair) for pair in pairs], 1)
        elif name == "tuples_in":
            goal = Term(name, [[self.variable(each, conditions) for each in args[1:]]], args[0])
        elif name == "in":
            goal = within(self.variable(args[1], conditions), args[0])
        else:
            goal = Term(name, *(self._term(each, conditions) for each in args))
        return joined(AND, [goal, *conditions], 1)

    def _boolean(self, goal: Value) -> Var:
        if (var := self.booleans.get(goal)) is None:
            var = self._named(goal)
            post(self._store, Term("#<==>", var, goal))
            self.booleans[goal] = var
        return var

    def _named(self, term: Value) -> Var:
        """So that explanations read as the formulas were written."""
        text = write_term(term, self._operators)
        return self._store.var(f"({shortened(text, _LONGEST_NAME)})")


def _condition(function: str, args: list[Value]) -> Term | None:
    """Under which a function has a value, unless it always has."""
    if function in ("div", "mod") and not (type(args[1]) is int and args[1]):
        return Term("#\\=", args[1], 0)
    if function == "^" and not (type(args[1]) is int and args[1] >= 0):
        return Term(OR, Term("#>=", args[1], 0), Term("#=", Term("abs", args[0]), 1))
    return None


def _is_certain(signed: _Signed) -> bool:
    """Whether it is a bound that a variable has anyway. Generated models have many."""
    formula, holds = signed
    if not holds or formula._name not in ("#>=", "#=<"):
        return False
    variable, number = formula._args
    if type(number) is not int or not isinstance(variable, IntVar):
        return False
    return number <= variable.lb if formula._name == "#>=" else number >= variable.ub


def _parts(whole: _Signed, connective: str) -> list[_Signed]:
    """The conjuncts or the disjuncts, by De Morgan's laws."""
    parts, todo = [], [whole]
    while todo:
        formula, holds = signed = todo.pop()
        if formula._name == NOT:
            todo.append((formula._args[0], not holds))
        elif formula._name in (AND, OR) and (formula._name == connective) == holds:
            todo += [(each, holds) for each in reversed(formula._args)]
        else:
            parts.append(signed)
    return parts


def _clause(literals: list[_Literal]) -> Value:
    premises = [var for var, holds in literals if not holds]
    conclusion = joined(OR, [var for var, holds in literals if holds], 0)
    return Term("#==>", joined(AND, premises, 1), conclusion) if premises else conclusion
