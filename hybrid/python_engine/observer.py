"""Follows the constraints of some kinds, for `find` and `changes`. No rule's code knows of it.

It catches up when it is asked. New constraints are at the ends of their tables, and the trail tells which
older ones were removed and which variables were bound. So it must hear only of what is about to leave the
trail, and of a deletion. Whatever may have changed is *touched*, and then compared with what it saw last.

An open call may yet be undone. So what it has touched stays so until a later look finds no call open.

Its maps only grow, and may list what no longer belongs. They are made anew when much of them is stale.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeAlias

from hybrid.language.cells import SETTLED, Cell
from hybrid.language.inspection import cells_in, deref, identical, term_key
from hybrid.language.terms import Term, Value
from hybrid.python_engine.records import Creation, Edge, Firing, Removal, Union
from hybrid.python_engine.state import Constraint, Machine, Table, by_id

_Index: TypeAlias = defaultdict[Hashable, list[Constraint]]
_Export: TypeAlias = Callable[[Constraint], Term]
_LEAST_STALE = 64


class Observer:
    def __init__(self, s: Machine) -> None:
        self._s = s
        self._serial, self._relisted = s.serial, s.relisted  # as at its last look with no call open
        self._pause = 0  # the machine's, when it last looked
        self._followed: dict[Table, dict[tuple[int, ...], _Index]] = {}  # with their indexes, by positions
        self._touched: set[Constraint] = set()
        self._seen: set[Constraint] = set()  # those that were live when it last looked
        # Those of them that a binding can change. With how they looked, if their kind was ever reported.
        self._open: dict[Constraint, Term | None] = {}
        self._dependents: defaultdict[Cell, set[Constraint]] = defaultdict(set)  # by the variables in them
        self._stale = 0  # how many constraints have changed since the maps were made
        self._ever_reported: set[Table] = set()
        self._reported = bytes(len(s.tables))  # for each kind, whether `changes` wants it
        # By a constraint's id: what it was and what it is, each None if it was or is not in the store.
        self._differences: dict[int, tuple[Term | None, Term | None]] = {}

    def find(self, table: Table, wanted: dict[int, Value], export: _Export) -> list[Constraint]:
        """Those with these arguments, oldest first."""
        if table not in self._followed:
            self._follow(table)
        self._catch_up(export)
        positions, indexes = tuple(wanted), self._followed[table]
        if positions not in indexes:
            index: _Index = defaultdict(list)
            for c in table.live_members():
                index[_key(c.args, positions)].append(c)
            indexes[positions] = index
        index, key = indexes[positions], _key(wanted, positions)
        if key not in index:
            return []
        index[key] = sorted({c for c in index[key] if c.live and _key(c.args, positions) == key}, key=by_id)
        return [
            c for c in index[key] if all(identical(deref(c.args[at]), deref(wanted[at])) for at in wanted)
        ]

    def changes(self, kinds: bytes, export: _Export) -> tuple[list[Term], list[Term]]:
        for table, is_wanted in zip(self._s.tables, kinds, strict=False):
            if is_wanted and table not in self._ever_reported:
                self._follow(table)
                self._ever_reported.add(table)
        self._catch_up(export)
        pairs = [pair for _, pair in sorted(self._differences.items())]
        found = [before for before, _ in pairs if before], [after for _, after in pairs if after]
        self._differences, self._reported = {}, kinds
        return found

    def note_trail(self, start: int, end: int | None = None) -> None:
        constraints: list[Constraint] = []
        roots: list[Cell] = []
        elders: list[Cell] = []
        for entry in self._s.trail[start:end]:
            if type(entry) is Firing:
                constraints += [entry.heads[at] for at in entry.rule.removed]
            elif isinstance(entry, Creation | Removal):
                constraints.append(entry.constraint)
            elif isinstance(entry, Edge):
                roots.append(entry.root)
                if type(entry) is Union:
                    elder = entry.eldest or entry.winner
                    elders += [elder] if (entry.root.eldest or entry.root).serial < elder.serial else []
            elif type(entry) is Constraint:  # this and the tuple are deferred records
                constraints.append(entry)
                roots += [entry.root] if entry.root else []
            elif type(entry) is tuple:
                roots.append(entry[0])
        self.note(constraints, [*elders, *roots, *(cell for root in roots for cell in root.others or ())])

    def note(self, constraints: Iterable[Constraint], variables: Iterable[Cell]) -> None:
        """The constraints may have come or gone, and the variables may stand for something else."""
        self._touched.update(c for c in constraints if c.id <= self._serial and c.table in self._followed)
        for cell in variables:
            if cell in self._dependents:
                self._touched |= self._dependents[cell]
                del self._dependents[cell]

    def _follow(self, table: Table) -> None:
        self._pause = 0
        self._touched.update(table.live_members())
        self._followed.setdefault(table, {})

    def _catch_up(self, export: _Export) -> None:
        s = self._s
        if s.pause and s.pause == self._pause:
            return
        self.note_trail(s.noted)
        if s.call and s.call[2] and s.call[2].deletion:
            self.note(*s.call[2].deletion.changed())
        for table in self._followed:
            self._touched.update(table.newer_members(self._serial, s.relisted - self._relisted))
        for c in sorted(self._touched, key=by_id):
            if c in self._open or (c in self._seen) != bool(c.live):
                self._look_at(c, export)
        s.noted, self._pause = s.call[0] if s.call else len(s.trail), s.pause
        if not s.call:
            self._serial, self._relisted, self._touched = s.serial, s.relisted, set()
            if self._stale > len(self._seen) + _LEAST_STALE:
                self._drop_stale()

    def _look_at(self, c: Constraint, export: _Export) -> None:
        """If something stops it, it can be repeated."""
        variables = _variables_of(c) if c.live else []
        for cell in variables:
            self._dependents[cell].add(c)
        for positions, index in self._followed[c.table].items() if c.live else ():
            index[_key(c.args, positions)].append(c)
        if self._reported[c.table.kind.number]:
            self._report(c, export)
        if variables:
            self._open[c] = export(c) if c.table in self._ever_reported else None
        self._stale += c in self._seen
        (self._seen.add if c.live else self._seen.discard)(c)
        if not variables:
            self._open.pop(c, None)
        if self._differences.get(c.id) == (None, None):
            del self._differences[c.id]

    def _report(self, c: Constraint, export: _Export) -> None:
        if c.id in self._differences:
            before = self._differences[c.id][0]
        else:
            before = self._open.get(c) or export(c) if c in self._seen else None
        self._differences[c.id] = before, export(c) if c.live else None

    def _drop_stale(self) -> None:
        dependents: defaultdict[Cell, set[Constraint]] = defaultdict(set)
        for c in self._open:
            for cell in _variables_of(c):
                dependents[cell].add(c)
        self._followed, self._dependents, self._stale = {each: {} for each in self._followed}, dependents, 0


def _key(args: Sequence[Value] | dict[int, Value], positions: tuple[int, ...]) -> Hashable:
    return tuple([term_key(deref(args[at])) for at in positions])


def _variables_of(c: Constraint) -> list[Cell]:
    """Those that can change how it looks. A class is shown as its eldest, so that one counts too."""
    cells = [cell for cell in cells_in(*c.args) if cell.level != SETTLED]
    return cells + [cell.val.eldest or cell.val for cell in cells if type(cell.val) is Cell]
