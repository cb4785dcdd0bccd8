"""The derivation graph, and the other entries of the trail.

A record rests on its premises and falls with any of them. Constraints and edges hang on one record, their
cause; a cause of None is permanent. Going forward, a record only notes what its premises can be worked out
from. `dependents` and `undone` are set when it is indexed, which a search that only pops never needs.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TypeAlias

from hybrid.compiler.plan import RulePlan
from hybrid.language.terms import Value
from hybrid.python_engine.state import Cell, Constraint


class Record:
    __slots__ = ("dependents", "premises", "undone")

    premises: list[Record] | None  # None until worked out
    dependents: list[Record | Constraint | Edge]
    undone: bool


Cause: TypeAlias = Record | None
# What a record relied on. A pair says that two terms were equal, or with None that a variable had its value.
Claim: TypeAlias = Record | Constraint | tuple[Value, Value]


class Label(Record):
    __slots__ = ("alone", "frame", "left", "right", "root", "value")

    value: Hashable
    frame: int  # the number of the frame that first used it
    alone: bool  # some input has just this label
    root: Cell | None  # if it is a sketch of the input `left = right`, the class that this bound
    left: Cell
    right: Value


class Joint(Record):
    """An input with several labels."""

    __slots__ = ()


class Firing(Record):
    __slots__ = ("heads", "reads", "rule")

    rule: RulePlan
    heads: tuple[Constraint, ...]
    reads: Sequence[Claim]  # by its guard and its body


class Check(Record):
    """An equation that bound nothing itself, as its sides were equal already, had values, or clashed.

    It rests on its cause and on the equations that made it so. If only those go, it is posted again.
    """

    __slots__ = ("cause", "left", "right", "serial")

    left: Value
    right: Value
    cause: Cause
    serial: int  # set when indexed


class Edge:
    """An equation of the proof forest. `left` was an unbound variable, and `root` the root of its class."""

    __slots__ = ("cause", "left", "right", "root")

    left: Cell
    right: Value
    root: Cell
    cause: Cause


class Binding(Edge):
    """Gave the class a value."""

    __slots__ = ()


class ShortcutBinding(Binding):
    """On the trail, it also stands for its cause, a firing or a label. See sketches.py."""

    __slots__ = ()


class ShortcutCheck(Check):
    """Likewise."""

    __slots__ = ()


class Union(Edge):
    """Joined the class to that of `winner`, whose former state it keeps."""

    __slots__ = ("eldest", "size", "watch", "winner")

    winner: Cell
    size: int
    watch: list[Constraint]
    eldest: Cell | None


class Reading:
    """A body read bindings after its rule had fired: the firing's reads from `start` on."""

    __slots__ = ("firing", "start")

    def __init__(self, firing: Firing, start: int) -> None:
        self.firing = firing
        self.start = start


class Creation:
    """A constraint was stored."""

    __slots__ = ("constraint",)

    constraint: Constraint


class Removal:
    """A permanent firing removed a constraint."""

    __slots__ = ("constraint",)

    def __init__(self, constraint: Constraint) -> None:
        self.constraint = constraint


class Propagation:
    """A permanent firing entered the history."""

    __slots__ = ("heads", "rule")

    def __init__(self, rule: RulePlan, heads: tuple[Constraint, ...]) -> None:
        self.rule = rule
        self.heads = heads


class SideEffect:
    """A built-in changed something outside the store."""

    __slots__ = ("undo",)

    def __init__(self, undo: Callable[[], None]) -> None:
        self.undo = undo
