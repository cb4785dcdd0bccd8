"""Converts between users' terms, in which lists are Python lists, and the engines' own."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from hybrid.errors import UsageError
from hybrid.language.terms import ATOMIC_TYPES, CONS, NIL, Term, Value, Var, is_compound, make_list
from hybrid.language.transform import Parts, compound_parts, transform


def import_term(term: Value, owns: Callable[[Var], bool]) -> Value:
    def parts(node: Value) -> Parts:
        if type(node) in ATOMIC_TYPES:
            return None, node
        if isinstance(node, Var):
            if not owns(node):
                raise UsageError(
                    f"the variable {node.name} belongs to another store; make one with store.var()"
                )
            return None, node
        if isinstance(node, list):
            return make_list, node
        if isinstance(node, Term) and type(node.name) is str:
            if not node.args:
                return None, node.name
            return (None, node) if node._ground else compound_parts(node.name, node.args)
        return None, _plain(node)

    return transform(term, parts)


def _plain(value: object) -> Value:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, float):
        return float(value)
    if hasattr(value, "__index__"):
        return int(value.__index__())
    raise UsageError(
        f"a {type(value).__name__} is not a term; "
        "use an int, a float, a str, a list, a Term or a store's variable"
    )


def export_term(term: Value, deref: Callable[[Value], Value], publish: Callable[[Any], Var]) -> Value:
    def parts(node: Value) -> Parts:
        node = deref(node)
        if is_compound(node, CONS, 2):
            items = []
            while is_compound(node, CONS, 2):
                items.append(node.args[0])
                node = deref(node.args[1])
            if node is NIL:
                return list, items
            return (lambda converted: make_list(converted[:-1], converted[-1])), [*items, node]
        if type(node) is Term:
            return compound_parts(node.name, node.args)
        if isinstance(node, Var):
            return None, publish(node)
        return None, [] if node is NIL else node

    return transform(term, parts)


def label_list(labels: Sequence[object]) -> list[Hashable]:
    """The distinct labels among arguments that are each a label, a set of labels, or None."""
    try:
        flat = (
            label for each in labels for label in (each if isinstance(each, set | frozenset) else (each,))
        )
        return [label for label in dict.fromkeys(flat) if label is not None]
    except TypeError as error:
        raise UsageError(f"a label must be hashable; give several as a set ({error})") from None
