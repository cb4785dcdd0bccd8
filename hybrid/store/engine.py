"""The one interface between a Store and an engine.

An engine holds the constraints and runs the rules. The Store adds what is the same on every engine: reading
goals, `why`, assumptions, and blocks with limits. The search and the commands use this interface too.

Terms are in the users' form, with Python lists, unless a method says otherwise. A method that raises leaves
the engine as it was. While a call is open, one that would change the engine raises `reentry_error()`.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Final, NamedTuple, Protocol, TypeAlias

from hybrid.compiler.plan import Plan
from hybrid.errors import TRY_PROLOG, EngineUnavailableError, LimitError, TimeLimitError, UsageError
from hybrid.language.modules import CLPFD
from hybrid.language.operators import Operators
from hybrid.language.program import Position
from hybrid.language.terms import Term, Value, Var
from hybrid.language.writer import write_indicator
from hybrid.store.nodes import Node, Question

if TYPE_CHECKING:
    from hybrid.builtins.permission import ReadPermission

# The justification of an input, as users give it: a label, a set of labels, or None if it is permanent.
Labels: TypeAlias = Hashable | Set[Hashable]
Answers: TypeAlias = Generator[dict[str, Value], None, None]
_LEAST_RENEWED_SECONDS = 0.1


class Limits(NamedTuple):
    deadline: float = math.inf  # on the clock of `time.monotonic`
    firings: float = math.inf  # the most that `Engine.firings` may reach
    timeout: float = math.inf  # the seconds and the firings that were allowed at first
    allowance: float = math.inf

    def renewed(self, firings: int) -> Limits:
        deadline = time.monotonic() + max(self.timeout, _LEAST_RENEWED_SECONDS)
        return self._replace(deadline=deadline, firings=firings + self.allowance)

    def check(self, firings: int) -> None:
        if firings > self.firings:
            raise LimitError("the handler passed its limit on firings")
        if time.monotonic() > self.deadline:
            raise TimeLimitError("the time limit has passed")


NO_LIMITS = Limits()
EQUATION: Final = -1  # in place of the number of a kind. The number after the last kind's stands for a goal


class Input(NamedTuple):
    """A part of a call of `add`, `equal` or `run`. Its terms are as they were posted, as in nodes.py."""

    kind: int
    args: Sequence[Value]
    labels: frozenset[Hashable]


class Writer(Protocol):
    """The calls that change a store's inputs. A store in a file passes them through a Recorder."""

    def add(self, name: str, /, *args: Value, by: Labels = None) -> None: ...

    def equal(self, left: Value, right: Value, /, by: Labels = None) -> None: ...

    def delete(self, *labels: Labels) -> None: ...

    def new_variable(self, name: str | None, /) -> Var:
        """Without a name it is called _G1, _G2, and so on, as are the variables that rules make."""

    def run(self, goal: Value, by: Labels, /) -> None:
        """Adds a goal and keeps its first answer."""

    def answers(
        self, goal: Value, by: Labels, named: Mapping[str, Value], /, *, keep_failure: bool = False
    ) -> Answers:
        """The values of `named` in each answer. Closing the generator, or any change, keeps the answer.

        Past the last answer the goal is taken back. With `keep_failure`, one that has no answer at all
        leaves its conflict in the store, as with `run`.
        """


class Engine(Writer, Protocol):
    name: str  # as `Store.engine` shows it
    plan: Plan
    limits: Limits  # the latest that `set_limits` was given
    quick_changes: type | None  # a subclass of Changes that does the same sooner, if it has one
    permission: ReadPermission | None  # what its Prolog may read; it can be set until that starts
    tracked_for: object  # whoever calls `track` sets this, and so can tell if another has called it since

    # Methods that mean just what they mean on a Store.

    def is_consistent(self) -> bool: ...

    def explanation(self) -> frozenset[Any]: ...

    def is_bound(self, variable: Var, /) -> bool: ...

    def value(self, term: Value, /) -> Value: ...

    def labels(self) -> frozenset[Any]: ...

    # Reading constraints.

    def constraints(self, most: int = -1, /, *kinds: int) -> list[Term]:
        """The oldest so many, or all. Of these kinds, or of any."""

    def sizes(self) -> tuple[int, int]:
        """How many constraints there are, and how many labels."""

    def find(self, kind: int, /, *args: Value) -> list[Term]:
        """Those whose arguments are identical to these, oldest first. `...` stands for any."""

    def changes(self, kinds: bytes, /) -> tuple[list[Term], list[Term]]:
        """What went and what came since the last call, among the kinds whose bytes were 1 then.

        Each list has the oldest first. A term may be in both.
        """

    # For goals.

    def start(self) -> None:
        """Runs the handler's directives. If its rules use Prolog, this must come before any input."""

    def operators(self) -> Operators:
        """The handler's, with those that goals have declared since."""

    def suspended_goals(self) -> list[Term]:
        """The calls of dif/2, freeze/2 and when/2 that wait, oldest first."""

    # For `why`.

    def derivation(self, question: Question, /, *subjects: Value) -> list[Node]:
        """All that the answer rests on. See nodes.py."""

    # For changes that may have to be taken back.

    def begin_trial(self) -> int:
        """The next change is left open, as a call that shows an answer is. Any further change keeps it."""

    def delete_or_raise(self, *labels: Hashable) -> None:
        """For distinct labels. Unlike `delete`, it never drops an input that waits."""

    def end_trial(self, trial: int, keep: bool, /) -> None:
        """Keeps the change, or takes it back. Does nothing if it is not open any more, or never came."""

    def pause(self) -> int:
        """A number that stands for the answer or the trial that the store shows, or 0."""

    def inputs(self, *labels: Hashable) -> list[Input]:
        """All that has one of the labels: equations first, then the rest in order. It counts as a change."""

    def await_values(self, awaits: bool, /) -> None:
        """While this is on, a guard that lacks a value waits for it, as if a deletion had taken it."""

    # For a search, in which the calls themselves are a good part of a step's cost.

    def assign(self, variable: Var, value: Value, by: Labels, /) -> bool:
        """`equal` and then `is_consistent`."""

    def retract(self, *labels: Labels) -> None:
        """`delete`, in the form that compiled code calls soonest."""

    def peek(self, variable: Var, /) -> Value:
        """Its value, or this very variable if it is not bound."""

    # For nogood learning.

    def track(self, *variables: Var) -> list[int]:
        """Chooses the variables that the next two methods speak of, by their places in this call.

        Returns those that have an atomic value already. They share a rank below all others.
        Until a call without variables, the engine expects to pop what is added, and does not link it early.
        """

    def newly_bound(self, first_rank: int, /) -> list[int]:
        """The tracked variables that the last call bound, in order. It must follow each labelled call.

        They get ranks from `first_rank` on, which must be above that of any variable that is still bound.
        A value that was put together from other bindings does not count.
        """

    def reasons(self, place: int, /) -> tuple[list[int], list[Hashable]]:
        """The variables of lower rank, and the labels, that imply its value; for -1, the conflict."""

    # For running out of memory.

    def defer(self, chore: Callable[[], None], /) -> Callable[[], None] | None:
        """Has the next call do this first, and raise what it raises. After a MemoryError it is still owed.

        It needs no memory. It returns the chore that it replaces, which this one must do first.
        """

    # For limits.

    def firings(self) -> int:
        """How many rules have fired, undone ones included."""

    def set_limits(self, limits: Limits, /) -> None:
        """From now on, a call that passes one of them raises as `Limits.check` does."""


@contextmanager
def limited_to(engine: Engine, limits: Limits) -> Iterator[None]:
    """Replaces the limits for a block. NO_LIMITS lets it clean up after one has passed."""
    outer = engine.limits
    try:
        engine.set_limits(limits)
        yield
    finally:
        engine.set_limits(outer)


def unknown_constraint_error(plan: Plan, name: object, arity: int | None) -> UsageError:
    declared = (
        ", ".join("/".join(map(str, each)) for each in [*plan.kind_numbers][plan.program.private_kinds :])
        or "none"
    )
    wanted = name if arity is None else f"{name}/{arity}"
    return UsageError(f"{plan.program.file} has no constraint {wanted}; it declares {declared}")


def reentry_error() -> UsageError:
    return UsageError(
        "the store is in the middle of a call: a rule's function or another thread cannot change it"
    )


def constraint_in_guard_error(indicator: tuple[str, int], position: Position | None) -> Exception:
    is_private = indicator[0].startswith(f"{CLPFD}:")
    name = (
        f"a constraint of library({CLPFD})" if is_private else f"the constraint {write_indicator(*indicator)}"
    )
    cause = f"{name} is called from a guard, which may only test"
    return EngineUnavailableError(f"{position}: {cause}; {TRY_PROLOG}")
