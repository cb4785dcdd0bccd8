"""Converts between users' terms, in which lists are Python lists, and the engines' own."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from hybrid.errors import UsageError
from hybrid.language.python_values import PythonValue, as_constant, for_users
from hybrid.language.terms import ATOMIC_TYPES, CONS, NIL, Term, Value, Var, is_compound, make_list
from hybrid.language.transform import Parts, compound_parts, transform

# Types of which any hashable value is a PythonValue, as far as they have been met. `native` reads this.
KNOWN_TYPES: set[type] = set()
_MOST_KNOWN_TYPES = 1000
_COLLECTIONS = (tuple, frozenset)


def import_term(
    term: Value, owns: Callable[[Var], bool] = bool, on_tuple: Callable[[], None] | None = None
) -> Value:
    """Without `owns`, any variable will do. `on_tuple` is as in tuples.py."""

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
        if isinstance(node, Term):
            if not isinstance(node.name, str):
                raise UsageError(f"the name of a Term must be a str, not {node.name!r}")
            name = as_constant(node.name)
            if not node.args:
                return None, name
            return (None, node) if node._ground and name is node.name else compound_parts(name, node.args)
        if on_tuple and isinstance(node, tuple) and len(node) > 1:
            on_tuple()
        return None, _constant(node)

    return transform(term, parts)


def _constant(value: object) -> Value:
    constant = as_constant(value)
    if type(constant) is not PythonValue:
        return constant
    if type(value).__module__.startswith("hybrid.embedded."):
        raise UsageError(
            f"{value!r} is a part of a rule, not a term; a store's variables come from store.var()"
        )
    if isinstance(value, _COLLECTIONS):
        _refuse_variables(value)
    elif len(KNOWN_TYPES) < _MOST_KNOWN_TYPES and not hasattr(type(value), "__index__"):
        KNOWN_TYPES.add(type(value))
    return constant


def _refuse_variables(collection: object) -> None:
    todo = [collection]
    while todo:
        if isinstance(part := todo.pop(), Var):
            raise UsageError(
                f"a {type(collection).__name__} is a constant, so it cannot hold the variable {part.name}: "
                'use a list or a Term, such as Term(",", x, y)'
            )
        if isinstance(part, Term):
            todo += part.args
        elif isinstance(part, (*_COLLECTIONS, list)):
            todo += part


def _as_it_is(term: Value) -> Value:
    return term


def export_term(
    term: Value, deref: Callable[[Value], Value] = _as_it_is, publish: Callable[[Any], Var] = _as_it_is
) -> Value:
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
        return None, [] if node is NIL else for_users(node)

    return transform(term, parts)


def identity_key(term: Value) -> tuple[Hashable, ...]:
    """Two users' terms have the same key if they are identical. Python takes 0.0 for -0.0, and 1 for True."""
    symbols: list[Hashable] = []
    todo = [import_term(term)]
    while todo:
        if type(part := todo.pop()) is Term:
            todo += part.args
            part = part.name, len(part.args)
        symbols.append((part.hex(),) if type(part) is float else part)
    return tuple(symbols)


def label_list(labels: Sequence[object]) -> list[Hashable]:
    """The distinct labels among arguments that are each a label, a set of labels, or None."""
    try:
        flat = (
            label for each in labels for label in (each if isinstance(each, set | frozenset) else (each,))
        )
        return [label for label in dict.fromkeys(flat) if label is not None]
    except TypeError as error:
        raise UsageError(f"a label must be hashable; give several as a set ({error})") from None


def is_temporary(label: Hashable) -> bool:
    """Whether it lasts only for a block, as an assumption or a search's assignment does."""
    return hasattr(type(label), "_is_temporary")
