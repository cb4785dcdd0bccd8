"""The derivation graph, and the other entries of the trail.

A record rests on its premises and falls with any of them. Constraints and edges hang on one record, their
cause; a cause of None is permanent. The labels that a record can be traced back to are what the paper calls
its justification. Going forward, a record only notes what its premises can be worked out from. `dependents`
and `undone` are set when it is linked, which a search that only pops never needs.

The commonest classes have no __init__: calling a function that makes one is much quicker.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TypeAlias, TypeVar

from hybrid.compiler.plan import RulePlan
from hybrid.language.cells import Cell
from hybrid.language.terms import Value
from hybrid.python_engine.state import Constraint


class Record:
    __slots__ = ("dependents", "forgotten", "premises", "undone")

    premises: list[Record] | None  # what it rests on; None until worked out
    dependents: list[Record | Constraint | Edge]  # what rests on it
    forgotten: int  # so many of those are forgotten firings; unset for none. See subsumption.py
    undone: bool  # a deletion or a pop has taken it back


Cause: TypeAlias = Record | None
# What a record relied on. A pair says that two terms were equal, or with None that a variable had its value.
Claim: TypeAlias = Record | Constraint | tuple[Value, Value]


def stands(cause: Cause) -> bool:
    return cause is None or not cause.undone


def standing_dependents(record: Record) -> list[Record | Constraint | Edge]:
    """With its spares, since `Engine.inputs` must find them."""
    return [
        each
        for each in record.dependents
        if not (isinstance(each, Record) and each.undone)
        or (type(each) is Check and is_spare_of(each, record))
    ]


def is_spare_of(check: Check, cause: Record) -> bool:
    return check.cause is cause and getattr(check, "is_spare", False)


class Label(Record):
    __slots__ = ("alone", "frame", "value")

    value: Hashable  # as the user gave it
    frame: int  # the number of the frame that first used it
    alone: bool  # some input has just this label, so it stays in use until it is deleted


class Joint(Record):
    """An input with several labels, which are its premises."""

    __slots__ = ()


class Firing(Record):
    __slots__ = ("heads", "reads", "rule")

    rule: RulePlan
    heads: tuple[Constraint, ...]  # in the rule's order
    reads: Sequence[Claim]  # by its guard and its body


NO_HISTORY: Sequence[Claim] = []  # the `reads` of a firing that made no entry in the history; it stays empty


class Check(Record):
    """An equation that bound nothing itself, as its sides were equal already, had values, or clashed.

    It rests on its cause and on the equations that made it so. If only those go, it is posted again.
    """

    __slots__ = ("cause", "is_spare", "left", "right", "serial")

    left: Value  # as it was posted; both sides are None for `fail`
    right: Value
    cause: Cause  # what posted it
    serial: int  # set when it is linked: checks are posted again in this order
    is_spare: bool  # set only once it has been one; see spares.py


class Edge:
    """An equation of the proof forest."""

    __slots__ = ("cause", "left", "right", "root")

    left: Cell  # the side that was an unbound variable
    right: Value  # the other side, as it was posted
    root: Cell  # of the class of `left`, until then
    cause: Cause  # what posted it


_Edge = TypeVar("_Edge", bound=Edge)


class Binding(Edge):
    """Gave the class a value."""

    __slots__ = ()


class Union(Edge):
    """Joined the class to another."""

    __slots__ = ("eldest", "size", "watch", "winner")

    winner: Cell  # the root of both from now on. The rest is its former state:
    size: int  # the length of its `others`
    watch: list[Constraint]
    eldest: Cell | None


def new_firing(
    rule: RulePlan, heads: tuple[Constraint, ...], reads: Sequence[Claim], premises: list[Record] | None
) -> Firing:
    firing = Firing()
    firing.rule = rule
    firing.heads = heads
    firing.reads = reads
    firing.premises = premises
    return firing


def new_check(left: Value, right: Value, cause: Cause) -> Check:
    check = Check()
    check.left = left
    check.right = right
    check.cause = cause
    check.premises = None
    return check


def new_edge(kind: type[_Edge], left: Cell, right: Value, root: Cell, cause: Cause) -> _Edge:
    edge = kind()
    edge.left = left
    edge.right = right
    edge.root = root
    edge.cause = cause
    return edge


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
