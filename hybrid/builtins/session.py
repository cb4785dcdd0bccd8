"""What the Prolog of one store keeps between goals, and all that a built-in may ask of an engine."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from hybrid.builtins.input import Input
from hybrid.builtins.output import Output
from hybrid.errors import TRY_PROLOG, EngineUnavailableError
from hybrid.language.cells import Cell
from hybrid.language.inspection import deref, replace_variables
from hybrid.language.modules import Indicator
from hybrid.language.operators import Operators
from hybrid.language.program import Position, place_of
from hybrid.language.terms import Term, Value, Var

if TYPE_CHECKING:
    from hybrid.builtins.definitions import Definitions


class Session(ABC):
    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.program = definitions.program
        self.operators = self.program.shared_operators  # as op/3 has left them
        self.input = Input()  # the streams
        self.output = Output()
        self.memory: dict[object, Value] = {}  # for built-ins: flags, counters, the recorded database
        self.dynamic: dict[Indicator, object] = {}  # the engine's table of each dynamic predicate

    def load_dynamic(self) -> None:
        """Gives the handler's dynamic predicates the clauses that they start with."""
        for indicator, clauses in self.definitions.dynamic.items():
            self.dynamic[indicator] = self.new_table(indicator, clauses)

    def table(self, name: str) -> dict[Any, Any]:
        """A dict in `memory`, which is made when it is first asked for."""
        found: dict[Any, Any] = self.memory.setdefault(name, {})
        return found

    def goal_operators(self) -> Operators:
        """The handler's, with those that goals have declared since."""
        added = set(self.operators.all()) - set(self.program.shared_operators.all())
        return self.program.operators.extended(added)

    def copy(self, term: Value) -> Value:
        """The term with its bindings applied and its variables renamed. Backtracking does not affect it."""
        term = deref(term)
        if not isinstance(term, Var) and (type(term) is not Term or term._ground):
            return term
        renamed: dict[Var, Cell] = defaultdict(self.fresh)
        return replace_variables(term, renamed.__getitem__)

    @abstractmethod
    def fresh(self) -> Cell: ...

    @abstractmethod
    def is_watched(self, root: Cell) -> bool:
        """Whether binding it would wake a constraint."""

    @abstractmethod
    def on_backtracking(self, undo: Callable[[], None]) -> None:
        """Calls the function if execution backtracks, or rolls back, to before this point."""

    @abstractmethod
    def new_table(self, indicator: Indicator, clauses: list[Term]) -> object:
        """Makes a predicate dynamic. `stored_clause` in database.py gives the form of its clauses."""

    @abstractmethod
    def firings(self) -> int: ...

    @abstractmethod
    def position(self) -> Position | None:
        """Of the handler's clause or rule whose Prolog ran last."""

    def refusal(self, reason: str) -> EngineUnavailableError:
        """Not a Prolog error: under a catch/3 the handler would go on to another answer."""
        place = place_of(self.position())
        return EngineUnavailableError(f"{place}: {reason}" if place else reason)

    def unsupported(self, reason: str) -> EngineUnavailableError:
        return self.refusal(f"{reason}; {TRY_PROLOG}")
