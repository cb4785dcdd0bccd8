"""Association lists: AVL trees of `t(Key, Value, Balance, Left, Right)`, with `t` for the empty one.

Balance is `<` if the left side is deeper, `>` if the right one is, and else `-`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from hybrid.builtins.arguments import list_items, mismatch, pair
from hybrid.builtins.keys import order_keys
from hybrid.builtins.registry import Builtin, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.language.inspection import compare, deref
from hybrid.language.prolog_errors import GoalError
from hybrid.language.terms import Term, Value, is_compound, make_list

_LEFT, _RIGHT = 0, 1
_GREATEST_HEIGHT = 100  # no real tree comes near it, and it bounds the recursion
_Entry = tuple[Value, Value]


class _Tree(NamedTuple):
    term: Value
    height: int


_EMPTY = _Tree("t", 0)


def _fields(term: Value) -> list[Value]:
    if not is_compound(term, "t", 5):
        raise mismatch("btree", term)
    return list(map(deref, term.args))


def _measured(root: Value) -> _Tree:
    term, height = root, 0
    while term != "t":
        _, _, balance, left, right = _fields(term)
        term, height = right if balance == ">" else left, height + 1
    if height > _GREATEST_HEIGHT:
        raise mismatch("btree", root)
    return _Tree(root, height)


def _opened(tree: _Tree) -> tuple[_Entry, list[_Tree]]:
    if tree.height <= 0:
        raise mismatch("btree", tree.term)
    key, value, balance, left, right = _fields(tree.term)
    below = tree.height - 1
    return (key, value), [_Tree(left, below - (balance == ">")), _Tree(right, below - (balance == "<"))]


def _node(entry: _Entry, left: _Tree, right: _Tree) -> _Tree:
    balance = "-" if left.height == right.height else "<" if left.height > right.height else ">"
    return _Tree(Term("t", *entry, balance, left.term, right.term), max(left.height, right.height) + 1)


def _balanced(entry: _Entry, sides: list[_Tree]) -> _Tree:
    if abs(sides[_LEFT].height - sides[_RIGHT].height) < 2:
        return _node(entry, *sides)
    # Named as if the left side were the deep one; `step` mirrors them if it is not.
    step = 1 if sides[_LEFT].height > sides[_RIGHT].height else -1
    deep, shallow = sides[::step]
    top, lower = _opened(deep)
    outer, inner = lower[::step]

    def node(entry: _Entry, *sides: _Tree) -> _Tree:
        return _node(entry, *sides[::step])

    if outer.height >= inner.height:
        return node(top, outer, node(entry, inner, shallow))
    middle, lowest = _opened(inner)
    near, far = lowest[::step]
    return node(middle, node(top, outer, near), node(entry, far, shallow))


def _with(tree: _Tree, key: Value, value: Value) -> _Tree:
    if tree.term == "t":
        return _node((key, value), _EMPTY, _EMPTY)
    entry, sides = _opened(tree)
    if not (order := compare(key, entry[0])):
        return _node((key, value), *sides)
    sides[order > 0] = _with(sides[order > 0], key, value)
    return _balanced(entry, sides)


def _outermost(term: Value, side: int) -> _Entry:
    while True:
        key, value, _, *sides = _fields(term)
        if (term := sides[side]) == "t":
            return key, value


def _without(tree: _Tree, key: Value) -> _Tree:
    entry, sides = _opened(tree)
    if order := compare(key, entry[0]):
        side = int(order > 0)
    elif _EMPTY in sides:
        return sides[sides[_LEFT] == _EMPTY]
    else:
        side = int(sides[_RIGHT].height > sides[_LEFT].height)
        entry = _outermost(sides[side].term, 1 - side)
        key = entry[0]
    sides[side] = _without(sides[side], key)
    return _balanced(entry, sides)


def _entries(term: Value) -> Iterator[_Entry]:
    above: list[list[Value]] = []
    while above or term != "t":
        if term != "t":
            above.append(_fields(term))
            term = above[-1][3]
        else:
            key, value, _, _, term = above.pop()
            yield key, value


def _from_sorted(entries: Sequence[_Entry]) -> _Tree:
    if not entries:
        return _EMPTY
    middle = len(entries) // 2
    return _node(entries[middle], _from_sorted(entries[:middle]), _from_sorted(entries[middle + 1 :]))


def _is_ascending(entries: Sequence[_Entry]) -> bool:
    return all(low < high for low, high in pairwise(order_keys([key for key, _ in entries])))


@builtin("get_assoc", 3)
def _get_assoc(_: Session, wanted: Value, term: Value, result: Value) -> Outcome:
    while term != "t":
        key, value, _balance, left, right = _fields(term)
        if not (order := compare(wanted, key)):
            return [(result, value)]
        term = left if order < 0 else right
    return False


@builtin("put_assoc", 4)
def _put_assoc(_: Session, key: Value, term: Value, value: Value, result: Value) -> Outcome:
    return [(result, _with(_measured(term), key, value).term)]


@builtin("del_assoc", 4)
def _del_assoc(session: Session, key: Value, term: Value, value: Value, result: Value) -> Outcome:
    found = _get_assoc(session, key, term, value)
    return isinstance(found, list) and [*found, (result, _without(_measured(term), key).term)]


@builtin("$sorted_pairs_to_assoc", 2)
def _sorted_pairs_to_assoc(_: Session, pairs: Value, result: Value) -> Outcome:
    entries = list(map(pair, list_items(pairs)))
    return _is_ascending(entries) and [(result, _from_sorted(entries).term)]


@builtin("is_assoc", 1)
def _is_assoc(_: Session, term: Value) -> bool:
    try:
        return _is_ascending(list(_entries(term)))
    except GoalError:
        return False


def _outermost_entry(side: int) -> Builtin:
    return lambda _, term, *entry: term != "t" and list(zip(entry, _outermost(term, side), strict=True))


builtin("min_assoc", 3)(_outermost_entry(_LEFT))
builtin("max_assoc", 3)(_outermost_entry(_RIGHT))
builtin("assoc_to_list", 2)(
    lambda _, term, pairs: [(pairs, make_list(Term("-", *each) for each in _entries(term)))]
)
