"""Rebuilds terms of any depth."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from hybrid.errors import UsageError
from hybrid.language.terms import Term, Value, Var

_Builder = Callable[[list[Value]], Value]
# What a node becomes: a builder and the children to convert first, or None and the finished term.
Parts = tuple[_Builder | None, Any]


def transform(term: Value, parts: Callable[[Value], Parts]) -> Value:
    """Rebuilds a term bottom-up without recursion. What is shared stays shared."""
    done: dict[int, Value] = {}
    open_nodes: set[int] = set()
    results: list[Value] = []
    todo: list[tuple[Value, _Builder | None, int]] = [(term, None, 0)]
    while todo:
        node, build, count = todo.pop()
        if build is not None:
            start = len(results) - count
            results[start:] = [done.setdefault(id(node), build(results[start:]))]
        elif id(node) in done:
            results.append(done[id(node)])
        else:
            build, content = parts(node)
            if build is None:
                results.append(content)
                continue
            if id(node) in open_nodes:
                raise UsageError("a list or term contains itself, and cyclic terms are not supported")
            open_nodes.add(id(node))
            todo.append((node, build, len(content)))
            todo += [(child, None, 0) for child in reversed(content)]
    return results[0]


def compound_parts(name: str, args: Sequence[Value]) -> Parts:
    return (lambda converted: Term(name, *converted)), args


def substitute(term: Value, meaning_of: Callable[[Var], Value]) -> Value:
    """Replaces each variable that is written in the term. Bindings are not followed."""

    def parts(node: Value) -> Parts:
        if isinstance(node, Var):
            return None, meaning_of(node)
        if type(node) is Term and not node._ground:
            return compound_parts(node.name, node.args)
        return None, node

    return transform(term, parts)
