"""Equations. A function that takes the agenda `k` returns it with the woken constraints in front."""

from __future__ import annotations

from collections.abc import Iterator
from operator import attrgetter

from hybrid.language.cells import Cell
from hybrid.language.inspection import same_atomic, same_functor
from hybrid.language.terms import Term, Value
from hybrid.python_engine.choice_points import BACKTRACK, first_serials
from hybrid.python_engine.forest import add_to_forest, is_shown_variable
from hybrid.python_engine.indexes import refile
from hybrid.python_engine.occurs_check import bind_for_good, check_occurrence
from hybrid.python_engine.premises import causes_of
from hybrid.python_engine.records import Binding, Cause, Edge, Union, new_check, new_edge
from hybrid.python_engine.state import Constraint, Machine, Task, by_id
from hybrid.python_engine.tables import cells_to_watch, watch_cell

Equation = tuple[Value, Value, Cause]
# The constraints still to be woken, in order. Each watch list comes with the last of it that has been woken.
Unwoken = list[tuple[list[Constraint], Constraint | None]] | None
_by_kind = attrgetter("table.kind.number")
_is_live = attrgetter("live")


def unify(s: Machine, left: Value, right: Value, cause: Cause, k: Task) -> Task:
    x = left.val if type(left) is Cell else left
    y = right.val if type(right) is Cell else right
    if x is y or not (type(x) is Cell or type(y) is Cell):
        return _compare(s, left, right, x, y, cause, k)
    if s.guarding is not None and _are_locked(s, x, y):
        return BACKTRACK
    if type(y) is not Cell:
        return schedule(s, _bind(s, left, right, x, y, cause), k)
    if type(x) is not Cell:
        return schedule(s, _bind(s, right, left, y, x, cause), k)
    return schedule(s, join(s, left, right, x, y, cause, 0), k)


def _are_locked(s: Machine, *sides: Value) -> bool:
    """Whether the running guard may bind none of the classes among them."""
    return all((each.eldest or each).serial <= s.session.locked for each in sides if type(each) is Cell)


def bind_and_wake(s: Machine, root: Cell, val: Value, watchers: list[Constraint], depth: int) -> Unwoken:
    """Points a class at a value or another root. The caller has put that on the trail, if it must be there.

    With a `depth`, it wakes the watchers by direct firing as far as that goes.
    """
    root.val = val
    if root.others:
        for member in root.others:
            member.val = val
    if s.has_indexes:
        refile(root.watch)
    if not depth:
        return [(watchers, None)]
    for c in watchers:
        if c.live is not None:
            fire_directly = c.table.fire_directly
            unwoken: Unwoken = fire_directly(s, c, depth - 1)
            if unwoken:
                unwoken.append((watchers, c))
                return unwoken
    return None


def schedule(s: Machine, unwoken: Unwoken, k: Task) -> Task:
    """Puts the wake-ups on the agenda."""
    direct_wake = s.in_frame and s.direct_wake
    for watchers, reached in reversed(unwoken or ()):
        if s.wakes_by_kind and len(watchers) > 1:
            watchers = sorted(watchers, key=_by_kind)
        for c in reversed(watchers):
            if c is reached:
                break
            if c.live:
                k = direct_wake or c.live, k, c
    return k


def _compare(s: Machine, left: Value, right: Value, x: Value, y: Value, cause: Cause, k: Task) -> Task:
    """An equation with no variable to bind at its top."""
    if x is not y:
        if type(x) is not int or type(y) is not int:
            return unify_all(s, [(left, right, cause)], k)
        if x != y:
            return fail(s, cause, k, left, right)
    _keep(s, left, right, cause)
    return k


def equate(s: Machine, task: Task) -> Task:
    _, k, cause, left, right = task
    return unify(s, left, right, cause, k)


def unify_all(s: Machine, todo: list[Equation], k: Task) -> Task:
    """Solves the equations, last one first, before any constraint wakes."""
    woken: list[Task] = []
    opened = set()
    while todo:
        left, right, cause = todo.pop()
        x = left.val if type(left) is Cell else left
        y = right.val if type(right) is Cell else right
        if type(x) is Cell or type(y) is Cell or x is y:
            if (wake_ups := unify(s, left, right, cause, None)) is BACKTRACK:
                return BACKTRACK
            woken += tasks_of(wake_ups)
        elif same_functor(x, y):
            cause = _keep(s, left, right, cause)
            # Opening a pair once is enough, unless a label may take that once away.
            if (pair := (id(x), id(y))) not in opened or (s.recording and not (x._ground and y._ground)):
                opened.add(pair)
                todo += [(a, b, cause) for a, b in zip(reversed(x.args), reversed(y.args), strict=True)]
        elif same_atomic(x, y):
            _keep(s, left, right, cause)
        else:
            unsolved = [(equate, None, why, a, b) for a, b, why in reversed(todo)]
            return fail(s, cause, chain(unsolved + woken, k), left, right)
    return chain(woken, k)


def tasks_of(k: Task) -> Iterator[Task]:
    while k:
        yield k
        k = k[1]


def chain(tasks: list[Task], k: Task) -> Task:
    for task in reversed(tasks):
        k = (task[0], k, *task[2:])
    return k


def fail(s: Machine, cause: Cause, k: Task, left: Value = None, right: Value = None) -> Task:
    """Backtracks if it can. Otherwise it makes the store inconsistent and sets the agenda aside."""
    check = new_check(left, right, cause)
    s.trail.append(check)
    if s.choice_points:
        return BACKTRACK
    s.conflict = check
    s.suspended = k
    return None


def _keep(s: Machine, left: Value, right: Value, cause: Cause) -> Cause:
    """Keeps an equation that binds nothing now, if a deletion could change that."""
    if not s.recording or left is right or not (is_shown_variable(left) or is_shown_variable(right)):
        return cause
    if s.in_frame or causes_of([(left, right)]):
        cause = new_check(left, right, cause)
        s.trail.append(cause)
    return cause


def _bind(s: Machine, left: Cell, right: Value, root: Cell, value: Value, cause: Cause) -> Unwoken:
    if type(value) is Term and not value._ground:
        check_occurrence(s, root, value)
        if root.watch and s.guarding is None:
            _pass_on_watchers(s, root, value)
    if s.recording or (root.eldest or root).serial <= s.floor:
        _record(s, new_edge(Binding, left, right, root, cause))
    else:
        bind_for_good(root)
    return bind_and_wake(s, root, value, root.watch, 0)


def _pass_on_watchers(s: Machine, root: Cell, value: Term) -> None:
    """The class's watchers must also watch the variables of the value that it gets."""
    if watchers := [c for c in root.watch if c.live]:
        inner = cells_to_watch(value)
        for c in watchers:
            for cell in inner:
                watch_cell(s, c, cell)


def _is_unknown(root: Cell) -> bool:
    """Whether no variable, user or constraint has to do with it."""
    return not (root.others or hasattr(root, "owner") or any(map(_is_live, root.watch)))


def join(s: Machine, left: Cell, right: Cell, loser: Cell, winner: Cell, cause: Cause, depth: int) -> Unwoken:
    """Joins the smaller class to the larger."""
    losers, others = loser.others or (), winner.others or []
    if len(losers) > len(others) or (not s.recording and _is_unknown(winner) and not _is_unknown(loser)):
        return join(s, right, left, winner, loser, cause, depth)
    if not s.recording and not hasattr(right, "owner"):  # no explanation needs the way through it
        right = winner
    union = new_edge(Union, left, right, loser, cause)
    union.winner = winner
    union.size = len(others)
    union.watch = winner.watch
    union.eldest = winner.eldest
    _record(s, union)
    others.append(loser)
    others += losers
    winner.others = others
    eldest = loser.eldest or loser
    if eldest.serial < (winner.eldest or winner).serial:
        winner.eldest = eldest
    woken = []  # unless both classes are watched, no rule can see that they met
    if moved := [*filter(_is_live, loser.watch)]:
        if stayed := [*filter(_is_live, winner.watch)]:
            moved = woken = sorted({*stayed, *moved}, key=by_id)
        winner.watch = moved
    return bind_and_wake(s, loser, winner, woken, depth)


def _record(s: Machine, edge: Edge) -> None:
    """Puts an edge on the trail and into the proof forest, as far as anything will look for it there."""
    if edge.cause is not None and s.recording:
        s.trail.append(edge)
        add_to_forest(edge)
        return
    edge.cause = None
    if min(first_serials(edge)) <= s.floor:
        s.trail.append(edge)
    if s.recording or type(edge) is Union:  # without labels, no path to a value will ever have a cause
        add_to_forest(edge)
        for end in (edge.left, edge.right):  # no commit will link it
            if type(end) is Cell:
                end.links = end.links or []
                end.links.append(edge)
