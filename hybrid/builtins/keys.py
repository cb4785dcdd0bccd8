"""Keys by which Python can sort and hash terms."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from functools import cmp_to_key
from itertools import islice
from typing import Any

from hybrid.builtins.arguments import MAX_ITEMS, few_enough
from hybrid.language.cells import Cell
from hybrid.language.inspection import compare, rank
from hybrid.language.terms import Term, Value

_RANKED_SUBTERMS = 16
_whole_term = cmp_to_key(compare)


def subterms(term: Value) -> Iterator[Value]:
    """Each dereferenced subterm, parents first. Sharing can make a small term an enormous tree."""
    todo = [term]
    for _ in range(2 * MAX_ITEMS + 1):
        term = todo.pop()
        if type(term) is Cell:
            term = term.val
        yield term
        if type(term) is Term:
            todo += term.args[::-1]
        elif not todo:
            return
    few_enough(2 * MAX_ITEMS)


def order_keys(terms: Sequence[Value]) -> Sequence[Any]:
    """A key for each dereferenced term. The keys compare as the terms do in the standard order."""
    if set(map(type, terms)) in ({int}, {str}):
        return terms
    return [_order_key(term) for term in terms]


def _order_key(term: Value) -> list[object]:
    if type(term) is not Term:
        return [rank(term)]
    key: list[object] = list(map(rank, islice(subterms(term), _RANKED_SUBTERMS)))
    return key if len(key) < _RANKED_SUBTERMS else [*key, _whole_term(term)]


def variant_key(term: Value) -> Hashable:
    """Two terms have the same key if they differ only in the names of their variables."""
    numbers: dict[Cell, int] = {}
    symbols: list[Hashable] = []
    for part in subterms(term):
        if type(part) is Term:
            part = part.name, len(part.args)
        elif type(part) is Cell:
            part = (numbers.setdefault(part, len(numbers)),)
        elif type(part) is float:
            part = (part.hex(),)
        symbols.append(part)
    return tuple(symbols)
