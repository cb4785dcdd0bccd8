"""Works out what a record rests on, and from that which labels explain it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from hybrid.compiler.plan import Path, RulePlan
from hybrid.language.cells import Cell
from hybrid.language.inspection import deref
from hybrid.language.terms import Value
from hybrid.python_engine.forest import add_equalities, path_between
from hybrid.python_engine.records import Check, Claim, Firing, Label, Record
from hybrid.python_engine.state import Constraint


def claims_of_match(rule: RulePlan, heads: tuple[Constraint, ...]) -> list[Claim]:
    """The constraints, and the equalities without which they would not match the rule's heads."""
    claims: list[Claim] = [*heads]
    for path in rule.inspected:
        if type(term := _subterm(heads, path)) is Cell:
            claims.append((term, None))
    for left, right in rule.equated:
        add_equalities(_subterm(heads, left), _subterm(heads, right), claims)
    return claims


def _subterm(heads: tuple[Constraint, ...], path: Path) -> Value:
    term = heads[path[0]].args[path[1]]
    for position in path[2:]:
        term = deref(term).args[position]
    return term


def claims_of(record: Record) -> list[Claim]:
    if isinstance(record, Firing):
        return [*claims_of_match(record.rule, record.heads), *record.reads]
    if isinstance(record, Check):
        return [*([] if record.cause is None else [record.cause]), (record.left, record.right)]
    return [*premises_of(record)]


def causes_of(claims: Iterable[Any]) -> list[Record]:
    causes = []
    for claim in claims:
        if type(claim) is tuple:
            for edge in path_between(*claim):
                if edge.cause is not None:
                    causes.append(edge.cause)
        elif type(claim) is not Constraint:
            causes.append(claim)
        elif claim.cause is not None:
            causes.append(claim.cause)
    return causes


def premises_of(record: Record) -> list[Record]:
    if record.premises is None:
        record.premises = causes_of(claims_of(record))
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
