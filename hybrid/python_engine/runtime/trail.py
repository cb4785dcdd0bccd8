"""Undoes the trail, or indexes it so that its entries can be deleted in any order."""

from __future__ import annotations

from hybrid.python_engine.runtime.firing import forget
from hybrid.python_engine.runtime.premises import premises_of
from hybrid.python_engine.runtime.records import (
    Binding,
    Check,
    Edge,
    Firing,
    Label,
    Propagation,
    Reading,
    Record,
    Removal,
    Union,
)
from hybrid.python_engine.runtime.state import LISTED, NEVER_STORED, Cell, Constraint, Machine
from hybrid.python_engine.runtime.tables import FIRST_SWEEP, refile, remove, restore

LEAST_SLACK = 16
_MOST_SLACK = 4096


def undo(s: Machine, mark: int) -> None:
    """Takes back every entry from `mark` on, newest first."""
    trail = s.trail
    indexes = s.has_indexes
    for entry in reversed(trail[mark:]):
        kind = type(entry)
        if kind is Firing:
            heads = entry.heads
            removed = entry.rule.removed
            for head in removed:
                c = heads[head]
                if c.listing == LISTED and not indexes:
                    c.live = c.table.wake
                elif c.listing != NEVER_STORED:
                    restore(s, c)
            if not removed:
                forget(entry.rule, heads)
        elif kind is Binding or kind is Union:
            if entry.left.edge is entry:
                entry.left.edge = None
            elif kind is Union and entry.right.edge is entry:
                entry.right.edge = None
            root = entry.root
            root.val = root
            if root.others:
                for member in root.others:
                    member.val = root
            if kind is Union:
                winner = entry.winner
                winner.watch = entry.watch
                winner.eldest = entry.eldest
                winner.others = _truncated(winner.others, entry.size) if entry.size else None
            if indexes:
                refile(root.watch)
            if entry.cause is None:
                _unlink(entry)
        elif kind is Check:
            pass
        elif kind is Label:
            s.labels.pop(entry.value, None)
        else:
            _undo_other(s, entry)
    if s.indexed > mark:
        _unindex(s, mark)
    del trail[mark:]


def _truncated(members: list[Cell], size: int) -> list[Cell]:
    del members[size:]
    return members


def _unlink(edge: Edge) -> None:
    for end in (edge.left, edge.right):
        if type(end) is Cell and end.links:
            for at in range(len(end.links) - 1, -1, -1):
                if end.links[at] is edge:
                    del end.links[at]
                    break


def _undo_other(s: Machine, entry: object) -> None:
    match entry:
        case Constraint():
            remove(entry)
        case Removal():
            restore(s, entry.constraint)
        case Propagation():
            forget(entry.rule, entry.heads)
        case Reading():
            del premises_of(entry.firing)[entry.start :]


def _unindex(s: Machine, mark: int) -> None:
    for entry in s.trail[mark : s.indexed]:
        if isinstance(entry, Record):
            entry.undone = True
    s.indexed = mark
    s.slack = min(2 * s.slack + LEAST_SLACK, _MOST_SLACK)  # that work was wasted, so be lazier


def index(s: Machine) -> None:
    """Tells each record what rests on it."""
    entries = s.trail[s.indexed :]
    for entry in entries:
        if isinstance(entry, Record):
            entry.dependents = []
            entry.undone = False
    for entry in entries:
        if isinstance(entry, Record):
            if type(entry) is Check:
                entry.serial = s.serial = s.serial + 1
            for premise in premises_of(entry):
                _depend(entry, premise)
        elif type(entry) is Reading:
            for premise in premises_of(entry.firing)[entry.start :]:
                _depend(entry.firing, premise)
        elif isinstance(entry, Constraint | Edge) and entry.cause is not None:
            _depend(entry, entry.cause)
            if isinstance(entry, Edge):
                _link(entry)
    s.indexed = len(s.trail)


def commit(s: Machine) -> None:
    """Empties the trail. What was on it can then be deleted, but not popped."""
    if s.trail or s.frames:
        index(s)
        s.first_frame += len(s.frames)
        s.frames, s.trail, s.indexed = [], [], 0


def stands(edge: Edge) -> bool:
    return edge.cause is None or not edge.cause.undone


def _depend(dependent: Record | Constraint | Edge, premise: Record) -> None:
    dependents = premise.dependents
    dependents.append(dependent)
    if (size := len(dependents)) >= FIRST_SWEEP and not size & (size - 1):
        standing = [each for each in dependents if not (isinstance(each, Record) and each.undone)]
        if 2 * len(standing) <= size:
            premise.dependents = standing


def _link(edge: Edge) -> None:
    for end in (edge.left, edge.right):
        if type(end) is not Cell:
            continue
        if end.links is None:
            end.links = []
        end.links.append(edge)
        if (size := len(end.links)) >= 4 and not size & (size - 1):
            standing = [each for each in end.links if stands(each)]
            if 2 * len(standing) <= size:
                end.links = standing
