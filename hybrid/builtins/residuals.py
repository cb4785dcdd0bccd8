"""Residual goals: what is left of the goals that wait, as copy_term/3 and a top level give them.

The terms here have their bindings applied.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence

from hybrid.language.declarations import unqualified
from hybrid.language.inspection import same_atomic, same_functor
from hybrid.language.terms import (
    Term,
    Value,
    Var,
    conjunction,
    conjuncts,
    is_compound,
    make_chain,
    variables_of,
)


def residual_goals(term: Value, suspended: Sequence[Term]) -> list[Term]:
    """Those that wait for a variable of the term, or of another such goal. They keep their order."""
    goals = [*map(simplified, suspended)]
    waiting_for = defaultdict(list)
    for number, goal in enumerate(goals):
        for variable in _awaited(goal):
            waiting_for[variable].append(number)
    found = set()
    variables = variables_of(term)
    for variable in variables:  # the list grows
        for number in waiting_for.pop(variable, ()):
            if number not in found:
                found.add(number)
                variables += variables_of(goals[number])
    return [goals[number] for number in sorted(found)]


def simplified(goal: Term) -> Term:
    """Without the parts of its condition that are decided. `dif(f(1,B), f(1,2))` is `dif(B,2)`."""
    if is_compound(goal, "when", 2):
        return Term("when", _unmet(goal.args[0]), goal.args[1])
    if is_compound(goal, "dif", 2) and (bindings := unifier(*goal.args)):
        if len(bindings) == 1:
            return Term("dif", *bindings.popitem())
        return Term("dif", Term("f", *bindings), Term("f", *bindings.values()))
    return goal


def with_action(goal: Term, change: Callable[[Value], Value]) -> Term:
    """Changes the goal that freeze/2 or when/2 will call."""
    if goal.name in ("freeze", "when") and len(goal.args) == 2:
        return Term(goal.name, goal.args[0], change(goal.args[1]))
    return goal


def without_modules(goal: Value) -> Value:
    goal = unqualified(goal)
    return with_action(goal, unqualified) if type(goal) is Term else goal


def unifier(left: Value, right: Value) -> dict[Var, Value] | None:
    """The bindings that make the terms equal. A value may hold variables that are bound too, or its own."""
    bindings: dict[Var, Value] = {}

    def walk(term: Value) -> Value:
        while isinstance(term, Var) and term in bindings:
            term = bindings[term]
        return term

    todo, seen = [(left, right)], set()
    while todo:
        left, right = map(walk, todo.pop())
        if left is right or (pair := (id(left), id(right))) in seen:
            continue
        if isinstance(left, Var):
            bindings[left] = right
        elif isinstance(right, Var):
            bindings[right] = left
        elif same_functor(left, right):
            seen.add(pair)
            todo += zip(reversed(left.args), reversed(right.args), strict=True)
        elif not same_atomic(left, right):
            return None
    return bindings


def _unmet(condition: Value) -> Value:
    """What is left of a condition of when/2, or `true`."""
    if is_compound(condition, ",", 2):
        parts = conjuncts(conjunction(map(_unmet, conjuncts(condition))))
        return conjunction(part for part in parts if part != "true")
    if is_compound(condition, ";", 2):
        parts = [each for part in disjuncts(condition) for each in disjuncts(_unmet(part))]
        return "true" if "true" in parts else make_chain(";", parts)
    return condition if _awaited_by(condition) else "true"


def disjuncts(condition: Value) -> list[Value]:
    parts = []
    while is_compound(condition, ";", 2):
        parts += disjuncts(condition.args[0])
        condition = condition.args[1]
    return [*parts, condition]


def _awaited(goal: Term) -> list[Var]:
    """The variables that SWI-Prolog would attach the goal to."""
    if goal.name == "dif":
        return _awaited_by(Term("?=", *goal.args))
    return _awaited_by(goal.args[0] if goal.name == "when" else Term("nonvar", goal.args[0]))


def _awaited_by(condition: Value) -> list[Var]:
    if is_compound(condition, ",", 2):
        return _awaited_by(condition.args[0])
    if is_compound(condition, ";", 2):
        return [each for part in disjuncts(condition) for each in _awaited_by(part)]
    if is_compound(condition, "?=", 2):
        bindings = unifier(*condition.args) or {}
        return [side for binding in bindings.items() for side in binding if isinstance(side, Var)]
    if is_compound(condition, "nonvar", 1):
        return [each for each in condition.args if isinstance(each, Var)]
    return variables_of(condition)[:1]
