"""The one interface between a Store and an engine.

An engine holds the constraints and runs the rules. The Store adds what is the same on every engine: reading
goals, `why`, assumptions, and blocks with limits. The search and the commands use this interface too.

Terms are in the users' form, with Python lists, unless a method says otherwise. A method that raises leaves
the engine as it was. While a call is open, one that would change the engine raises `reentry_error()`.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping, Set
from contextlib import contextmanager
from typing import Any, NamedTuple, NoReturn, Protocol, TypeAlias

from hybrid.compiler.plan import Plan
from hybrid.errors import EngineUnavailableError, HybridError, LimitError, TimeLimitError, UsageError
from hybrid.language.operators import Operators
from hybrid.language.program import Position
from hybrid.language.terms import Term, Value, Var
from hybrid.language.writer import write_indicator
from hybrid.store.nodes import Node, Question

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


class TrialOver(HybridError):
    """Makes the store take a deletion back, as it does after any error."""


class Engine(Protocol):
    name: str  # as `Store.engine` shows it
    plan: Plan
    limits: Limits  # the latest that `set_limits` was given

    # Methods that mean just what they mean on a Store.

    def add(self, name: str, /, *args: Value, by: Labels = None) -> None: ...

    def equal(self, left: Value, right: Value, /, by: Labels = None) -> None: ...

    def delete(self, *labels: Labels) -> None: ...

    def is_consistent(self) -> bool: ...

    def explanation(self) -> frozenset[Any]: ...

    def is_bound(self, variable: Var, /) -> bool: ...

    def value(self, term: Value, /) -> Value: ...

    def constraints(self) -> list[Term]: ...

    def labels(self) -> frozenset[Any]: ...

    # Variables and goals.

    def new_variable(self, name: str | None, /) -> Var:
        """Without a name it is called _G1, _G2, and so on, as are the variables that rules make."""

    def start(self) -> None:
        """Runs the handler's directives. If its rules use Prolog, this must come before any input."""

    def operators(self) -> Operators:
        """The handler's, with those that goals have declared since."""

    def run(self, goal: Value, by: Labels, /) -> None:
        """Adds a goal and keeps its first answer."""

    def answers(
        self, goal: Value, by: Labels, named: Mapping[str, Value], /, *, keep_failure: bool = False
    ) -> Answers:
        """The values of `named` in each answer. Closing the generator, or any change, keeps the answer.

        Past the last answer the goal is taken back. With `keep_failure`, one that has no answer at all
        leaves its conflict in the store, as with `run`.
        """

    # For `why`.

    def derivation(self, question: Question, /, *subjects: Value) -> list[Node]:
        """All that the answer rests on. See nodes.py."""

    def delete_on_trial(self, look: Callable[[], NoReturn], /, *labels: Hashable) -> None:
        """Deletes distinct labels that are in use, then calls `look`, whose error takes the deletion back."""

    # For nogood learning.

    def track(self, *variables: Var) -> None:
        """Chooses the variables that the next two methods speak of, by their places in this call."""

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


def unknown_constraint_error(plan: Plan, name: object, arity: int) -> UsageError:
    declared = ", ".join("/".join(map(str, each)) for each in plan.kind_numbers) or "none"
    return UsageError(f"{plan.program.file} has no constraint {name}/{arity}; it declares {declared}")


def reentry_error() -> UsageError:
    return UsageError(
        "the store is in the middle of a call: a rule's function or another thread cannot change it"
    )


def constraint_in_guard_error(indicator: tuple[str, int], position: Position | None) -> Exception:
    cause = f"the constraint {write_indicator(*indicator)} is called from a guard, which may only test"
    return EngineUnavailableError(f"{position}: {cause}; SWI-Prolog can run it: use `--engine prolog`")
