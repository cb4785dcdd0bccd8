"""The public store. Each engine supplies the abstract methods."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Set
from contextlib import contextmanager
from itertools import count
from typing import Any, NoReturn

from hybrid.compiler.plan import Plan
from hybrid.errors import LimitError, TimeLimitError, UsageError
from hybrid.language.terms import Term, Value, Var
from hybrid.store.explanation import Assumptions, Derivation
from hybrid.store.explanation.wording import counted
from hybrid.store.goals import read_goal
from hybrid.store.nodes import Node, Question

Labels = Hashable | Set[Hashable]
_VARIABLES_BETWEEN_CHECKS = 1024


class Store(ABC):
    """Constraints and equations, each of which can be deleted again. Make one with `Handler.store`.

    A call that raises leaves the store as it was. One thread at a time may use a store.
    """

    engine: str

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._kinds = {(kind.name, kind.arity): kind.number for kind in plan.kinds}
        self._unnamed = count(1)
        self._deadline = math.inf
        self._firing_limit = math.inf

    def var(self, name: str | None = None) -> Var:
        """A new variable. The name is only for display."""
        return self._new_variable(self._next_name() if name is None else str(name))

    def vars(self, names: str | int) -> list[Var]:
        """New variables: one for each name in `"A B C"`, or a number of them."""
        if isinstance(names, str):
            return [self.var(name) for name in names.replace(",", " ").split()]
        variables = []
        for made in range(names):
            if not made % _VARIABLES_BETWEEN_CHECKS:
                self._check_limits()
            variables.append(self.var())
        return variables

    @abstractmethod
    def add(self, name: str, /, *args: Value, by: Labels = None) -> None:
        """Adds a constraint. It stands until one of its labels is deleted; without a label, for good."""

    @abstractmethod
    def equal(self, left: Value, right: Value, /, by: Labels = None) -> None:
        """Adds the equation `left = right`."""

    def run(
        self, goal: str | Term, /, by: Labels = None, variables: Mapping[str, Value] | None = None
    ) -> dict[str, Value]:
        """Adds a Prolog goal and keeps its first answer. Without one, the store becomes inconsistent.

        Returns the goal's variables by name: those among `variables`, and new ones for the other names.
        """
        term, named = read_goal(goal, self._plan.program, variables or {}, self.var)
        self._run(term, by)
        return named

    def answers(
        self, goal: str | Term, /, by: Labels = None, variables: Mapping[str, Value] | None = None
    ) -> Iterator[dict[str, Value]]:
        """Each answer to a Prolog goal, as the values of its variables. The store shows it meanwhile.

        Past the last answer the store is as before. To keep an answer, stop there.
        """
        term, named = read_goal(goal, self._plan.program, variables or {}, self.var)
        return self._answers(term, by, named)

    @abstractmethod
    def delete(self, *labels: Labels) -> None:
        """Takes back all that rests on any of the labels. Labels that are not in use are ignored."""

    @abstractmethod
    def is_consistent(self) -> bool:
        """False from a failure until a deletion removes its cause."""

    @abstractmethod
    def explanation(self) -> frozenset[Any]:
        """Labels whose inputs fail together with the permanent ones. Empty if the store is consistent."""

    @abstractmethod
    def is_bound(self, variable: Var, /) -> bool:
        """Whether the variable stands for anything but a variable."""

    @abstractmethod
    def value(self, term: Value, /) -> Value:
        """The term with all bindings applied. Variables that are equal come back as the oldest of them."""

    @abstractmethod
    def constraints(self) -> list[Term]:
        """The constraints in the store, oldest first, with all bindings applied."""

    @abstractmethod
    def labels(self) -> frozenset[Any]:
        """The labels in use."""

    def why(self, *subject: Value, minimal: bool = False) -> Derivation:
        """How something follows from the inputs. It is an error to ask about what does not hold.

        `why()` explains the conflict, `why(x)` a variable's value, `why(x, y)` or `why("=", x, y)` an
        equality, and `why("leq", x, y)` or `why(term)` a constraint. With `minimal`, no label can be dropped.
        """
        from hybrid.store.explanation.questions import why

        return why(self, subject, minimal)

    @contextmanager
    def assuming(self, name: str = "assumption") -> Iterator[Assumptions]:
        """What the block adds through the value of `with` is deleted as it ends. The name is for display."""
        assumptions = Assumptions(self, name)
        try:
            yield assumptions
        finally:
            assumptions._take_back()

    @contextmanager
    def limits(self, timeout: float | None = None, firings: int | None = None) -> Iterator[None]:
        """Within the block, the call that passes `timeout` seconds or `firings` firings in all raises."""
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        firing_limit = math.inf if firings is None else self._firings() + firings
        with self._limited_to(min(self._deadline, deadline), min(self._firing_limit, firing_limit)):
            yield

    @contextmanager
    def _limited_to(self, deadline: float = math.inf, firing_limit: float = math.inf) -> Iterator[None]:
        """Without arguments it lifts the limits, for cleaning up after one has passed."""
        outer = self._deadline, self._firing_limit
        try:
            self._deadline, self._firing_limit = deadline, firing_limit
            self._apply_limits()
            yield
        finally:
            self._deadline, self._firing_limit = outer
            self._apply_limits()

    def __repr__(self) -> str:
        state = "consistent" if self.is_consistent() else "inconsistent"
        size = f"{counted(len(self.constraints()), 'constraint')}, {counted(len(self.labels()), 'label')}"
        return f"<Store on {self.engine}: {size}, {state}>"

    def _repr_html_(self) -> str:
        from hybrid.store.explanation.display import store_html

        return store_html(self)

    @abstractmethod
    def _new_variable(self, name: str) -> Var: ...

    @abstractmethod
    def _run(self, goal: Value, by: Labels) -> None: ...

    @abstractmethod
    def _answers(self, goal: Value, by: Labels, named: dict[str, Value]) -> Iterator[dict[str, Value]]: ...

    @abstractmethod
    def _derivation(self, question: Question, /, *subjects: Value) -> list[Node]:
        """All that the answer rests on."""

    @abstractmethod
    def _delete_on_trial(self, look: Callable[[], NoReturn], /, *labels: Hashable) -> None:
        """Deletes distinct labels that are in use, then calls `look`, whose error takes the deletion back."""

    @abstractmethod
    def _track(self, *variables: Var) -> None:
        """Chooses the variables that the next two methods speak of, by their places in this call."""

    @abstractmethod
    def _newly_bound(self, first_rank: int, /) -> list[int]:
        """The tracked variables that the last call bound, in order. It must follow each labelled call.

        They get ranks from `first_rank` on, which must be above that of any variable that is still bound.
        A value that was put together from other bindings does not count.
        """

    @abstractmethod
    def _reasons(self, place: int, /) -> tuple[list[int], list[Hashable]]:
        """The variables of lower rank, and the labels, that imply its value; for -1, the conflict."""

    @abstractmethod
    def _firings(self) -> int:
        """How many rules have fired, undone ones included."""

    @abstractmethod
    def _apply_limits(self) -> None: ...

    def _next_name(self) -> str:
        return f"_G{next(self._unnamed)}"

    def _check_limits(self) -> None:
        if self._firings() > self._firing_limit:
            raise LimitError("the handler passed its limit on firings")
        if time.monotonic() > self._deadline:
            raise TimeLimitError("the time limit has passed")

    def _refuse_constraint(self, name: object, arity: int) -> NoReturn:
        declared = ", ".join(f"{kind.name}/{kind.arity}" for kind in self._plan.kinds) or "none"
        raise UsageError(
            f"{self._plan.program.file} has no constraint {name}/{arity}; it declares {declared}"
        )

    def _refuse_reentry(self) -> NoReturn:
        raise UsageError(
            "the store is in the middle of a call: a rule's function or another thread cannot change it"
        )
