"""How a Term and a Function are pickled. Each passes its own class, as terms.py imports this."""

from __future__ import annotations

import sys
from typing import Any, TypeAlias

# A compound's name or None for a list, its items, and the positions of those that are numbers of nodes.
_Node: TypeAlias = tuple[str | None, list[Any], list[int]]


def reduced_term(compound: type, whole: Any) -> tuple[object, ...]:
    """As a flat list with parts before their wholes, since `pickle` would recurse."""
    nodes: list[_Node] = []
    numbers: dict[int, int] = {}  # by id; -1 while its parts are being listed
    todo = [(whole, False)]
    while todo:
        term, has_parts = todo.pop()
        items = list(term if type(term) is list else term.args)
        inner = [at for at, item in enumerate(items) if type(item) in (compound, list)]
        if has_parts:
            inner = [at for at in inner if numbers[id(items[at])] >= 0]  # a cycle is left to `pickle`
            for at in inner:
                items[at] = numbers[id(items[at])]
            numbers[id(term)] = len(nodes)
            nodes.append((None if type(term) is list else term.name, items, inner))
        elif id(term) not in numbers:
            numbers[id(term)] = -1
            todo += [(term, True), *((items[at], False) for at in inner)]
    return _term_from, (compound, nodes)


def _term_from(compound: type, nodes: list[_Node]) -> Any:
    built: list[Any] = []
    for name, items, inner in nodes:
        parts = items[:]
        for at in inner:
            parts[at] = built[items[at]]
        built.append(parts if name is None else compound(name, *parts))
    return built[-1]


def reduced_function(holder: type, call: Any) -> tuple[object, ...]:
    """A function is pickled by its name, which in its module may stand for what @function made of it."""
    named: Any = sys.modules.get(getattr(call, "__module__", ""))
    for part in getattr(call, "__qualname__", "").split("."):
        named = getattr(named, part, None)
    if getattr(named, "__wrapped__", None) is call:
        return _function_inside, (holder, named)
    return holder, (call,)


def _function_inside(holder: type, decorated: Any) -> Any:
    return holder(decorated.__wrapped__)
