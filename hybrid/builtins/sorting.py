"""Sorting, and what else goes by the standard order of terms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby

from hybrid.builtins.arguments import (
    atom,
    compound,
    integer,
    list_items,
    list_parts,
    pair,
)
from hybrid.builtins.keys import order_keys
from hybrid.builtins.registry import Builtin, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.language.arithmetic import at_least
from hybrid.language.inspection import deref, resolve
from hybrid.language.prolog_errors import domain_error, formal_error
from hybrid.language.terms import NIL, Term, Value, make_list


def _sorted_places(terms: Sequence[Value], *, unique: bool, descending: bool = False) -> list[int]:
    """A stable sort. Of identical terms, `unique` keeps the first."""
    key = order_keys(terms).__getitem__
    places = sorted(range(len(terms)), key=key, reverse=descending)
    return [next(same) for _, same in groupby(places, key)] if unique else places


def _key_at(path: list[int], term: Value) -> Value:
    for place in path:
        if place > len(compound(term).args):
            raise formal_error("existence_error", "argument", place, resolve(term))
        term = deref(term.args[place - 1])
    return term


@builtin("sort", 4)
def _sort_by(_: Session, key: Value, order: Value, unsorted: Value, result: Value) -> Outcome:
    places = [] if key == 0 else list_items(key) if type(key) is Term else [key]
    path = [at_least(1, integer(place)) for place in places]
    if (symbol := atom(order).removeprefix("@")) not in ("<", "=<", ">", ">="):
        raise domain_error("order", order)
    items = list_items(unsorted)
    keys = [_key_at(path, item) for item in items] if path else items
    ordered = _sorted_places(keys, unique="=" not in symbol, descending=">" in symbol)
    return [(result, make_list(items[place] for place in ordered))]


@builtin("sort", 2)
@builtin("list_to_ord_set", 2)
def _sort(session: Session, unsorted: Value, result: Value) -> Outcome:
    return _sort_by(session, 0, "@<", unsorted, result)


builtin("msort", 2)(lambda session, unsorted, result: _sort_by(session, 0, "@=<", unsorted, result))


@builtin("keysort", 2)
def _keysort(_: Session, pairs: Value, result: Value) -> Outcome:
    items = list_items(pairs)
    ordered = _sorted_places([pair(item)[0] for item in items], unique=False)
    return [(result, make_list(items[place] for place in ordered))]


@builtin("list_to_set", 2)
def _list_to_set(_: Session, whole: Value, result: Value) -> Outcome:
    items = list_items(whole)
    return [(result, make_list(items[place] for place in sorted(_sorted_places(items, unique=True))))]


@builtin("is_set", 1)
def _is_set(_: Session, whole: Value) -> bool:
    items, tail = list_parts(whole)
    return tail is NIL and len(_sorted_places(items, unique=True)) == len(items)


@builtin("is_ordset", 1)
def _is_ordset(_: Session, whole: Value) -> bool:
    items, tail = list_parts(whole)
    return tail is NIL and _sorted_places(items, unique=True) == list(range(len(items)))


def _extreme_member(choose: Callable[..., int]) -> Builtin:
    def find(_: Session, result: Value, whole: Value) -> Outcome:
        items = list_items(whole)
        return bool(items) and [(result, items[choose(range(len(items)), key=order_keys(items).__getitem__)])]

    return find


builtin("max_member", 2)(_extreme_member(max))
builtin("min_member", 2)(_extreme_member(min))


def _runs(terms: Sequence[Value]) -> list[list[int]]:
    """The places of the terms, with identical neighbours together."""
    return [list(run) for _, run in groupby(range(len(terms)), order_keys(terms).__getitem__)]


@builtin("clumped", 2)
def _clumped(_: Session, whole: Value, counts: Value) -> Outcome:
    items = list_items(whole)
    return [(counts, make_list(Term("-", items[run[0]], len(run)) for run in _runs(items)))]


@builtin("group_pairs_by_key", 2)
def _group_pairs_by_key(_: Session, pairs: Value, groups: Value) -> Outcome:
    items = list(map(pair, list_items(pairs)))
    runs = _runs([key for key, _ in items])
    return [
        (
            groups,
            make_list(Term("-", items[run[0]][0], make_list(items[at][1] for at in run)) for run in runs),
        )
    ]
