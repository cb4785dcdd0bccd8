"""Control constructs, as functions that put goals together.

A goal is a task function. Its task is `(goal, k, f, environment, height)`; a cut leaves `height` choices.
"""

from __future__ import annotations

from typing import TypeAlias

from hybrid.builtins.registry import Equations
from hybrid.language.inspection import unifiable
from hybrid.language.program import Position
from hybrid.language.terms import Value, make_list
from hybrid.python_engine.choice_points import BACKTRACK, backtrack_to, cut, push_choice_point
from hybrid.python_engine.firing import rest_on
from hybrid.python_engine.interpreter.formulas import Computation
from hybrid.python_engine.interpreter.procedures import Procedure, bindings_near_top, read, solve
from hybrid.python_engine.interpreter.templates import Builder, Matcher
from hybrid.python_engine.state import Machine, Task, TaskFunction
from hybrid.python_engine.unification import fail

Goal: TypeAlias = TaskFunction


def success(s: Machine, task: Task) -> Task:
    return task[1]


def failure(s: Machine, task: Task) -> Task:
    return fail(s, task[2], task[1])


def commit(s: Machine, task: Task) -> Task:
    cut(s, task[4])
    return task[1]


def call(procedure: Procedure, arguments: Builder, position: Position | None) -> Goal:
    def goal(s: Machine, task: Task) -> Task:
        if position:
            s.position = position
        return procedure(s, task[1], task[2], arguments(task[3]))

    return goal


def matching(source: Builder, match: Matcher, depth: int) -> Goal:
    def goal(s: Machine, task: Task) -> Task:
        _, k, f, env, _ = task
        terms = (source(env),)
        if s.recording:
            rest_on(s, f, bindings_near_top(terms, depth))
        equations: Equations = []
        if not match(s, terms, env, equations):
            return fail(s, f, k)
        return solve(s, k, f, equations) if equations else k

    return goal


def assignment(slot: int, compute: Computation) -> Goal:
    """`is`, for a variable that nothing has used yet."""

    def goal(s: Machine, task: Task) -> Task:
        _, k, f, env, _ = task
        env[slot] = compute(s, f, env)
        return k

    return goal


def evaluation(result: Builder, compute: Computation) -> Goal:
    def goal(s: Machine, task: Task) -> Task:
        _, k, f, env, _ = task
        return solve(s, k, f, [(result(env), compute(s, f, env))])

    return goal


def branch(holds: Computation, then: Goal, otherwise: Goal) -> Goal:
    """A comparison binds nothing, so deciding by it takes no choice point."""

    def goal(s: Machine, task: Task) -> Task:
        _, k, f, env, height = task
        return then if holds(s, f, env) else otherwise, k, f, env, height

    return goal


def test(holds: Computation) -> Goal:
    def goal(s: Machine, task: Task) -> Task:
        _, k, f, env, _ = task
        return k if holds(s, f, env) else fail(s, f, k)

    return goal


def conjunction(first: Goal, rest: Goal) -> Goal:
    def goal(s: Machine, task: Task) -> Task:
        _, k, f, env, height = task
        return first(s, (first, (rest, k, f, env, height), f, env, height))

    return goal


def disjunction(first: Goal, second: Goal) -> Goal:
    def goal(s: Machine, task: Task) -> Task:
        _, k, f, env, height = task
        push_choice_point(s, (second, k, f, env, height))
        return first, k, f, env, height

    return goal


def if_then_else(condition: Goal, then: Goal, otherwise: Goal, *, soft: bool = False) -> Goal:
    decide = _drop_alternative if soft else commit

    def goal(s: Machine, task: Task) -> Task:
        _, k, f, env, height = task
        before = push_choice_point(s, (otherwise, k, f, env, height))
        return condition, (decide, (then, k, f, env, height), f, env, before), f, env, before + 1

    return goal


def _drop_alternative(s: Machine, task: Task) -> Task:
    _, k, _, _, before = task
    mark, floor, alternative = s.choice_points[before]
    if len(s.choice_points) == before + 1:
        cut(s, before)
    else:
        s.choice_points[before] = mark, floor, (failure, *alternative[1:])
    return k


def negation(inner: Goal) -> Goal:
    def goal(s: Machine, task: Task) -> Task:
        _, k, f, env, _ = task
        before = push_choice_point(s, (success, k, f))
        return inner, (_refute, k, f, before), f, env, before + 1

    return goal


def _refute(s: Machine, task: Task) -> Task:
    backtrack_to(s, task[3])
    return failure(s, task)


def findall(template: Builder, inner: Goal, results: Builder, tail: Builder) -> Goal:
    def collect(s: Machine, task: Task) -> Task:
        _, _, f, term, found = task
        read(s, f, term)
        found.append(s.session.copy(term))
        return BACKTRACK

    def finish(s: Machine, task: Task) -> Task:
        _, k, f, env, found = task
        return solve(s, k, f, [(results(env), make_list(found, tail(env)))])

    def goal(s: Machine, task: Task) -> Task:
        _, k, f, env, _ = task
        found: list[Value] = []
        before = push_choice_point(s, (finish, k, f, env, found))
        return inner, (collect, k, f, template(env), found), f, env, before + 1

    return goal


def catch(inner: Goal, catcher: Builder, recovery: Goal) -> Goal:
    def goal(s: Machine, task: Task) -> Task:
        _, k, f, env, _ = task
        before = push_choice_point(s, (failure, k, f))
        return inner, (_leave_catch, k, f, env, before, catcher, recovery), f, env, before + 1

    return goal


def _leave_catch(s: Machine, task: Task) -> Task:
    if len(s.choice_points) == task[4] + 1:
        cut(s, task[4])
    return task[1]


def recovery_from(s: Machine, k: Task, ball: Value) -> Task:
    """What to do about a ball that the task `k` threw, or None."""
    while k:
        if k[0] is _leave_catch:
            _, rest, f, env, before, catcher, recovery = k
            backtrack_to(s, before)
            read(s, f, pattern := catcher(env))
            if unifiable(pattern, ball):
                return solve(s, (recovery, rest, f, env, before), f, [(pattern, ball)])
        k = k[1]
    return None
