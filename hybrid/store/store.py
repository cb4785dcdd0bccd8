"""The public store."""

from __future__ import annotations

import math
import reprlib
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

from hybrid.errors import UsageError
from hybrid.language.terms import Term, Value, Var
from hybrid.store.boundary import label_list
from hybrid.store.changes import Changes, OpenBlocks
from hybrid.store.engine import Engine, Labels, Limits, Writer, limited_to
from hybrid.store.explanation import Assumptions, Derivation
from hybrid.store.explanation.wording import counted
from hybrid.store.goals import read_goal
from hybrid.store.queries import all_named, matching, own_constraints, own_sizes

if TYPE_CHECKING:
    from hybrid.store.absence import Absence

_VARIABLES_BETWEEN_CHECKS = 1024
# Each store shadows these methods with its engine's own: on `native`, a Python frame would double their cost.
_WRITING_DIRECTLY = ("add", "equal", "delete")
_READING_DIRECTLY = ("is_consistent", "explanation", "is_bound", "value")


class _CannotPickle(UsageError, TypeError):
    """Callers of `pickle` expect a TypeError."""


class Store:
    """Constraints and equations, each of which can be deleted again. Make one with `Handler.store`.

    A call that raises leaves the store as it was. One thread at a time may use a store.
    """

    def __init__(self, engine: Engine, writer: Writer | None = None) -> None:
        self.engine = engine.name
        self._engine = engine
        self._writer = writer or engine
        self._blocks = OpenBlocks(engine)
        self._absences: list[Absence] = []  # of the open blocks of `without`
        for source, names in (self._writer, _WRITING_DIRECTLY), (engine, _READING_DIRECTLY):
            for name in names:
                setattr(self, name, getattr(source, name))
        if engine.quick_changes:
            self.changes = partial(engine.quick_changes, self._blocks)  # type: ignore[method-assign]

    def var(self, name: str | None = None) -> Var:
        """A new variable. The name is only for display."""
        return self._writer.new_variable(None if name is None else str(name))

    def vars(self, names: str | int) -> list[Var]:
        """New variables: one for each name in `"A B C"`, or a number of them."""
        if isinstance(names, str):
            return [self.var(name) for name in names.replace(",", " ").split()]
        variables = []
        for made in range(names):
            if not made % _VARIABLES_BETWEEN_CHECKS:
                self._engine.limits.check(self._engine.firings())
            variables.append(self.var())
        return variables

    def add(self, name: str, /, *args: Value, by: Labels = None) -> None:
        """Adds a constraint. It stands until one of its labels is deleted; without a label, for good."""
        self._writer.add(name, *args, by=by)

    def equal(self, left: Value, right: Value, /, by: Labels = None) -> None:
        """Adds the equation `left = right`."""
        self._writer.equal(left, right, by)

    def run(
        self, goal: str | Term, /, by: Labels = None, variables: Mapping[str, Value] | None = None
    ) -> dict[str, Value]:
        """Adds a Prolog goal and keeps its first answer. Without one, the store becomes inconsistent.

        Returns the goal's variables by name: those among `variables`, and new ones for the other names.
        """
        term, named = read_goal(goal, self._engine.plan.program, variables or {}, self._writer.new_variable)
        self._writer.run(term, by)
        return named

    def answers(
        self, goal: str | Term, /, by: Labels = None, variables: Mapping[str, Value] | None = None
    ) -> Iterator[dict[str, Value]]:
        """Each answer to a Prolog goal, as the values of its variables. The store shows it meanwhile.

        Past the last answer the store is as before. To keep an answer, stop there.
        """
        term, named = read_goal(goal, self._engine.plan.program, variables or {}, self._writer.new_variable)
        return self._writer.answers(term, by, named)

    def delete(self, *labels: Labels) -> None:
        """Takes back all that rests on any of the labels. Labels that are not in use are ignored."""
        self._writer.delete(*labels)
        for absence in self._absences:
            absence.forget(label_list(labels))

    def is_consistent(self) -> bool:
        """False from a failure until a deletion removes its cause."""
        return self._engine.is_consistent()

    def explanation(self) -> frozenset[Any]:
        """Labels whose inputs fail together with the permanent ones. Empty if the store is consistent."""
        return self._engine.explanation()

    def is_bound(self, variable: Var, /) -> bool:
        """Whether the variable stands for anything but a variable."""
        return self._engine.is_bound(variable)

    def value(self, term: Value, /) -> Value:
        """The term with all bindings applied. Variables that are equal come back as the oldest of them."""
        return self._engine.value(term)

    def constraints(self) -> list[Term]:
        """The constraints in the store, oldest first, with all bindings applied."""
        return own_constraints(self._engine)

    def find(self, name: str, /, *args: Value) -> list[Term]:
        """The constraints with these arguments, oldest first. `...` matches anything, and a variable itself.

        A name alone gives all of that name. The first look-up by some arguments makes an index for them.
        """
        return matching(self._engine, name, args) if args else all_named(self._engine, name)

    def __contains__(self, constraint: Term | str) -> bool:
        """Whether `find` has a match for it."""
        if not isinstance(constraint, Term | str):
            raise UsageError(f'expected a constraint, such as Term("vip", 7), not {reprlib.repr(constraint)}')
        term = Term(constraint) if isinstance(constraint, str) else constraint
        return bool(matching(self._engine, term.name, term.args))

    def changes(self, *names: str) -> Changes:
        """For a `with` block: what it adds to `constraints()` and removes. With names, only among those."""
        return Changes(self._blocks, *names)

    def labels(self) -> frozenset[Any]:
        """The labels in use."""
        return self._engine.labels()

    def why(self, *subject: Value, minimal: bool = False) -> Derivation:
        """How something follows from the inputs. It is an error to ask about what does not hold.

        `why()` explains the conflict, `why(x)` a variable's value, `why(x, y)` or `why("=", x, y)` an
        equality, and `why("leq", x, y)` or `why(term)` a constraint. With `minimal`, no label can be dropped.
        """
        from hybrid.store.explanation.questions import why  # most programs never ask, and start sooner

        return why(self._engine, subject, minimal)

    @contextmanager
    def assuming(self, name: str = "assumption") -> Iterator[Assumptions]:
        """What the block adds through the value of `with` is deleted as it ends. The name is for display."""
        assumptions = Assumptions(self._engine, name, self._writer.delete)
        try:
            yield assumptions
        finally:
            assumptions._take_back()

    def without(self, *labels: Labels) -> AbstractContextManager[None]:
        """Deletes the labels for a block. Their inputs return as it ends, unless it deletes them itself."""
        from hybrid.store.absence import Absence

        return Absence(self._engine, label_list(labels), self._enlist)

    def _enlist(self, absence: Absence, is_open: bool) -> None:
        """Only the `delete` of the class tells the open blocks."""
        self._absences = [each for each in self._absences if each is not absence] + [absence] * is_open
        if self._absences:
            vars(self).pop("delete", None)
        else:
            vars(self)["delete"] = self._writer.delete

    @contextmanager
    def limits(self, timeout: float | None = None, firings: int | None = None) -> Iterator[None]:
        """Within the block, the call that passes `timeout` seconds or `firings` firings in all raises."""
        engine = self._engine
        seconds, allowance = (math.inf if each is None else each for each in (timeout, firings))
        inner = time.monotonic() + seconds, engine.firings() + allowance, seconds, allowance
        with limited_to(engine, Limits(*map(min, engine.limits, inner))):
            yield

    def __repr__(self) -> str:
        state = "consistent" if self.is_consistent() else "inconsistent"
        size = ", ".join(map(counted, own_sizes(self._engine), ("constraint", "label")))
        return f"<Store on {self.engine}: {size}, {state}>"

    def __reduce__(self) -> NoReturn:
        raise _CannotPickle(
            "a store cannot be pickled or copied. Send its Handler and its inputs, or store.constraints(); "
            "to keep a store, use handler.open(path)"
        )

    def _repr_html_(self) -> str:
        from hybrid.store.explanation.display import store_html

        return store_html(repr(self).strip("<>"), self._engine)


def engine_of(store: Store) -> Engine:
    """For the layers above, which need more of it than users do."""
    return store._engine


def writer_of(store: Store) -> Writer:
    """Likewise, for changes that a store in a file must keep."""
    return store._writer


def for_temporary_labels(store: Store) -> tuple[Callable[[Var, Value, Labels], bool], Callable[..., None]]:
    """The engine's `assign` and `retract`: no file and no block of `without` needs to hear of such labels.

    Only a caller's own wrapper around `equal` or `delete` still sees the calls.
    """
    engine = store._engine
    is_plain = store._writer is engine and not store._absences
    if not is_plain or (store.equal, store.delete) == (engine.equal, engine.delete):
        return engine.assign, engine.retract

    def assign(variable: Var, value: Value, by: Labels) -> bool:
        store.equal(variable, value, by)
        return store.is_consistent()

    return assign, store.delete
