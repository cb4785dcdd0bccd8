"""A search pops nearly all that it does without asking why. So in a frame, shortcuts are only sketched.

A sketch is one entry of the trail: a constraint that a shortcut removed, or the label of an equation.
Its `root` is the class that this bound, if any. Whoever needs the records calls `flesh_out` first.

A kind's quick function wakes a constraint by shortcuts alone, and calls those of the constraints that this
wakes in turn. Where shortcuts do not suffice, it returns a stop: a list of the constraint to wake in the
ordinary way, or None for a conflict, to which each caller adds its watch list and its place in that.
The first caller counts the firings, as one for each new entry of the trail.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, TypeAlias

from hybrid.compiler.plan import RulePlan
from hybrid.language.terms import Value
from hybrid.python_engine.forest import reroot
from hybrid.python_engine.records import Firing, Label, Record, ShortcutBinding, ShortcutCheck
from hybrid.python_engine.state import Cell, Constraint, Machine, Task

Stop: TypeAlias = list[Any]

DEEPEST = 32  # nested calls of quick functions
_SKETCHED = (
    Record()
)  # stands in for a conflict. The suspended agenda is then the stop, and what came after it


def hurry(s: Machine, task: Task) -> Task:
    """Wakes a constraint."""
    _, k, c = task
    if not c.live:
        return k
    if not s.swift:
        return c.live, k, c
    quick = c.table.quick
    mark = len(s.trail)
    stop = quick(s, c, DEEPEST)
    s.firings += len(s.trail) - mark
    return go_on_from(s, stop, k) if stop else k


def go_on_from(s: Machine, stop: Stop, k: Task) -> Task:
    if c := stop[0]:
        return c.live, _still_to_wake(stop, k), c
    s.conflict = _SKETCHED
    s.suspended = stop, k
    return None


def _still_to_wake(stop: Stop, k: Task) -> Task:
    for watchers, reached in stop[:0:-1]:
        for c in reversed(watchers):
            if c is reached:
                break
            if c.live:
                k = hurry, k, c
    return k


def flesh_out(s: Machine) -> None:
    """Makes the records of all sketches. If Ctrl-C stops it, it can be repeated."""
    if not s.has_shortcuts:
        return
    trail = s.trail
    for at in range(s.fleshed, len(trail)):
        entry = trail[at]
        if type(entry) is Constraint:
            entry = trail[at] = _effect_of(entry)
        elif type(entry) is Label and entry.root is not None:
            entry = trail[at] = _effect(entry.root, entry.left, entry.right, entry)
        if type(entry) is ShortcutBinding and entry.left.edge is not entry:
            if entry.left.edge is not None:
                reroot(entry.left)
            entry.left.edge = entry
    s.fleshed = len(trail)
    if s.conflict is _SKETCHED:
        s.conflict, s.suspended = trail[-1], _still_to_wake(*s.suspended)


def _effect_of(c: Constraint) -> ShortcutBinding | ShortcutCheck:
    rule, left, right = c.shortcut
    left = c.args[left] if type(left) is int else left.value
    right = c.args[right] if type(right) is int else right.value
    return _effect(c.root, left, right, firing_of(c, rule))


def firing_of(c: Constraint, rule: RulePlan) -> Firing:
    firing = Firing()
    firing.rule = rule
    firing.heads = (c,)
    firing.reads = ()
    firing.premises = None
    return firing


def _effect(root: Cell | None, left: Value, right: Value, cause: Record) -> ShortcutBinding | ShortcutCheck:
    effect: ShortcutBinding | ShortcutCheck
    if root is None:
        effect = ShortcutCheck()
        effect.premises = None
    else:
        effect = ShortcutBinding()
        effect.root = root
    effect.left = left
    effect.right = right
    effect.cause = cause
    return effect


def with_causes(entries: list[Any]) -> Iterator[Any]:
    """The entries, with the cause of each former sketch before its effect."""
    for entry in entries:
        if type(entry) is ShortcutBinding or type(entry) is ShortcutCheck:
            yield entry.cause
        yield entry
