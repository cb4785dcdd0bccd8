"""Tables of clauses that are kept as terms: dynamic predicates, and long lists of facts.

A call sees the clauses as they were when it began. So they are in linked lists, where an erased one stays
until the lists are made anew. An index is built for each set of arguments that calls come with.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, TypeAlias

from hybrid.builtins.registry import Equations
from hybrid.language.cells import Cell
from hybrid.language.inspection import EXACT, deref, term_key, unifiable
from hybrid.language.terms import Term, Value
from hybrid.python_engine.choice_points import push_choice_point
from hybrid.python_engine.interpreter.procedures import follow, read, solve
from hybrid.python_engine.records import Cause
from hybrid.python_engine.state import Machine, Task
from hybrid.python_engine.unification import fail

_UNINDEXED = 8  # up to so many clauses are simply scanned
_MOST_INDEXES = 8

_Link: TypeAlias = Any  # [clause, next link], or None
_Chain: TypeAlias = list[_Link]  # its first link and its last


class _Clause:
    __slots__ = ("added_at", "args", "erased_at", "term")

    def __init__(self, term: Term, now: int) -> None:
        self.term = term
        self.args = _arguments(term.args[0])
        self.added_at = now
        self.erased_at = math.inf


def _arguments(head: Value) -> tuple[Value, ...]:
    return head.args if type(head) is Term else ()


def _key(term: Value) -> Hashable:
    """None if a variable keeps it from having one."""
    key = term_key(deref(term))
    return None if type(key) is Cell or (type(key) is tuple and Cell in map(type, key)) else key


def _link(chain: _Chain, clause: _Clause, first: bool) -> None:
    if first or chain[0] is None:
        chain[0] = [clause, chain[0]]
        if chain[0][1] is None:
            chain[1] = chain[0]
    else:
        chain[1][1] = chain[1] = [clause, None]


class Table:
    def __init__(self, terms: Iterable[Term]) -> None:
        self.now = 0  # counts the changes
        self._count = self._erased = 0  # of the clauses that are linked
        self._all: _Chain = [None, None]
        self._open: set[int] = set()  # the arguments in which some clause has no key
        self._indexes: dict[tuple[int, ...], dict[Hashable, _Chain]] = {}
        for term in terms:
            self.add(term, first=False)

    def add(self, term: Term, *, first: bool) -> None:
        self.now += 1
        clause = _Clause(term, self.now)
        keys = [*map(_key, clause.args)]
        if None in keys and not self._open >= (keyless := {at for at, key in enumerate(keys) if key is None}):
            self._indexes = {}
            self._open |= keyless
        indexes, self._indexes = self._indexes, {}  # Ctrl-C must not leave one without the clause
        _link(self._all, clause, first)
        self._count += 1
        for positions, index in indexes.items():
            _link(index.setdefault(tuple(keys[at] for at in positions), [None, None]), clause, first)
        self._indexes = indexes

    def erase(self, clause: _Clause) -> None:
        if clause.erased_at != math.inf:  # a retract/1 still finds what went after it began
            return
        self.now += 1
        clause.erased_at = self.now
        self._erased += 1
        if 2 * self._erased > self._count + _UNINDEXED:
            standing, chain = self._standing(), [None, None]
            for each in standing:
                _link(chain, each, first=False)
            self._indexes, self._all, self._count, self._erased = {}, chain, len(standing), 0

    def _standing(self) -> list[_Clause]:
        clauses, link = [], self._all[0]
        while link:
            clause, link = link
            if clause.erased_at == math.inf:
                clauses.append(clause)
        return clauses

    def candidates(self, args: Sequence[Value]) -> _Link:
        chain = self._all
        if self._count - self._erased > _UNINDEXED:
            keys = {
                at: key for at, key in enumerate(map(_key, args)) if not (key is None or at in self._open)
            }
            if keys:
                chain = self._index(tuple(keys)).get(tuple(keys.values()), [None, None])
        while chain[0] and chain[0][0].erased_at != math.inf:
            chain[0] = chain[0][1]
        return chain[0]

    def _index(self, positions: tuple[int, ...]) -> dict[Hashable, _Chain]:
        if (index := self._indexes.get(positions)) is None:
            index = {}
            for clause in self._standing():
                key = tuple(_key(clause.args[at]) for at in positions)
                _link(index.setdefault(key, [None, None]), clause, first=False)
            kept = self._indexes if len(self._indexes) < _MOST_INDEXES else {}
            self._indexes = {**kept, positions: index}
        return index

    def call(self, s: Machine, task: Task) -> Task:
        s.firings += 1
        return _search(s, task[1], task[2], self, task[3:], None, erases=False)


def assert_clause(s: Machine, task: Task) -> Task:
    _, k, _, term, place = task
    term = s.session.copy(term)
    _table_of(s, term.args[0]).add(term, first=place == "first")
    return k


def find_clause(erases: bool, s: Machine, task: Task) -> Task:
    """clause/2 or retract/1, of a dynamic predicate."""
    _, k, f, head, body = task
    head = follow(s, f, head)
    return _search(s, k, f, _table_of(s, head), _arguments(head), body, erases)


def _table_of(s: Machine, head: Value) -> Table:
    table: Table = s.session.dynamic[(head.name, len(head.args)) if type(head) is Term else (head, 0)]
    return table


def _search(
    s: Machine, k: Task, f: Cause, table: Table, args: tuple[Value, ...], body: Value, erases: bool
) -> Task:
    """Without a body to unify, the clause's own is run."""
    read(s, f, *args)
    return _next_clause(s, (None, k, f, table.candidates(args), table.now, table, args, body, erases))


def _fitting(link: _Link, now: int, args: tuple[Value, ...]) -> _Link:
    while link:
        clause = link[0]
        if clause.added_at <= now < clause.erased_at:
            for mine, theirs in zip(args, clause.args, strict=True):
                if type(mine) is Cell:
                    mine = mine.val
                if type(mine) is Cell or type(theirs) is Cell:
                    continue
                if mine != theirs if type(mine) is type(theirs) in EXACT else not unifiable(mine, theirs):
                    break
            else:
                break
        link = link[1]
    return link


def _next_clause(s: Machine, task: Task) -> Task:
    _, k, f, link, now, table, args, body, erases = task
    if not (link := _fitting(link, now, args)):
        return fail(s, f, k)
    height = len(s.choice_points)
    if following := _fitting(link[1], now, args):
        push_choice_point(s, (_next_clause, k, f, following, *task[4:]))
    head, its_body, goal = s.session.copy(link[0].term).args
    equations: Equations = [*zip(args, _arguments(head), strict=True)]
    if body is not None:
        equations.append((body, its_body))
    elif goal != "true":
        k = s.session.procedure(("call", 2)), k, f, goal, height
    if erases and unifiable(*(Term("side", *side) for side in zip(*equations, strict=True))):
        table.erase(link[0])
    return solve(s, k, f, equations) if equations else k
