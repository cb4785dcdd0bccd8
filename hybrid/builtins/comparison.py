"""Comparing terms: identity, the standard order, variants and unifiability."""

from __future__ import annotations

from functools import partial

from hybrid.builtins.arguments import atom, equation
from hybrid.builtins.keys import variant_key
from hybrid.builtins.registry import Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.terms import variables_in
from hybrid.language.cells import Cell
from hybrid.language.inspection import (
    compare,
    deref_under,
    differences,
    identical,
    same_atomic,
    same_functor,
    unifiable,
)
from hybrid.language.prolog_errors import domain_error
from hybrid.language.terms import Value, make_list

builtin("?=", 2)(lambda _, left, right: identical(left, right) or not unifiable(left, right))
builtin("same_term", 2)(lambda _, left, right: left is right or same_atomic(left, right))


@builtin("=@=", 2)
@builtin("variant", 2)
def _variant(_: Session, left: Value, right: Value) -> bool:
    return left is right or variant_key(left) == variant_key(right)


builtin("\\=@=", 2)(lambda session, left, right: not _variant(session, left, right))


@builtin("compare", 3)
def _compare(_: Session, order: Value, left: Value, right: Value) -> Outcome:
    if type(order) is not Cell and atom(order) not in ("<", "=", ">"):
        raise domain_error("order", order)
    return [(order, "<=>"[compare(left, right) + 1])]


@builtin("subsumes_term", 2)
@builtin("subsumes_chk", 2)
def _subsumes_term(_: Session, general: Value, specific: Value) -> bool:
    matched: dict[Cell, Value] = {variable: variable for variable in variables_in(specific)}
    for mine, theirs in differences(general, specific):
        if type(mine) is not Cell or not identical(matched.setdefault(mine, theirs), theirs):
            return False
    return True


@builtin("subsumes", 2)
def _subsumes(session: Session, general: Value, specific: Value) -> Outcome:
    return _subsumes_term(session, general, specific) and [(general, specific)]


def _unifier(left: Value, right: Value) -> dict[Cell, Value] | None:
    """The bindings that would make the terms equal, if that takes no cyclic term."""
    bindings: dict[Cell, Value] = {}
    walk = partial(deref_under, bindings)
    todo = [(left, right)]
    while todo:
        left, right = map(walk, todo.pop())
        if type(right) is Cell and type(left) is not Cell:
            left, right = right, left
        if left is right:
            continue
        if type(left) is Cell:
            if _reaches(right, left, bindings):
                return None
            bindings[left] = right
        elif same_functor(left, right):
            todo += reversed(list(differences(left, right)))
        elif not same_atomic(left, right):
            return None
    return bindings


def _reaches(term: Value, variable: Cell, bindings: dict[Cell, Value]) -> bool:
    todo, seen = [term], set()
    while todo:
        found = [each for each in variables_in(todo.pop()) if each not in seen]
        seen.update(found)
        todo += [bindings[each] for each in found if each in bindings]
    return variable in seen


@builtin("unify_with_occurs_check", 2)
def _unify_with_occurs_check(_: Session, left: Value, right: Value) -> Outcome:
    return _unifier(left, right) is not None and [(left, right)]


@builtin("unifiable", 3)
def _unifiable(_: Session, left: Value, right: Value, result: Value) -> Outcome:
    if (bindings := _unifier(left, right)) is None:
        return False
    return [(result, make_list(equation(*binding) for binding in reversed(bindings.items())))]
