"""Lets a body pass on a compound that its heads have matched, where it would build the same one again."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container
from typing import NamedTuple

from hybrid.compiler.conditions import signature
from hybrid.language.program import Rule
from hybrid.language.terms import Term, Value, Var, conjunction, conjuncts, occurrences_in


class Body(NamedTuple):
    goal: Value
    wholes: dict[Term, Var]  # the variable that stands in the goal for each reused pattern


def reuse_matched(rule: Rule, constraints: Container[tuple[str, int] | None]) -> Body:
    """A pattern is reused if its arguments are variables that the heads have only once.

    A copy would then have the very same arguments, and so rest on the same bindings.
    """
    arguments = [arg for head in rule.heads for arg in head.args]
    once = {variable for variable, count in Counter(occurrences_in(*arguments)).items() if count == 1}
    patterns = {arg for arg in arguments if is_flat(arg) and once.issuperset(arg.args)}
    wholes: dict[Term, Var] = {}

    def reused(arg: Value) -> Value:
        return wholes.setdefault(arg, Var("Whole")) if is_flat(arg) and arg in patterns else arg

    goals = [
        Term(goal.name, *map(reused, goal.args))
        if type(goal) is Term and (signature(goal) in constraints or signature(goal) == ("=", 2))
        else goal
        for goal in conjuncts(rule.body)
    ]
    return Body(conjunction(goals) if wholes else rule.body, wholes)


def is_flat(term: Value) -> bool:
    return type(term) is Term and bool(term.args) and all(isinstance(arg, Var) for arg in term.args)
