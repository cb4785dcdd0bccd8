"""Tells how far tests look into each variable. A firing rests on the bindings that they pass on the way.

If `L \\== []` were taken to read all of L, walking a list under a label would take quadratic time.
"""

from __future__ import annotations

from collections.abc import Collection, Container

from hybrid.compiler.conditions import signature
from hybrid.compiler.reserved import TYPE_TESTS
from hybrid.language.terms import Term, Value, Var, variables_of

_TOP_TESTS = frozenset((name, 1) for name in TYPE_TESTS)


def reads_of(goal: Value, known: Collection[Var], redefined: Container[object]) -> dict[Var, bool]:
    """Those of `known` that are read, and parts of them that the goal names. True if only their top is."""
    reads: dict[Var, bool] = {}
    readable, met = set(known), set(known)
    todo = [(goal, True)]  # with whether it is sure to have run
    while todo:
        goal, is_sure = todo.pop()
        name = None if signature(goal) in redefined else signature(goal)
        if name in ((",", 2), (";", 2), ("->", 2), ("\\+", 1)):
            todo += [(part, is_sure and name == (",", 2)) for part in reversed(goal.args)]
            continue
        top = _tested(name, goal)
        if (
            is_sure
            and name == ("=", 2)
            and isinstance(goal.args[0], Var)
            and _only_names_parts(goal.args[1], met)
        ):
            top = goal.args[0]
        for variable in filter(readable.__contains__, variables_of(goal)):
            reads[variable] = reads.get(variable, True) and variable is top
        if name == ("=", 2) and isinstance(top, Var) and top in readable:
            readable.update(variables_of(goal))
        met.update(variables_of(goal))
    return reads


def _tested(name: tuple[str, int] | None, goal: Value) -> Value:
    """The term of which the goal tests only the top, or None."""
    if name in _TOP_TESTS:
        return goal.args[0]
    if name in (("==", 2), ("\\==", 2), ("\\=", 2), ("=", 2)):
        for term, other in (goal.args, goal.args[::-1]):
            if not isinstance(other, Var | Term):
                return term
    return None


def _only_names_parts(pattern: Value, met: Container[Var]) -> bool:
    if type(pattern) is not Term or len(variables_of(pattern)) != len(pattern.args):
        return False
    return all(isinstance(arg, Var) and arg not in met for arg in pattern.args)
