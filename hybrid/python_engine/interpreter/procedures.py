"""A procedure runs a call: from the machine, the agenda, the firing and the arguments to the next task."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeAlias

from hybrid.builtins.registry import BUILTINS, Call, Equations
from hybrid.language.cells import Cell
from hybrid.language.inspection import cells_in, deref, unifiable
from hybrid.language.prolog_errors import GoalError, blame
from hybrid.language.terms import Term, Value
from hybrid.python_engine.choice_points import BACKTRACK, backtrack_to, first_serials, push_choice_point
from hybrid.python_engine.firing import rest_on
from hybrid.python_engine.records import Cause, Claim, Edge
from hybrid.python_engine.state import Machine, Task
from hybrid.python_engine.unification import fail, unify, unify_all

Procedure: TypeAlias = Callable[[Machine, Task, Cause, tuple[Value, ...]], Task]
Indicator: TypeAlias = tuple[str, int]


def claims_on(terms: tuple[Value, ...]) -> list[Claim]:
    """The bindings in the terms, and why a variable may be taken for the root or the eldest of its class."""
    claims: list[Claim] = []
    for cell in cells_in(*terms):
        root = cell.val
        if type(root) is not Cell:
            claims.append((cell, None))
        elif root.others:
            claims += [(cell, root), (cell, root.eldest or root)]
    return claims


def bindings_near_top(terms: tuple[Value, ...], depth: int) -> list[Claim]:
    claims: list[Claim] = []
    level = list(terms)
    for _ in range(depth):
        claims += [(term, None) for term in level if type(term) is Cell and type(term.val) is not Cell]
        compounds = [term for term in map(deref, level) if type(term) is Term and not term._ground]
        level = [arg for term in compounds for arg in term.args]
    return claims


def read(s: Machine, f: Cause, *terms: Value) -> None:
    """Makes the firing rest on how the terms look."""
    if s.recording:
        rest_on(s, f, claims_on(terms))


def solve(s: Machine, k: Task, f: Cause, equations: Equations) -> Task:
    if s.guarding is None:
        return _unify_each(s, k, f, equations)
    mark = len(s.trail)
    task = _unify_each(s, None, f, equations)  # a guard wakes nothing
    return BACKTRACK if task is BACKTRACK or binds_older(s, mark, s.session.locked) else k


def _unify_each(s: Machine, k: Task, f: Cause, equations: Equations) -> Task:
    if len(equations) == 1:
        return unify(s, equations[0][0], equations[0][1], f, k)
    return unify_all(s, [(left, right, f) for left, right in reversed(equations)], k)


def binds_older(s: Machine, mark: int, serial: int) -> bool:
    """Whether the trail, from the mark on, binds a variable made by then or joins two of them."""
    return any(isinstance(entry, Edge) and max(first_serials(entry)) <= serial for entry in s.trail[mark:])


def differ(s: Machine, k: Task, f: Cause, args: tuple[Value, ...]) -> Task:
    """`\\=`. In a guard it also holds if only binding a locked variable could make the terms equal."""
    read(s, f, *args)
    if not unifiable(*args):
        return k
    if s.guarding is None:
        return fail(s, f, k)
    before = push_choice_point(s, (None, k, f))
    are_apart = solve(s, k, f, [(args[0], args[1])]) is BACKTRACK
    backtrack_to(s, before)
    return k if are_apart else BACKTRACK


def each_answer(s: Machine, k: Task, f: Cause, answers: Iterator[Equations]) -> Task:
    return _next_answer(s, (_next_answer, k, f, answers))


def _next_answer(s: Machine, task: Task) -> Task:
    _, k, f, answers = task
    s.firings += 1  # so that a limit on firings ends any loop
    equations = next(answers, None)
    if equations is None:
        return fail(s, f, k)
    push_choice_point(s, task)
    return solve(s, k, f, equations)


def as_procedure(
    indicator: Indicator, call_in_library: Callable[[Machine, Task, Cause, Value], Task]
) -> Procedure:
    function = BUILTINS[indicator]

    def procedure(s: Machine, k: Task, f: Cause, args: tuple[Value, ...]) -> Task:
        if s.recording:
            read(s, f, *args)
        try:
            outcome = function(s.session, *[arg.val if type(arg) is Cell else arg for arg in args])
        except GoalError as error:
            blame(error, *indicator)
            raise
        if isinstance(outcome, bool):
            return k if outcome else fail(s, f, k)
        if isinstance(outcome, list):
            return solve(s, k, f, outcome)
        if isinstance(outcome, Call):
            return call_in_library(s, k, f, outcome.goal)
        return each_answer(s, k, f, outcome)

    return procedure
