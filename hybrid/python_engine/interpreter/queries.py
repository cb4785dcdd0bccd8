"""A user's goal runs as the body of a hidden rule, so it runs again if something that it read is deleted.

A goal that waits, as dif/2 does, is the head of the same rule, stored until one of its variables is bound.
"""

from __future__ import annotations

from functools import partial

from hybrid.compiler.plan import Kind, RulePlan
from hybrid.language.cells import Cell
from hybrid.language.inspection import cells_in
from hybrid.language.program import Head, Position, Rule
from hybrid.language.terms import Term, Value, Var, make_list
from hybrid.python_engine.choice_points import BACKTRACK
from hybrid.python_engine.firing import fire
from hybrid.python_engine.interpreter.procedures import read, rely_on, solve
from hybrid.python_engine.module import HandlerModule
from hybrid.python_engine.records import Cause
from hybrid.python_engine.state import Constraint, Machine, Table, Task, by_id
from hybrid.python_engine.tables import discard, remove, store, unstored
from hybrid.python_engine.unification import equate
from hybrid.store.goals import first_prolog_goal, inputs_of
from hybrid.store.nodes import GOAL_NUMBER

_GOAL = Var("Goal")
_SOURCE = Rule(None, (Head("goal", (_GOAL,), removed=True),), "true", _GOAL, Position("<goal>", 1), "")
_RULE = RulePlan(GOAL_NUMBER, _SOURCE, (0,), (), (), (), reads_late=True, retries=True, body=())
_KIND = Kind(GOAL_NUMBER, "goal", 1, (), (), (), wakes_on_unbinding=False, prefilter=None)


def plain_inputs(module: HandlerModule, goal: Value) -> list[Task] | None:
    """For a goal of constraints and equations, which needs no rule: their tasks, without a cause yet."""
    if first_prolog_goal(goal, module.posts) is not None:
        return None
    inputs = [each if type(each) is Term else Term(each) for each in inputs_of(goal)]
    return [(module.posts.get((each.name, len(each.args)), equate), *each.args) for each in inputs]


def post_goal(s: Machine, task: Task) -> Task:
    _, k, cause, goal = task
    return _fire(s, k, unstored(s, Table(_KIND, _wake), (goal,), cause))


def suspension_table() -> Table:
    return Table(_KIND._replace(watched=(0,)), _wake)


def suspend(s: Machine, task: Task) -> Task:
    _, k, f, goal = task
    if s.guarding is not None:
        return BACKTRACK  # what is not settled yet does not hold
    c = store(s, s.session.suspensions, (goal,), f)
    if not (s.choice_points or (s.recording and f)):  # or the trail would lack it
        s.session.on_backtracking(partial(remove, c))
    return k


def find_suspensions(s: Machine, task: Task) -> Task:
    """Oldest first. The firing rests on those that it is shown."""
    _, k, f, term, result = task
    terms, found = [term], set[Constraint]()
    while terms:
        for root in {cell.val for cell in cells_in(terms.pop()) if type(cell.val) is Cell}:
            new = {c for c in root.watch if c.live and c.table is s.session.suspensions} - found
            found |= new
            terms += [c.args[0] for c in new]
    shown = sorted(found, key=by_id)
    goals = [c.args[0] for c in shown]
    read(s, f, term, *goals)
    if s.labels:
        rely_on(s, f, [*shown])
    return solve(s, k, f, [(result, make_list(goals))])


def _wake(s: Machine, task: Task) -> Task:
    _, k, c = task
    return _fire(s, k, c) if c.live else k


def _fire(s: Machine, k: Task, c: Constraint) -> Task:
    f: Cause = None
    if s.recording:
        f = fire(s, _RULE, (c,))
    elif c.live:
        discard(s, c)
    s.position = None
    return s.session.procedure(("call", 1)), k, f, *c.args
