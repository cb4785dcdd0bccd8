"""Predicates that are defined by clauses, and how a call picks among them."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import NamedTuple

from hybrid.builtins.registry import Equations
from hybrid.language.inspection import deref
from hybrid.language.program import Position
from hybrid.language.terms import Term, Value, Var, variables_of
from hybrid.python_engine.choice_points import push_choice_point
from hybrid.python_engine.firing import rest_on
from hybrid.python_engine.interpreter.compiler import GoalCompiler, Lookup
from hybrid.python_engine.interpreter.control import Goal
from hybrid.python_engine.interpreter.first_uses import FirstUses
from hybrid.python_engine.interpreter.procedures import bindings_near_top, solve
from hybrid.python_engine.interpreter.templates import Environment, Matcher, Template
from hybrid.python_engine.records import Cause
from hybrid.python_engine.state import Machine, Task, fresh
from hybrid.python_engine.unification import fail

_UNINDEXED = 8  # up to so many clauses are simply scanned


def _key(args: tuple[Value, ...]) -> Hashable:
    """What the first argument must share with a clause's, or None for a variable."""
    first = deref(args[0]) if args else None
    if type(first) is Term:
        return first.name, len(first.args)
    return None if isinstance(first, Var) else first


class _Code(NamedTuple):
    initial: Environment
    match: Matcher
    depth: int
    unmatched: list[int]  # the slots of the variables that the body needs made
    body: Goal | None


class Clause:
    def __init__(
        self, args: tuple[Value, ...], body: Value, lookup: Lookup, position: Position | None
    ) -> None:
        self.args = args
        self.body = body
        self.key = _key(args)
        self.erased_at = math.inf  # in its predicate's count of erasures
        self._lookup = lookup
        self._position = position

    @cached_property
    def code(self) -> _Code:
        template = Template()
        match = template.matcher(self.args)
        depth = template.depth
        first_uses = FirstUses(self.body, known=variables_of(*self.args))
        unmatched = template.introduce(self.body, but=first_uses.variables)
        compiler = GoalCompiler(self._lookup, template, self._position)
        body = None if self.body == "true" else compiler.compile(first_uses.body)
        return _Code(template.initial, match, depth, unmatched, body)


class Predicate:
    """A call sees the clauses as they were when it began. So lists of them only ever grow at the end."""

    def __init__(self) -> None:
        self._clauses: list[Clause] = []
        self._by_key: dict[Hashable, list[Clause]] = {}
        self._erasures = 0
        self._erased = 0  # among those listed

    def add(self, clause: Clause, *, first: bool = False) -> None:
        if first:
            self._clauses = [clause, *self._clauses]
            self._by_key[clause.key] = [clause, *self._by_key.get(clause.key, ())]
        else:
            self._clauses.append(clause)
            self._by_key.setdefault(clause.key, []).append(clause)

    def erase(self, clause: Clause) -> None:
        self._erasures += 1
        self._erased += 1
        clause.erased_at = self._erasures
        if 2 * self._erased > len(self._clauses):
            standing = [each for each in self._clauses if each.erased_at == math.inf]
            self._clauses, self._by_key, self._erased = [], {}, 0
            for each in standing:
                self.add(each)

    def _candidates(self, key: Hashable) -> list[Clause]:
        if key is None or len(self._clauses) <= _UNINDEXED or None in self._by_key:
            return self._clauses
        return self._by_key.get(key, [])

    def clauses_for(self, args: tuple[Value, ...]) -> Iterator[Clause]:
        key, now = _key(args), self._erasures
        clauses = self._candidates(key)
        at, end = 0, len(clauses)
        while (at := _next_candidate(clauses, at, end, key, now)) < end:
            yield clauses[at]
            at += 1

    def call(self, s: Machine, k: Task, f: Cause, args: tuple[Value, ...]) -> Task:
        key, now = _key(args), self._erasures
        clauses = self._candidates(key)
        if s.recording:
            rest_on(s, f, bindings_near_top(args[:1], 1))
        at = _next_candidate(clauses, 0, len(clauses), key, now)
        return _try_clauses(s, (None, k, f, args, clauses, at, len(clauses), key, now))


def _next_candidate(clauses: list[Clause], at: int, end: int, key: Hashable, now: int) -> int:
    while at < end:
        clause = clauses[at]
        if clause.erased_at > now and (key is None or clause.key is None or clause.key == key):
            break
        at += 1
    return at


def _try_clauses(s: Machine, task: Task) -> Task:
    _, k, f, args, clauses, at, end, key, now = task
    s.firings += 1  # so that a limit on firings ends any loop
    while at < end:
        initial, match, depth, unmatched, body = clauses[at].code
        at = _next_candidate(clauses, at + 1, end, key, now)
        if s.recording:
            rest_on(s, f, bindings_near_top(args, depth))
        env = initial.copy()
        equations: Equations = []
        if not match(s, args, env, equations):
            continue
        height = len(s.choice_points)
        if at < end:
            push_choice_point(s, (_try_clauses, k, f, args, clauses, at, end, key, now))
        if body is not None:
            for slot in unmatched:
                env[slot] = fresh(s)
            k = (body, k, f, env, height)
        return solve(s, k, f, equations) if equations else k
    return fail(s, f, k)
