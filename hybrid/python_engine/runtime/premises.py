"""Works out what a record rests on, and from that which labels explain it."""

from __future__ import annotations

from collections.abc import Hashable

from hybrid.language.terms import Value
from hybrid.python_engine.compiler.plan import Path, RulePlan
from hybrid.python_engine.runtime.forest import edges_equating, path_between, path_to_top
from hybrid.python_engine.runtime.inspection import deref
from hybrid.python_engine.runtime.records import Check, Edge, Firing, Label, Record
from hybrid.python_engine.runtime.state import Constraint


def causes(items: list[Edge] | tuple[Constraint, ...]) -> list[Record]:
    return [item.cause for item in items if item.cause is not None]


def matching_edges(rule: RulePlan, heads: tuple[Constraint, ...]) -> list[Edge]:
    """The equations without which the constraints would not match the rule's heads."""
    edges: list[Edge] = []
    for path in rule.inspected:
        edges += path_to_top(_subterm(heads, path))
    for left, right in rule.equated:
        edges += edges_equating(_subterm(heads, left), _subterm(heads, right))
    return edges


def _subterm(heads: tuple[Constraint, ...], path: Path) -> Value:
    term = heads[path[0]].args[path[1]]
    for position in path[2:]:
        term = deref(term).args[position]
    return term


def premises_of(record: Record) -> list[Record]:
    if record.premises is None:
        if isinstance(record, Firing):
            record.premises = causes(record.heads) + causes(matching_edges(record.rule, record.heads))
        else:
            assert isinstance(record, Check)
            own = [] if record.cause is None else [record.cause]
            record.premises = own + causes(path_between(record.left, record.right))
    return record.premises


def labels_behind(record: Record) -> frozenset[Hashable]:
    labels, seen, todo = [], {record}, [record]
    while todo:
        record = todo.pop()
        if type(record) is Label:
            labels.append(record.value)
            continue
        for premise in premises_of(record):
            if premise not in seen:
                seen.add(premise)
                todo.append(premise)
    return frozenset(labels)
