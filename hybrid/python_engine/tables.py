"""Where constraints are kept: their table, and the variables that they watch.

Watch lists are sorted by id. A removed constraint leaves its indexes at once, but stays in other lists until
one is swept, so that putting it back is usually just a flag.
"""

from __future__ import annotations

from bisect import bisect_left
from functools import lru_cache

from hybrid.language.cells import SETTLED, Cell
from hybrid.language.inspection import cells_in, deref
from hybrid.language.terms import Term, Value
from hybrid.python_engine.indexes import file, unfile
from hybrid.python_engine.occurs_check import settle
from hybrid.python_engine.records import Cause, Creation, Removal
from hybrid.python_engine.state import DROPPED, LISTED, NEVER_STORED, Constraint, Machine, Table, by_id

SHORT_WATCH = 32  # a longer watch list is not scanned for partners: an index is built instead
FIRST_SWEEP = 16


def unstored(s: Machine, table: Table, args: tuple[Value, ...], cause: Cause) -> Constraint:
    """An active constraint that a rule removes before it was stored. A deletion may yet bring it back."""
    c = Constraint()
    c.args = args
    c.id = s.serial = s.serial + 1
    c.cause = cause
    c.table = table
    c.live = c.history = None
    c.keys = ()
    c.never_woken = c.was_woken = c.has_absorbed = False
    c.listing = NEVER_STORED
    if table.fire_directly:
        c.cells = (*map(_as_cell, args),)
    return c


def _as_cell(term: Value) -> Cell:
    if type(term) is Cell:
        return term
    return _shared_cell_with(term) if type(term) is int else _cell_with(term)


def _cell_with(value: Value) -> Cell:
    """It is no variable of the store, and has no other field."""
    cell = Cell()
    cell.val = value
    return cell


_shared_cell_with = lru_cache(_cell_with)  # a few integers recur in most constraints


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
    remove(c)


def restore(s: Machine, c: Constraint) -> None:
    """Puts a removed constraint back, also into the lists that have let go of it."""
    table, was_live = c.table, c.live
    c.live = table.wake
    if c.listing != LISTED:  # also if it is live, as an error may have stopped this
        s.relisted += 1
        table.members.append(c)
        if len(table.members) > table.sweep_at:
            sweep_members(table)
        rewatch(s, c)
        c.listing = LISTED
    if table.indexes and not was_live:
        file(c)


def remove(c: Constraint) -> None:
    if c.live:
        c.live = None
        if c.table.indexes:
            unfile(c)


def all_live(tables: list[Table]) -> set[Constraint]:
    return {c for table in tables for c in table.members if c.live}


def rewatch(s: Machine, c: Constraint) -> None:
    for position in c.table.watched:
        watch(s, c, c.args[position])


def watch(s: Machine, c: Constraint, term: Value) -> None:
    if type(term) is Cell and type(term.val) is not Term:
        watch_cell(s, c, term)
    elif type(term) is Cell or (type(term) is Term and not term._ground):
        for cell in cells_to_watch(term):
            watch_cell(s, c, cell)


def cells_to_watch(term: Value) -> list[Cell]:
    """If none can change, the term is marked so. Each tail of a list may be the next to be asked about."""
    cells = list(cells_in(term))
    if any(cell.level != SETTLED for cell in cells):
        return cells
    if type(value := deref(term)) is Term and not value._ground:
        settle(value)
    return []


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


def drop_removed(table: Table) -> None:
    """After a roll-back. What the call made is at the ends of the lists, which takes no copy to cut off."""
    for c in reversed(table.members):
        if table.watched and not c.live:
            for cell in cells_in(*(c.args[position] for position in table.watched)):
                _trim(cell.own)
                if type(cell.val) is Cell:
                    _trim(cell.val.watch)
    _trim(table.members)
    sweep_members(table)


def _trim(constraints: list[Constraint]) -> None:
    while constraints and not constraints[-1].live:
        constraints[-1].listing = DROPPED
        constraints.pop()
