"""Equations. Each function takes the agenda `k` and returns it with the woken constraints in front."""

from __future__ import annotations

from collections.abc import Iterator
from operator import attrgetter

from hybrid.compiler.plan import RulePlan
from hybrid.language.prolog_errors import cyclic_term_error
from hybrid.language.terms import Term, Value
from hybrid.python_engine.choice_points import BACKTRACK, first_serials
from hybrid.python_engine.forest import reroot
from hybrid.python_engine.inspection import cells_in, resolve, same_atomic, same_functor
from hybrid.python_engine.premises import causes_of
from hybrid.python_engine.records import Binding, Cause, Check, Edge, Union
from hybrid.python_engine.sketches import Stop, firing_of, hurry
from hybrid.python_engine.state import Cell, Constraint, Machine, Task
from hybrid.python_engine.tables import by_id, refile, watch_cell

Equation = tuple[Value, Value, Cause]
_by_kind = attrgetter("table.kind.number")


def unify(s: Machine, left: Value, right: Value, cause: Cause, k: Task) -> Task:
    root = left.val if type(left) is Cell else left
    value = right.val if type(right) is Cell else right
    if type(value) is not Cell:
        if type(root) is not Cell:
            return _compare(s, left, right, root, value, cause, k)
        woken = _bind(s, left, right, root, value, cause)
    elif type(root) is not Cell:
        woken = _bind(s, right, left, value, root, cause)
    elif root is value:
        return _compare(s, left, right, root, value, cause, k)
    else:
        woken = _join(s, left, right, root, value, cause)
    if s.wakes_by_kind and len(woken) > 1:
        woken = sorted(woken, key=_by_kind)
    for c in reversed(woken):
        if c.live:
            k = (hurry if s.swift else c.live, k, c)
    return k


def join_quickly(
    s: Machine, c: Constraint, rule: RulePlan, left: Cell, right: Cell, room: int
) -> Stop | None:
    """Fires a shortcut whose sides are both unbound. See sketches.py."""
    if left.val is right.val:
        return [c]
    s.firings -= 1  # this firing makes two entries
    firing = firing_of(c, rule)
    s.trail.append(firing)
    c.live = None
    woken = _join(s, left, right, left.val, right.val, firing)
    for p in woken:
        if p.live:
            quick = p.table.quick
            if stop := quick(s, p, room):
                stop.append((woken, p))
                return stop  # type: ignore[no-any-return]
    return None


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
            woken += tasks_of(unify(s, left, right, cause, None))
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
    check = _check(s, left, right, cause)
    if s.choice_points:
        return BACKTRACK
    s.conflict = check
    s.suspended = k
    return None


def _check(s: Machine, left: Value, right: Value, cause: Cause) -> Check:
    check = Check()
    check.left = left
    check.right = right
    check.cause = cause
    check.premises = None
    s.trail.append(check)
    return check


def _keep(s: Machine, left: Value, right: Value, cause: Cause) -> Cause:
    """Keeps an equation that binds nothing now, if a deletion could change that."""
    if not s.recording or left is right or not (type(left) is Cell or type(right) is Cell):
        return cause
    if s.in_frame or causes_of([(left, right)]):
        return _check(s, left, right, cause)
    return cause


def _bind(s: Machine, left: Cell, right: Value, root: Cell, value: Value, cause: Cause) -> list[Constraint]:
    """Like `_join`, it returns the constraints to wake, some perhaps removed."""
    inner = None
    if type(value) is Term and not value._ground:
        inner = _cells_within(value)
        is_ground = not s.recording
        for cell in inner:
            if cell.val is root:
                raise cyclic_term_error()
            is_ground = is_ground and type(cell.val) is not Cell
        if is_ground:
            value, inner = resolve(value), None  # so that no later equation walks through it again
    if s.recording or (root.eldest or root).serial <= s.floor:
        edge = Binding()
        edge.left = left
        edge.right = right
        edge.root = root
        edge.cause = cause
        if cause is not None and s.recording:
            s.trail.append(edge)
            if left.edge is not None:
                reroot(left)
            left.edge = edge
        else:
            _add_permanent_edge(s, edge, needed=s.recording)
    root.val = value
    if root.others:
        for member in root.others:
            member.val = value
    watchers = root.watch
    if inner and watchers and s.guarding is None:
        for c in [c for c in watchers if c.live]:
            for cell in inner:
                watch_cell(s, c, cell)
    if s.has_indexes:
        refile(watchers)
    return watchers


def _cells_within(term: Term) -> list[Cell]:
    """`cells_in`, cut short for a term that is flat."""
    cells = []
    for arg in term.args:
        if type(arg) is Cell:
            cells.append(arg)
            arg = arg.val
        if type(arg) is Term and not arg._ground:
            return list(cells_in(term))
    return cells


def _join(s: Machine, left: Cell, right: Cell, loser: Cell, winner: Cell, cause: Cause) -> list[Constraint]:
    losers, size = loser.others, len(winner.others) if winner.others else 0
    if losers and len(losers) > size:
        return _join(s, right, left, winner, loser, cause)
    edge = Union()
    edge.left = left
    edge.right = right
    edge.root = loser
    edge.cause = cause
    edge.winner = winner
    edge.size = size
    edge.watch = winner.watch
    edge.eldest = winner.eldest
    if cause is not None and s.recording:
        s.trail.append(edge)
        if left.edge is not None:
            reroot(left)
        left.edge = edge
    else:
        _add_permanent_edge(s, edge, needed=True)
    loser.val = winner
    if size:
        winner.others.append(loser)  # type: ignore[union-attr]
    else:
        winner.others = [loser]
    if losers:
        winner.others += losers  # type: ignore[operator]
        for member in losers:
            member.val = winner
    eldest = loser.eldest or loser
    if eldest.serial < (winner.eldest or winner).serial:
        winner.eldest = eldest
    moved = []
    for c in loser.watch:  # a comprehension would cost a call
        if c.live:
            moved.append(c)
    if not moved:
        return moved
    if s.has_indexes:
        refile(moved)
    merged = set()
    for c in winner.watch:
        if c.live:
            merged.add(c)
    if not merged:  # no rule can see that the two classes met
        winner.watch = moved
        return []
    merged.update(moved)
    winner.watch = sorted(merged, key=by_id)
    return winner.watch


def _add_permanent_edge(s: Machine, edge: Edge, *, needed: bool) -> None:
    """Without labels, a value needs no edge: no path to it will ever have a cause."""
    edge.cause = None
    ends = [end for end in (edge.left, edge.right) if type(end) is Cell]
    if min(first_serials(edge)) <= s.floor:
        s.trail.append(edge)
    if needed:
        reroot(edge.left)
        edge.left.edge = edge
        for end in ends:
            if end.links is None:
                end.links = []
            end.links.append(edge)
