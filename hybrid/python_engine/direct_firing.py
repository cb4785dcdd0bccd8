"""Direct firing: runs rules such as `or(0, X, Y) <=> Y = X` without an activation, and defers their records.

A search pops nearly all that it does without asking why, so in a frame most records would be made for
nothing. See plan.DirectFiring for the rules that qualify, and deferred.py for what is left on the trail.

Each kind has a generated `fire_directly(s, c, depth)`. It wakes `c` by such rules alone, and through
`bind_and_wake` the constraints that this wakes in turn, up to `depth` levels down. It returns those that it
left unwoken, if any. Unless there is a conflict, the first of them needs an ordinary activation.
"""

from __future__ import annotations

from hybrid.compiler.plan import RulePlan
from hybrid.language.cells import Cell
from hybrid.language.terms import Value
from hybrid.python_engine.forest import reroot
from hybrid.python_engine.records import Cause, new_firing
from hybrid.python_engine.state import Constraint, Machine, Task
from hybrid.python_engine.unification import Unwoken, bind_and_wake, join, schedule

_DEEPEST = 32  # each level takes a few frames of Python's stack


def wake_directly(s: Machine, task: Task) -> Task:
    _, k, c = task
    if not c.live:
        return k
    if not (s.in_frame and s.direct_wake):
        return c.live, k, c
    mark = len(s.trail)
    return _finish(s, mark, c.table.fire_directly(s, c, _DEEPEST), k)


def bind_directly(s: Machine, left: Cell, right: Value, cause: Cause) -> Task:
    """An input such as `X = 1`, which is what a search adds, is deferred like the equation of a firing."""
    root = left.val
    if left.edge is not None:  # not deferred: it outlasts the input, and `why` follows the tree
        reroot(left)
    s.trail += (root, cause, left, right), None
    mark = len(s.trail)
    return _finish(s, mark, bind_and_wake(s, root, right, root.watch, _DEEPEST), None)


def join_directly(s: Machine, c: Constraint, rule: RulePlan, left: Cell, right: Cell, depth: int) -> Unwoken:
    """Fires a rule that equates two unbound variables. It is not deferred: undoing it needs the Union."""
    firing = new_firing(rule, (c,), (), None)
    s.trail.append(firing)
    c.live = None
    return join(s, left, right, left.val, right.val, firing, depth)


def _finish(s: Machine, mark: int, unwoken: Unwoken, k: Task) -> Task:
    """Counts the firings since the trail had this length, and leaves the rest to the agenda."""
    s.firings += (len(s.trail) - mark) // 2  # each takes two entries
    if not unwoken:
        return k
    if s.conflict is not None:
        s.suspended = schedule, unwoken, k  # deferred like the conflict itself
        return None
    first = schedule(s, unwoken, k)
    if first is k:
        return k
    _, k, c = first
    return c.live, k, c
