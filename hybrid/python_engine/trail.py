"""Undoes the trail, or indexes it so that its entries can be deleted in any order."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from hybrid.python_engine.firing import forget
from hybrid.python_engine.premises import causes_of, premises_of
from hybrid.python_engine.records import (
    Binding,
    Check,
    Creation,
    Edge,
    Firing,
    Joint,
    Label,
    Propagation,
    Reading,
    Record,
    Removal,
    ShortcutBinding,
    ShortcutCheck,
    SideEffect,
    Union,
)
from hybrid.python_engine.sketches import flesh_out, with_causes
from hybrid.python_engine.state import NEVER_STORED, Cell, Constraint, Machine
from hybrid.python_engine.tables import FIRST_SWEEP, refile, remove, restore

LEAST_SLACK = 16
_MOST_SLACK = 4096
_FREED_AT_ONCE = 32
_LONG_TRAIL = 256


def undo(s: Machine, mark: int) -> None:
    """Takes back every entry from `mark` on, newest first."""
    trail = s.trail
    indexes = s.has_indexes
    for entry in trail[: mark - 1 if mark else None : -1]:
        if type(entry) is Constraint:
            if entry.listing or indexes:
                _undo_sketch(s, entry)
                continue
            entry.live = entry.table.wake
        elif type(entry) is not Label:
            _UNDO[type(entry)](s, entry)
            continue
        elif s.labels.pop(entry.value, None) and indexes:
            _undo_sketch(s, entry)
        if (root := entry.root) is not None:
            root.val = root
            if root.others:
                for member in root.others:
                    member.val = root
    if s.fleshed > mark:
        s.fleshed = mark
    if s.linked > mark:
        _unlink_trail(s, mark)
    del trail[mark:]


def _undo_sketch(s: Machine, entry: Constraint | Label) -> None:
    """The way that also keeps up lists and indexes."""
    if entry.root is not None:
        _unbind(s, entry.root)
    if type(entry) is Constraint:
        restore(s, entry)


def _unbind(s: Machine, root: Cell) -> None:
    root.val = root
    if root.others:
        for member in root.others:
            member.val = root
    if s.has_indexes:
        refile(root.watch)


def _undo_firing(s: Machine, firing: Firing) -> None:
    removed = firing.rule.removed
    for head in removed:
        c = firing.heads[head]
        if not (c.listing or s.has_indexes):
            c.live = c.table.wake
        elif c.listing != NEVER_STORED:
            restore(s, c)
    if not removed:
        forget(firing.rule, firing.heads)


def _undo_edge(s: Machine, edge: Edge) -> None:
    if edge.left.edge is edge:
        edge.left.edge = None
    elif type(edge) is Union and edge.right.edge is edge:
        edge.right.edge = None
    _unbind(s, edge.root)
    if type(edge) is Union:
        winner = edge.winner
        winner.watch = edge.watch
        winner.eldest = edge.eldest
        if not edge.size:
            winner.others = None
        elif winner.others:
            del winner.others[edge.size :]
    if edge.cause is None:
        _unlink(edge)


def _undo_shortcut(s: Machine, effect: Any) -> None:
    if type(effect) is ShortcutBinding:
        _undo_edge(s, effect)
    if type(effect.cause) is Label:
        s.labels.pop(effect.cause.value, None)
    else:
        restore(s, effect.cause.heads[0])


def _unlink(edge: Edge) -> None:
    for end in (edge.left, edge.right):
        if type(end) is Cell and end.links:
            for at in range(len(end.links) - 1, -1, -1):
                if end.links[at] is edge:
                    del end.links[at]
                    break


def _undo_reading(s: Machine, reading: Reading) -> None:
    reading.firing.reads = reading.firing.reads[: reading.start]
    reading.firing.premises = None


_UNDO: dict[type, Callable[[Machine, Any], None]] = {
    Firing: _undo_firing,
    Binding: _undo_edge,
    Union: _undo_edge,
    ShortcutBinding: _undo_shortcut,
    ShortcutCheck: _undo_shortcut,
    Reading: _undo_reading,
    Creation: lambda s, creation: remove(creation.constraint),
    Removal: lambda s, removal: restore(s, removal.constraint),
    Propagation: lambda s, propagation: forget(propagation.rule, propagation.heads),
    Check: lambda s, check: None,
    Joint: lambda s, joint: None,
    SideEffect: lambda s, effect: effect.undo(),
}


def _unlink_trail(s: Machine, mark: int) -> None:
    for entry in with_causes(s.trail[mark : s.linked]):
        if isinstance(entry, Record):
            entry.undone = True
    s.linked = mark
    s.slack = min(2 * s.slack + LEAST_SLACK, _MOST_SLACK)  # that work was wasted, so be lazier


def index(s: Machine) -> None:
    """Tells each record what rests on it."""
    flesh_out(s)
    entries = s.trail[s.linked :]
    if s.has_shortcuts:
        entries = list(with_causes(entries))
    for entry in entries:
        if isinstance(entry, Record):
            entry.dependents = []
            entry.undone = False
    for entry in entries:
        if isinstance(entry, Record):
            if isinstance(entry, Check):
                entry.serial = s.serial = s.serial + 1
            for premise in premises_of(entry):
                _depend(entry, premise)
        elif type(entry) is Reading:
            for premise in causes_of(entry.firing.reads[entry.start :]):
                _depend(entry.firing, premise)
        elif type(entry) is Creation and entry.constraint.cause is not None:
            _depend(entry.constraint, entry.constraint.cause)
        elif isinstance(entry, Edge) and entry.cause is not None:
            _depend(entry, entry.cause)
            _link(entry)
    s.linked = len(s.trail)


def commit(s: Machine) -> None:
    """Empties the trail. What was on it can then be deleted, but not popped."""
    if s.trail or s.frames:
        index(s)
        s.first_frame += len(s.frames)
        if len(s.trail) > _LONG_TRAIL:
            s.stale = [s.frames, s.trail]
        s.frames, s.trail, s.linked, s.fleshed = [], [], 0, 0
    for entries in s.stale:  # a little at a time, or one deletion would pay for all that was added
        del entries[-_FREED_AT_ONCE:]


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
