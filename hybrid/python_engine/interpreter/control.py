"""The control that takes more than an instruction: call/N, catch/3, the soft cut, and Python's functions."""

from __future__ import annotations

from hybrid.language.cells import Cell
from hybrid.language.inspection import deref, resolve, unifiable
from hybrid.language.prolog_errors import instantiation_error, type_error
from hybrid.language.terms import Function, Term, Value
from hybrid.python_engine.choice_points import backtrack_to, cut, push_choice_point
from hybrid.python_engine.interpreter.procedures import follow, read, solve
from hybrid.python_engine.state import Machine, Task
from hybrid.python_engine.unification import fail


def call(s: Machine, task: Task) -> Task:
    _, k, f, goal, *more = task
    goal = follow(s, f, goal)
    while type(goal) is Term and goal.name == ":" and len(goal.args) == 2:
        goal = follow(s, f, goal.args[1])
    if type(goal) is Term:
        return s.session.procedure((goal.name, len(goal.args) + len(more))), k, f, *goal.args, *more
    if type(goal) is str:
        return s.session.procedure((goal, len(more))), k, f, *more
    raise instantiation_error() if type(goal) is Cell else type_error("callable", resolve(goal))


def _failure(s: Machine, task: Task) -> Task:
    return fail(s, task[2], task[1])


def soft_cut(s: Machine, height: int) -> None:
    mark, floor, alternative = s.choice_points[height]
    if len(s.choice_points) == height + 1:
        cut(s, height)
    else:
        s.choice_points[height] = mark, floor, (_failure, *alternative[1:3])


def catch(s: Machine, task: Task) -> Task:
    _, k, f, goal, catcher, recovery = task
    before = push_choice_point(s, (_failure, k, f))
    return call, (_leave_catch, k, f, before, catcher, recovery), f, goal


def _leave_catch(s: Machine, task: Task) -> Task:
    if len(s.choice_points) == task[3] + 1:
        cut(s, task[3])
    return task[1]


def recovery_from(s: Machine, k: Task, ball: Value) -> Task:
    """What to do about a ball that the task `k` threw, or None."""
    while k:
        if k[0] is _leave_catch:
            _, rest, f, before, catcher, recovery = k
            backtrack_to(s, before)
            read(s, f, catcher)
            if unifiable(catcher, ball):
                return solve(s, (call, rest, f, recovery), f, [(catcher, ball)])
        k = k[1]
    return None


def call_python(for_value: bool, s: Machine, task: Task) -> Task:
    _, k, f, *args = task
    function, inputs = deref(args[0]), tuple(args[1 : -1 if for_value else None])
    if type(function) is not Function:
        raise type_error("python_function", resolve(function))
    read(s, f, *inputs)
    result = s.call_function(function.call, inputs, for_value)
    if for_value:
        return solve(s, k, f, [(args[-1], result)])
    return k if result else fail(s, f, k)
