"""The data of a running store.

Variables. Equal variables form a class, and each points straight at the class's root, or at its value once
it has one. Apart from that, the equations that did the joining form a proof forest.

Agenda. Work waits in a chain of tasks, `(function, next task, owner, *data)`. Calling a task's function
returns the task to run next, so depth costs heap and no stack, and a conflict can set the chain aside.
The owner is the constraint or the record without which the task is void.

Trail. Changes are listed so that they can be undone: all of them if they rest on a label, otherwise only
those to objects older than `floor`, which is when the call or the newest choice began. Ctrl-C can land
between any two steps, so an entry is listed before its change is made, and undoing it twice does no harm.

These classes have no __init__ because calling one would double the cost of making them.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from hybrid.compiler.plan import Kind, Plan, RulePlan
from hybrid.language.program import Position
from hybrid.language.terms import Value, Var

if TYPE_CHECKING:
    from hybrid.python_engine.records import Cause, Claim, Edge, Label, Record

Task: TypeAlias = Any  # a tuple as described above, or None for no more work
TaskFunction: TypeAlias = Callable[["Machine", Task], Task]
KeyFunction: TypeAlias = Callable[[tuple[Value, ...]], Hashable]
# Calls a user's function on terms, for its value as a term or for its truth.
Caller: TypeAlias = Callable[[Callable[..., object], tuple[Value, ...], bool], Value]

LISTED, DROPPED, NEVER_STORED = range(3)


class Cell(Var):
    """A variable of one store."""

    __slots__ = ("edge", "eldest", "links", "others", "own", "owner", "serial", "val", "watch")

    if not TYPE_CHECKING:
        __init__ = object.__init__

    val: Value  # the value, or the root of the class
    edge: Edge | None  # towards the top of the proof tree
    links: list[Edge] | None  # every indexed edge that ends here, some perhaps undone
    own: list[Constraint]  # the constraints that watch this variable, oldest first, some perhaps removed
    serial: int
    owner: Machine  # set only once a user holds the variable
    # Valid in a root:
    watch: list[Constraint]  # as `own`, for the whole class
    others: list[Cell] | None
    eldest: Cell | None  # None for the root itself


class Constraint:
    __slots__ = (
        "args",
        "cause",
        "history",
        "id",
        "keys",
        "listing",
        "live",
        "never_woken",
        "root",
        "shortcut",
        "table",
    )

    args: tuple[Value, ...]
    id: int
    cause: Cause
    table: Table
    live: TaskFunction | None  # its kind's wake-up while it is in the store: one test for kind and life
    listing: int  # DROPPED if, since its removal, some list has let go of it
    keys: Sequence[Hashable] | None  # where it is filed in each of its table's indexes, if that can change
    never_woken: bool  # see plan.NotInHistory
    history: set[tuple[int, ...]] | None  # the propagations of which it is the youngest head
    root: Cell | None  # these two are set while a sketch has removed it
    shortcut: tuple[RulePlan, Any, Any]


class Table:
    """The constraints of one kind. Indexes are caches, built when a lookup first needs them."""

    __slots__ = ("indexes", "kind", "members", "quick", "sweep_at", "wake", "watched")

    def __init__(self, kind: Kind, wake: TaskFunction) -> None:
        self.kind = kind
        self.wake = wake
        self.quick: Any = None  # see sketches.py
        self.watched = kind.watched
        self.members: list[Constraint] = []  # in no order, some perhaps removed
        self.sweep_at = 0
        self.indexes: list[tuple[KeyFunction, dict[Hashable, list[Constraint]]]] = []


class Machine:
    __slots__ = (
        "busy",
        "call_function",
        "check_limits",
        "choice_points",
        "conflict",
        "deleting",
        "firings",
        "first_frame",
        "fleshed",
        "floor",
        "frames",
        "guarding",
        "has_indexes",
        "has_shortcuts",
        "in_frame",
        "indexes",
        "key_functions",
        "labelled",
        "labels",
        "limited",
        "linked",
        "plan",
        "position",
        "recording",
        "serial",
        "session",
        "slack",
        "stale",
        "suspended",
        "swift",
        "tables",
        "trace",
        "trail",
        "waiting",
        "wakes_by_kind",
    )

    def __init__(
        self,
        plan: Plan,
        wakes: list[TaskFunction],
        key_functions: list[KeyFunction],
        call_function: Caller,
        check_limits: Callable[[], None],
    ) -> None:
        self.plan = plan
        self.key_functions = key_functions
        self.call_function = call_function
        self.check_limits = check_limits
        self.trace: Callable[[RulePlan, tuple[tuple[Value, ...], ...]], None] | None = None
        self.tables = [Table(kind, wake) for kind, wake in zip(plan.kinds, wakes, strict=True)]
        self.indexes: list[dict[Hashable, list[Constraint]] | None] = [None] * len(plan.indexes)
        self.has_indexes = False
        self.serial = 0  # of the newest variable or constraint
        self.firings = 0
        self.labels: dict[Hashable, Label] = {}

        self.conflict: Record | None = None
        self.suspended: Task = None  # the agenda at the conflict
        self.waiting: list[Task] = []  # inputs that came after it

        self.trail: list[Any] = []
        self.floor = 0
        self.fleshed = 0  # so many entries are no sketches
        self.linked = 0  # so many are known to what they rest on
        self.slack = 0  # so many more may wait for that
        self.frames: list[tuple[Record, int]] = []  # calls that can be popped: cause and trail length
        self.first_frame = 0  # the number of frames[0]
        self.stale: list[list[Any]] = []  # the frames and the trail of a long commit, yet to be freed

        self.session: Any = None  # the Prolog interpreter's state, once it is needed
        self.position: Position | None = None  # of the goal that it last began
        self.choice_points: list[
            tuple[int, int, Task]
        ] = []  # trail length, former floor, and the task to try
        self.guarding: list[Claim] | None = None  # while it runs a guard: what that has read of the store

        self.busy = False
        self.wakes_by_kind = plan.wakes_by_kind
        self.limited = False  # by time or firings
        self.labelled = False  # some label has been used
        self.recording = False  # some label is in use
        self.in_frame = False  # the running call is a frame: all it does rests on its label
        self.swift = False  # and there is no index to keep up, so shortcuts apply
        self.has_shortcuts = False
        self.deleting = False


def fresh(s: Machine) -> Cell:
    cell = Cell()
    cell.name = "_"
    cell.val = cell
    cell.edge = cell.links = cell.others = cell.eldest = None
    cell.own = cell.watch = []
    cell.serial = s.serial = s.serial + 1
    return cell
