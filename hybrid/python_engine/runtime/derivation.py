"""Copies a part of the derivation graph out of the store, as plain data."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias

from hybrid.language.terms import Value
from hybrid.python_engine.nodes import Node, NodeType
from hybrid.python_engine.runtime.forest import path_between
from hybrid.python_engine.runtime.premises import claims_of
from hybrid.python_engine.runtime.records import Check, Claim, Edge, Firing, Label, Record
from hybrid.python_engine.runtime.state import Constraint

_Item: TypeAlias = Record | Constraint | Edge


def derive(claims: list[Claim], export: Callable[[Value], Value]) -> list[Node]:
    items: list[_Item] = []
    numbers: dict[_Item, int] = {}

    def numbered(premises: Iterable[_Item]) -> list[int]:
        unique = dict.fromkeys(premises)
        for item in unique:
            if item not in numbers:
                items.append(item)
                numbers[item] = len(items)
        return [numbers[item] for item in unique]

    nodes: list[Node] = [(NodeType.QUESTION, (), numbered(_items(claims)))]
    for item in items:
        if isinstance(item, Record):
            premises = _items(claims_of(item))
        else:
            premises = [] if item.cause is None else [item.cause]
        nodes.append((*_describe(item, export), numbered(premises)))
    return nodes


def _items(claims: list[Claim]) -> list[_Item]:
    return [
        item for claim in claims for item in (path_between(*claim) if isinstance(claim, tuple) else [claim])
    ]


def _describe(item: _Item, export: Callable[[Value], Value]) -> tuple[int, tuple[Value, ...]]:
    match item:
        case Label():
            return NodeType.LABEL, (item.value,)
        case Firing():
            return NodeType.FIRING, (item.rule.number,)
        case Check():
            return NodeType.CHECK, () if item.left is None else (export(item.left), export(item.right))
        case Constraint():
            return NodeType.CONSTRAINT, (item.table.kind.number, *map(export, item.args))
        case Edge():
            return NodeType.EQUATION, (export(item.left), export(item.right))
    return NodeType.JOINT, ()
