"""Ordered sets. Each operation is one merge of two sorted lists."""

from __future__ import annotations

from collections.abc import Iterator

from hybrid.builtins.arguments import list_items
from hybrid.builtins.registry import Builtin, builtin
from hybrid.language.inspection import compare
from hybrid.language.terms import Value, make_list

_LEFT, _BOTH, _RIGHT = -1, 0, 1


def _merged(left: Value, right: Value) -> Iterator[tuple[int, Value]]:
    """Each element in order, with the side that it is on."""
    mine, theirs = list_items(left)[::-1], list_items(right)[::-1]
    while mine or theirs:
        side = compare(mine[-1], theirs[-1]) if mine and theirs else _LEFT if mine else _RIGHT
        yield side, (theirs if side == _RIGHT else mine).pop()
        if side == _BOTH:
            theirs.pop()


def _keeping(*sides: int) -> Builtin:
    return lambda _, left, right, result: [
        (result, make_list(item for side, item in _merged(left, right) if side in sides))
    ]


def _none_on(unwanted: int) -> Builtin:
    return lambda _, left, right: all(side != unwanted for side, _ in _merged(left, right))


builtin("ord_union", 3)(_keeping(_LEFT, _BOTH, _RIGHT))
builtin("merge_set", 3)(_keeping(_LEFT, _BOTH, _RIGHT))
builtin("ord_intersection", 3)(_keeping(_BOTH))
builtin("ord_intersect", 3)(_keeping(_BOTH))
builtin("ord_subtract", 3)(_keeping(_LEFT))
builtin("ord_symdiff", 3)(_keeping(_LEFT, _RIGHT))
builtin("ord_subset", 2)(_none_on(_LEFT))
builtin("ord_disjoint", 2)(_none_on(_BOTH))
