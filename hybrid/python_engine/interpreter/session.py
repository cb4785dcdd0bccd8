"""What the Prolog of one store keeps between goals, and all that a built-in may use."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from hybrid.builtins.output import Output
from hybrid.language.cells import Cell
from hybrid.language.inspection import deref
from hybrid.language.terms import Term, Value, Var
from hybrid.language.transform import compound_parts, transform
from hybrid.python_engine.interpreter.control import recovery_from
from hybrid.python_engine.interpreter.queries import suspension_table
from hybrid.python_engine.records import SideEffect
from hybrid.python_engine.state import Machine, Task, fresh

if TYPE_CHECKING:
    from hybrid.python_engine.interpreter.namespace import Namespace


class Session:
    def __init__(self, machine: Machine, namespace: Namespace) -> None:
        self.machine = machine
        self.namespace = namespace
        self.goals = namespace.goals  # compiled, by the number of their PrologUse
        self.dynamic = namespace.initial_dynamic()  # the database
        self.operators = machine.plan.program.shared_operators  # as op/3 has left them
        self.locked = 0  # the running guard may not bind variables up to this serial
        self.suspensions = suspension_table()  # the goals that wait, as for dif/2
        self.output = Output()  # the streams
        self.memory: dict[object, Value] = {}  # for built-ins: global variables, flags, counters

    def fresh(self) -> Cell:
        return fresh(self.machine)

    def copy(self, term: Value) -> Value:
        """The term with its bindings applied and its variables renamed. Backtracking does not affect it."""
        renamed: dict[Var, Cell] = {}

        def parts(node: Value) -> tuple[Callable[[list[Value]], Value] | None, Value]:
            node = deref(node)
            if type(node) is Term and not node._ground:
                return compound_parts(node.name, node.args)
            if isinstance(node, Var):
                return None, renamed.get(node) or renamed.setdefault(node, self.fresh())
            return None, node

        return transform(term, parts)

    def on_backtracking(self, undo: Callable[[], None]) -> None:
        """Calls the function if execution backtracks, or rolls back, to before this point."""
        self.machine.trail.append(SideEffect(undo))

    def recovery(self, k: Task, error: BaseException) -> Task:
        """What a catch/3 does about an error that the task raised, or None."""
        thrown = self.namespace.module.as_goal_error(error)
        return thrown and recovery_from(self.machine, k, self.copy(thrown.term))
