"""Where constraints are kept and found: their table, the variables they watch, and hash indexes.

Watch lists and buckets are sorted by id. A removed constraint leaves its buckets at once, but stays in other
lists until one is swept, so that putting it back is usually just a flag.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Hashable, Iterable
from operator import attrgetter
from typing import Any

from hybrid.language.terms import Term, Value
from hybrid.python_engine.inspection import cells_in
from hybrid.python_engine.records import Cause, Creation, Removal
from hybrid.python_engine.state import DROPPED, LISTED, NEVER_STORED, Cell, Constraint, Machine, Table

SHORT_WATCH = 32  # a longer watch list is not scanned for partners: an index is built instead
NEWEST = 1 << 60  # above every id
FIRST_SWEEP = 16

by_id = attrgetter("id")


def unstored(s: Machine, table: Table, args: tuple[Value, ...], cause: Cause) -> Constraint:
    """An active constraint that a rule removes before it was stored. A deletion may yet bring it back."""
    c = Constraint()
    c.args = args
    c.id = s.serial = s.serial + 1
    c.cause = cause
    c.table = table
    c.live = c.history = None
    c.keys = ()
    c.never_woken = False
    c.listing = NEVER_STORED
    return c


def store(s: Machine, table: Table, args: tuple[Value, ...], cause: Cause) -> Constraint:
    c = unstored(s, table, args, cause)
    c.listing = LISTED
    if (cause is not None and s.recording) or s.choice_points:
        creation = Creation()
        creation.constraint = c
        s.trail.append(creation)
    c.live = table.wake
    table.members.append(c)
    if len(table.members) > table.sweep_at:
        sweep_members(table)
    c.never_woken = not s.labelled
    for position in table.watched:
        if type(args[position]) is not int:
            watch(s, c, args[position])
    if table.indexes:
        file(c)
    return c


def discard(s: Machine, c: Constraint) -> None:
    """Removes a constraint for good."""
    if c.id <= s.floor:
        s.trail.append(Removal(c))
    c.live = None
    if c.table.indexes:
        unfile(c)


def restore(s: Machine, c: Constraint) -> None:
    """Puts a removed constraint back, also into the lists that have let go of it."""
    if c.live:
        return
    table = c.table
    c.live = table.wake
    if c.listing != LISTED:
        table.members.append(c)
        c.listing = LISTED
        if len(table.members) > table.sweep_at:
            sweep_members(table)
        rewatch(s, c)
    if table.indexes:
        file(c)


def remove(c: Constraint) -> None:
    if c.live:
        c.live = None
        if c.table.indexes:
            unfile(c)


def live_members(table: Table) -> list[Constraint]:
    return sorted({c for c in table.members if c.live}, key=by_id)


def all_live(s: Machine) -> list[Constraint]:
    return sorted({c for table in s.tables for c in table.members if c.live}, key=by_id)


def rewatch(s: Machine, c: Constraint) -> None:
    for position in c.table.watched:
        watch(s, c, c.args[position])


def watch(s: Machine, c: Constraint, term: Value) -> None:
    if type(term) is Cell and type(term.val) is not Term:
        watch_cell(s, c, term)
    elif type(term) is Cell or (type(term) is Term and not term._ground):
        for cell in cells_in(term):
            watch_cell(s, c, cell)


def watch_cell(s: Machine, c: Constraint, cell: Cell) -> None:
    root = cell.val
    if type(root) is Cell:
        c.never_woken = False
        _enlist(cell.own, c)
        if root.watch is not cell.own:
            _enlist(root.watch, c)
    elif s.recording or s.deleting:  # the binding may be deleted
        _enlist(cell.own, c)


def _enlist(watchers: list[Constraint], c: Constraint) -> None:
    if not watchers or watchers[-1].id < c.id:
        watchers.append(c)
    else:
        at = bisect_left(watchers, c.id, key=by_id)
        if watchers[at] is c:
            return
        watchers.insert(at, c)
    if not (size := len(watchers)) & (size - 1):
        _sweep(watchers)


def _sweep(constraints: list[Constraint]) -> None:
    """For a list that has doubled. It acts only if it can halve it, so the cost amortises."""
    if len(constraints) < FIRST_SWEEP:
        return
    live = list({c: None for c in constraints if c.live})
    if 2 * len(live) <= len(constraints):
        for c in constraints:
            if not c.live:
                c.listing = DROPPED
        constraints[:] = live


def sweep_members(table: Table) -> None:
    _sweep(table.members)
    table.sweep_at = 2 * len(table.members) + 4 * FIRST_SWEEP


def file(c: Constraint) -> None:
    keys: list[Hashable] = []
    c.keys = keys
    for key_of, buckets in c.table.indexes:
        key = key_of(c.args)
        keys.append(key)
        bucket = buckets.get(key)
        if bucket is None:
            buckets[key] = [c]
        elif bucket[-1].id < c.id:
            bucket.append(c)
        else:
            bucket.insert(bisect_left(bucket, c.id, key=by_id), c)


def unfile(c: Constraint) -> None:
    keys = [key_of(c.args) for key_of, _ in c.table.indexes] if c.keys is None else c.keys
    at = 0
    for _, buckets in c.table.indexes:
        bucket = buckets[keys[at]]
        if len(bucket) == 1:
            del buckets[keys[at]]
        elif bucket[-1] is c:
            bucket.pop()
        else:
            del bucket[bisect_left(bucket, c.id, key=by_id)]
        at += 1  # noqa: SIM113 (enumerate is slower)


def refile(watchers: list[Constraint]) -> None:
    """Keys hold values and roots, so they change with them."""
    for c in watchers:
        if c.live and c.table.indexes:
            unfile(c)
            file(c)


def build_index(s: Machine, number: int) -> dict[Hashable, list[Constraint]]:
    table, key_of = s.tables[s.plan.indexes[number].kind], s.key_functions[number]
    buckets: dict[Hashable, list[Constraint]] = {}
    for c in live_members(table):
        key = key_of(c.args)
        if c.keys is not None:
            c.keys = [*c.keys, key] if table.indexes else [key]
        buckets.setdefault(key, []).append(c)
    s.has_indexes = True
    s.swift = False
    table.indexes.append((key_of, buckets))
    s.indexes[number] = buckets
    return buckets


def drop_indexes(s: Machine) -> None:
    """For when an interrupt may have left one half changed."""
    for table in s.tables:
        table.indexes = []
    s.indexes = [None] * len(s.indexes)
    s.has_indexes = False


def older(candidates: list[Constraint] | tuple[()], limit: int) -> Iterable[Constraint]:
    """The candidates with an id below the limit, newest first."""
    if not candidates or candidates[0].id >= limit:
        return ()
    iterator: Any = reversed(candidates)
    if candidates[-1].id >= limit:
        iterator.__setstate__(bisect_left(candidates, limit, key=by_id) - 1)
    return iterator  # type: ignore[no-any-return]
