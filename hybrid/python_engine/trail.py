"""Undoes the trail, or links it so that its entries can be deleted in any order."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from hybrid.language.cells import Cell
from hybrid.python_engine.deferred import make_deferred_records
from hybrid.python_engine.history import forget
from hybrid.python_engine.indexes import refile
from hybrid.python_engine.occurs_check import bind_for_good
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
    SideEffect,
    Union,
    standing_dependents,
    stands,
)
from hybrid.python_engine.state import NEVER_STORED, Constraint, Machine
from hybrid.python_engine.subsumption import forget_subsumed
from hybrid.python_engine.tables import FIRST_SWEEP, remove, restore

LEAST_SLACK = 16
_MOST_SLACK = 4096
_FREED_AT_ONCE = 32
_LONG_TRAIL = 256


def undo(s: Machine, mark: int) -> None:
    """Takes back every entry from `mark` on, newest first."""
    has_indexes = s.has_indexes
    unlisted = None  # a removed constraint that takes more than a flag to restore, once it is unbound
    for entry in filter(None, s.trail[: mark - 1 if mark else None : -1]):
        if type(entry) is Constraint:  # this and the tuple are deferred records: see deferred.py
            root = entry.root
            if entry.listing or has_indexes:
                unlisted = entry
            else:
                entry.live = entry.table.wake
        elif type(entry) is tuple:
            root = entry[0]
        else:
            root = _UNDO[type(entry)](s, entry)
        if root is not None:
            root.val = root
            if root.others:
                for member in root.others:
                    member.val = root
            if has_indexes:
                refile(root.watch)
        if unlisted is not None:
            restore(s, unlisted)
            unlisted = None
    if s.deferred_from > mark:
        s.deferred_from = mark
    if s.linked > mark:
        _unlink_trail(s, mark)
    del s.trail[mark:]


def _undo_firing(s: Machine, firing: Firing) -> None:
    removed = firing.rule.removed
    for head in removed:
        if firing.heads[head].listing != NEVER_STORED:
            restore(s, firing.heads[head])
    if not removed:
        forget(firing.rule, firing.heads)


def _undo_label(s: Machine, label: Label) -> None:
    s.labels.pop(label.value, None)


def _undo_edge(s: Machine, edge: Edge) -> Cell:
    if edge.left.edge is edge:
        edge.left.edge = None
    elif type(edge) is Union and edge.right.edge is edge:
        edge.right.edge = None
    if type(edge) is Union:
        winner = edge.winner
        winner.watch = edge.watch
        winner.eldest = edge.eldest
        if not edge.size:
            winner.others = None
        elif winner.others:
            del winner.others[edge.size :]
    if edge.cause is None:
        _unlink_ends(edge)
    return edge.root


def _unlink_ends(edge: Edge) -> None:
    for end in (edge.left, edge.right):
        if type(end) is Cell and end.links:
            for at in range(len(end.links) - 1, -1, -1):
                if end.links[at] is edge:
                    del end.links[at]
                    break


def _undo_reading(s: Machine, reading: Reading) -> None:
    reading.firing.reads = reading.firing.reads[: reading.start]
    reading.firing.premises = None


# Each returns the root of a class that is to be unbound again, if any.
_UNDO: dict[type, Callable[[Machine, Any], Cell | None]] = {
    Firing: _undo_firing,
    Binding: _undo_edge,
    Union: _undo_edge,
    Label: _undo_label,
    Check: lambda s, check: None,
    Joint: lambda s, joint: None,
    Reading: _undo_reading,
    Creation: lambda s, creation: remove(creation.constraint),
    Removal: lambda s, removal: restore(s, removal.constraint),
    Propagation: lambda s, propagation: forget(propagation.rule, propagation.heads),
    SideEffect: lambda s, effect: effect.undo(),
}


def _unlink_trail(s: Machine, mark: int) -> None:
    for entry in s.trail[mark : s.linked]:
        if isinstance(entry, Record):
            entry.undone = True
    s.linked = mark
    s.slack = min(2 * s.slack + LEAST_SLACK, _MOST_SLACK)  # that work was wasted, so be lazier


def link_trail(s: Machine) -> None:
    """Tells each record what rests on it."""
    make_deferred_records(s)
    entries = s.trail[s.linked :]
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
            _link_ends(entry)
        elif type(entry) is Binding and entry.left.edge is not entry:
            bind_for_good(entry.root)
    s.linked = len(s.trail)


def commit(s: Machine) -> None:
    """Empties the trail. What was on it can then be deleted, but not popped."""
    if s.trail or s.frames:
        link_trail(s)
        if s.observer:
            s.observer.note_trail(s.noted)
        trail = s.trail
        if len(trail) > _LONG_TRAIL:
            s.stale = [s.frames, trail]
        # One assignment, so that all its memory is there before anything changes.
        s.first_frame, s.frames, s.trail = s.first_frame + len(s.frames), [], []
        s.linked = s.deferred_from = s.derived = s.noted = 0
        if s.has_subsumption:
            forget_subsumed(s, trail)
    for entries in s.stale:  # a little at a time, or one deletion would pay for all that was added
        del entries[-_FREED_AT_ONCE:]


def _depend(dependent: Record | Constraint | Edge, premise: Record) -> None:
    dependents = premise.dependents
    dependents.append(dependent)
    if (size := len(dependents)) >= FIRST_SWEEP and not size & (size - 1):
        standing = standing_dependents(premise)
        if 2 * len(standing) <= size:
            premise.dependents = standing


def _link_ends(edge: Edge) -> None:
    """Lists the edge at its variables, so that a deletion can find the rest of their tree."""
    for end in (edge.left, edge.right):
        if type(end) is not Cell:
            continue
        if end.links is None:
            end.links = []
        end.links.append(edge)
        if (size := len(end.links)) >= 4 and not size & (size - 1):
            standing = [each for each in end.links if stands(each.cause)]
            if 2 * len(standing) <= size:
                end.links = standing
