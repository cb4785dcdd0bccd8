"""Questions about terms under the current bindings. None of them changes or records anything."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator
from functools import partial

from hybrid.language.cells import SETTLED, Cell
from hybrid.language.python_values import PythonValue, Rank
from hybrid.language.terms import CONS, NIL, Nil, String, Term, Value, Var, is_compound
from hybrid.language.transform import Parts, compound_parts, transform

EXACT = frozenset({int, str})  # as keys, these equal only what is identical to them
_HASHED_SYMBOLS = 24
_ORDER_OF_TYPES = {Cell: 0, float: 1, int: 1, String: 2, Nil: 3, str: 4, Term: 6}


def deref(term: Value) -> Value:
    return term.val if type(term) is Cell else term


def replace_variables(term: Value, replacement: Callable[[Var], Value]) -> Value:
    """A copy with all bindings applied, and something else for each variable that is left."""

    def parts(node: Value) -> Parts:
        node = deref(node)
        if type(node) is Term and not node._ground:
            return compound_parts(node.name, node.args)
        return None, replacement(node) if isinstance(node, Var) else node

    return transform(term, parts)


def resolve(term: Value) -> Value:
    """A copy with all bindings applied, in which a class of variables is its eldest."""
    return replace_variables(term, lambda each: (each.eldest or each) if type(each) is Cell else each)


def cells_in(*terms: Value) -> Iterator[Cell]:
    """The variables on the way through the terms, bound ones too, left to right, some more than once.

    It may leave out those that are bound for good.
    """
    todo, seen = list(reversed(terms)), set()
    while todo:
        term = todo.pop()
        if type(term) is Cell:
            yield term
            term = term.val
        if type(term) is Term and not term._ground and term._level != SETTLED and id(term) not in seen:
            seen.add(id(term))
            todo += reversed(term.args)


def is_ground(term: Value) -> bool:
    return all(type(cell.val) is not Cell for cell in cells_in(term))


def has_no_cell(term: Value) -> bool:
    """Not even a bound one."""
    return term._ground if type(term) is Term else type(term) is not Cell


def same_functor(left: Value, right: Value) -> bool:
    return type(left) is Term is type(right) and left.name == right.name and len(left.args) == len(right.args)


def same_atomic(left: Value, right: Value) -> bool:
    if type(left) is not type(right) or type(left) is Term:
        return False
    return left.hex() == right.hex() if type(left) is float else bool(left == right)


def differences(left: Value, right: Value) -> Iterator[tuple[Value, Value]]:
    """The pairs of subterms, from left to right, at which two terms part."""
    todo, seen = [(left, right)], set()
    while todo:
        left, right = map(deref, todo.pop())
        if left is right:
            continue
        if not same_functor(left, right):
            if not same_atomic(left, right):
                yield left, right
        elif (pair := (id(left), id(right))) not in seen:
            seen.add(pair)
            todo += zip(reversed(left.args), reversed(right.args), strict=True)


def identical(left: Value, right: Value) -> bool:
    """Prolog's ==, of dereferenced terms."""
    kind = type(left)
    if kind is not type(right):
        return False
    if kind is int or kind is str or kind is Cell:
        return left == right  # type: ignore[no-any-return]
    return next(differences(left, right), None) is None


def compare(left: Value, right: Value) -> int:
    """-1, 0 or 1, in the standard order of terms."""
    for mine, theirs in differences(left, right):
        return -1 if rank(mine) < rank(theirs) else 1
    return 0


def rank(term: Value) -> tuple[Value, ...]:
    order = _ORDER_OF_TYPES.get(type(term), 5)
    match term:
        case Cell():
            return order, (term.eldest or term).serial
        case float():
            return (order, 0) if math.isnan(term) else (order, 1, term, 0, math.copysign(1, term))
        case int():
            return order, 1, term, 1
        case Term():
            return order, len(term.args), term.name
        case PythonValue():
            return order, type(term.value).__qualname__, type(term.value).__module__, Rank(term)
    return order, str(term)


def deref_under(trial: dict[Cell, Value], term: Value) -> Value:
    """As `deref`, with some more bindings that are only being tried."""
    term = deref(term)
    while type(term) is Cell and term in trial:
        term = trial[term]
    return term


def unifiable(left: Value, right: Value) -> bool:
    trial: dict[Cell, Value] = {}
    walk = partial(deref_under, trial)
    todo, seen = [(left, right)], set()
    while todo:
        left, right = map(walk, todo.pop())
        if left is right or (pair := (id(left), id(right))) in seen:
            continue
        if type(left) is Cell:
            trial[left] = right
        elif type(right) is Cell:
            trial[right] = left
        elif same_functor(left, right):
            seen.add(pair)
            todo += zip(left.args, right.args, strict=True)
        elif not same_atomic(left, right):
            return False
    return True


def is_list(term: Value) -> bool:
    while is_compound(term, CONS, 2):
        term = deref(term.args[1])
    return term is NIL


def term_key(term: Value) -> Hashable:
    """A key that identical terms share. It reads only their beginning."""
    if type(term) is not Term:
        return term.hex().encode() if type(term) is float else term
    symbols: list[Hashable] = []
    todo = [term]
    while todo and len(symbols) < _HASHED_SYMBOLS:
        node = deref(todo.pop())
        if type(node) is Term:
            todo += node.args[_HASHED_SYMBOLS::-1]
            node = node.name
        symbols.append(node.hex() if type(node) is float else node)  # NaN does not equal itself
    return tuple(symbols)
