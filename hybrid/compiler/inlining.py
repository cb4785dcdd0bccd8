"""Replaces the calls of small helper predicates in a guard by their bodies, so that it needs no Prolog.

With `clash(A, B) :- D is abs(A - B), D < 2`, the guard `clash(X, Y)` becomes `D is abs(X - Y), D < 2`.
The result means the same only if all of it compiles to tests, which have at most one answer.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import cache

from hybrid.compiler.bodies import cuts
from hybrid.compiler.conditions import signature
from hybrid.compiler.reserved import PROTECTED
from hybrid.language.inspection import same_functor
from hybrid.language.program import Clause, Program
from hybrid.language.terms import Term, Value, Var, conjunction, conjuncts, is_compound, variables_of
from hybrid.language.transform import substitute

_MOST_CALLS = 12  # in one guard, which also ends a recursion
_MOST_GOALS = 40
_MOST_CLAUSES = 8


class Helpers:
    def __init__(self, program: Program) -> None:
        self._locks = program.locks_guards
        self._clauses: dict[tuple[str, int] | None, list[Clause]] = defaultdict(list)
        fixed = {*PROTECTED, *program.dynamic}
        for clause in program.clauses:
            if signature(clause.head) not in fixed:
                self._clauses[signature(clause.head)].append(clause)

    def inlined(self, guard: Value, known: Collection[Var], needed: Collection[Var]) -> Value | None:
        """`known` are the variables of the heads, and `needed` those of the body. None if nothing changes."""
        bindings: dict[Var, Value] = {}  # of variables that have no value yet, and so need none
        goals: list[Value] = []
        defined, todo, calls = set(known), conjuncts(guard)[::-1], 0
        while todo:
            goal = _resolved(todo.pop(), bindings)
            if signature(goal) in self._clauses:
                if (calls := calls + 1) > _MOST_CALLS or (body := self._body(goal)) is None:
                    return None
                todo += reversed(body)
            elif is_compound(goal, "=", 2) and same_functor(*goal.args):
                todo += reversed([*map(_equation, *(side.args for side in goal.args))])
            elif goal not in ("true", "!") and not _binds(goal, defined, bindings):
                goals.append(goal)
                defined.update(variables_of(goal))
        goals += [_equation(each, _resolved(each, bindings)) for each in needed if each in bindings]
        return conjunction(goals) if calls and len(goals) <= _MOST_GOALS else None

    def _body(self, call: Value) -> list[Value] | None:
        clauses, args = self._clauses[signature(call)], _arguments(call)
        if len(clauses) == 1:
            clause = substitute(
                Term(":-", clauses[0].head, clauses[0].body), cache(lambda each: Var(each.name))
            )
            return [*map(_equation, args, _arguments(clause.args[0])), *conjuncts(clause.args[1])]
        if len(clauses) > _MOST_CLAUSES or not self._locks or any(cuts(each.body) for each in clauses):
            return None
        *others, either = (_as_tests(clause, args) for clause in clauses)
        for other in reversed(others):
            either = Term(";", other, either)
        return [either]


def _as_tests(clause: Clause, args: tuple[Value, ...]) -> Value:
    """With the rule's variables locked, a clause's head matches just the terms that are identical to it."""
    given: dict[Var, Value] = {}
    tests = []
    for arg, pattern in zip(args, _arguments(clause.head), strict=True):
        if isinstance(pattern, Var) and pattern not in given:
            given[pattern] = arg
        else:
            tests.append((arg, pattern))
    meaning = cache(lambda each: given[each] if each in given else Var(each.name))
    matches = [Term("==", arg, substitute(pattern, meaning)) for arg, pattern in tests]
    return conjunction(["true", *matches, substitute(clause.body, meaning)])


def _binds(goal: Value, defined: Collection[Var], bindings: dict[Var, Value]) -> bool:
    """If the goal only names a term, it notes that."""
    for variable, term in (goal.args[::-1], goal.args) if is_compound(goal, "=", 2) else ():
        if isinstance(variable, Var) and variable not in defined and variable not in variables_of(term):
            bindings[variable] = term
            return True
    return False


def _arguments(goal: Value) -> tuple[Value, ...]:
    return goal.args if type(goal) is Term else ()


def _equation(left: Value, right: Value) -> Term:
    return Term("=", left, right)


def _resolved(term: Value, bindings: Mapping[Var, Value]) -> Value:
    return substitute(term, lambda each: _resolved(bindings[each], bindings) if each in bindings else each)
