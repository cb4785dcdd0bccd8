"""Copies a part of the derivation graph out of the store, as plain data."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import islice
from typing import TypeAlias

from hybrid.language.cells import Cell
from hybrid.language.inspection import deref
from hybrid.language.terms import Term, Value
from hybrid.language.transform import Parts, compound_parts, transform
from hybrid.python_engine.forest import add_equalities, is_shown_variable, joined_paths, other_end
from hybrid.python_engine.premises import claims_of
from hybrid.python_engine.records import Check, Claim, Edge, Firing, Label, Record
from hybrid.python_engine.state import Constraint, Machine
from hybrid.store.nodes import Node, NodeType, Question

_Item: TypeAlias = Record | Constraint | Edge


def derive(
    s: Machine, question: Question, subjects: list[Value], publish: Callable[[Cell], object]
) -> list[Node]:
    """In place of a kind, the subjects begin with the constraint itself."""
    items: list[_Item] = []
    numbers: dict[_Item, int] = {}

    def numbered(premises: Iterable[_Item]) -> list[int]:
        unique = dict.fromkeys(premises)
        for item in unique:
            if item not in numbers:
                items.append(item)
                numbers[item] = len(items)
        return [numbers[item] for item in unique]

    nodes: list[Node] = [(NodeType.QUESTION, (), numbered(_items(_claims(s, question, subjects))))]
    for item in items:
        if isinstance(item, Record):
            premises = _items(claims_of(item))
        else:
            premises = [] if item.cause is None else [item.cause]
        nodes.append((*_describe(item), numbered(premises)))
    return _shown(nodes, publish)


def _claims(s: Machine, question: Question, subjects: list[Value]) -> list[Claim]:
    if question == Question.CONFLICT:
        return [] if s.conflict is None else [s.conflict]
    claims: list[Claim] = []
    if question == Question.EQUALITY:
        add_equalities(subjects[0], subjects[1], claims)
    else:
        c = subjects[0]
        claims.append(c)
        for posted, asked in zip(c.args, subjects[1:], strict=True):
            add_equalities(posted, asked, claims)
    return claims


def as_posted(term: Value, publish: Callable[[Cell], object]) -> Value:
    def parts(node: Value) -> Parts:
        if is_shown_variable(node):
            return None, publish(node)
        node = deref(node)
        return (
            compound_parts(node.name, node.args) if type(node) is Term and not node._ground else (None, node)
        )

    return transform(term, parts)


def _shown(nodes: list[Node], publish: Callable[[Cell], object]) -> list[Node]:
    """All terms are converted as one, so that each is visited only once, however many nodes share it."""
    terms = [term for kind, content, _ in nodes if kind != NodeType.LABEL for term in content]
    shown = iter(as_posted(Term("terms", *terms), publish).args)
    return [
        (kind, content if kind == NodeType.LABEL else tuple(islice(shown, len(content))), premises)
        for kind, content, premises in nodes
    ]


def _items(claims: list[Claim]) -> list[_Item]:
    return [item for claim in claims for item in (_path(*claim) if isinstance(claim, tuple) else [claim])]


def _path(left: Value, right: Value) -> list[Edge]:
    """A variable that is not shown stands for its value, and so ends a path."""
    paths: list[list[Edge]] = [[], []]
    for term, path in zip((left, right), paths, strict=True):
        while is_shown_variable(term) and term.edge is not None:
            path.append(term.edge)
            term = other_end(term.edge, term)
    return joined_paths(*paths)


def _describe(item: _Item) -> tuple[int, tuple[Value, ...]]:
    match item:
        case Label():
            return NodeType.LABEL, (item.value,)
        case Firing():
            return NodeType.FIRING, (item.rule.number,)
        case Check():
            return NodeType.CHECK, () if item.left is None else (item.left, item.right)
        case Constraint():
            return NodeType.CONSTRAINT, (item.table.kind.number, *item.args)
        case Edge():
            return NodeType.EQUATION, (item.left, item.right)
    return NodeType.JOINT, ()
