"""The native engine, as store/engine.py describes an engine. Most of it is the `Core` of c/engine.c."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any

from hybrid.compiler.plan import Plan
from hybrid.compiler.to_c.emitter import CEmitter
from hybrid.errors import EngineUnavailableError
from hybrid.language.operators import Operators
from hybrid.language.terms import Term, Value
from hybrid.language.writer import write_term
from hybrid.native_engine.build import load_extension
from hybrid.native_engine.callbacks import callbacks_for
from hybrid.store.engine import NO_LIMITS, Answers, Labels, Limits
from hybrid.store.goals import first_prolog_goal, inputs_of

_ASK_FOR_PYTHON = 'make the store with `handler.store(engine="python")`'
_EQUATION = -1  # in place of the number of a kind


class NativeHandler:
    """A handler, compiled for this engine. All its stores share it."""

    def __init__(self, plan: Plan, *, wait: bool = True) -> None:
        emitter = CEmitter(plan)
        self._plan = plan
        self.source = emitter.emit()
        self._core_type = load_extension(self.source, wait=wait).Core
        named = emitter.expressions  # what the generated code refers to by number
        self._arguments = (
            callbacks_for(plan),
            plan.kind_numbers,
            tuple(named.symbols),
            named.symbols,
            tuple(named.functions),
            tuple(named.constants),
        )

    def new_engine(self) -> NativeEngine:
        return NativeEngine(self._plan, self._core_type(*self._arguments))


class NativeEngine:
    name = "native"

    def __init__(self, plan: Plan, core: Any) -> None:
        self.plan = plan
        self.limits = NO_LIMITS
        self._core = core
        self.add = core.add
        self.equal = core.equal
        self.delete = core.delete
        self.is_consistent = core.is_consistent
        self.explanation = core.explanation
        self.is_bound = core.is_bound
        self.value = core.value
        self.labels = core.labels
        self.new_variable = core.new_variable
        self.derivation = core.derivation
        self.delete_on_trial = core.delete_on_trial
        self.track = core.track
        self.newly_bound = core.newly_bound
        self.reasons = core.reasons
        self.firings = core.firings

    def constraints(self) -> list[Term]:
        return [Term(self.plan.kinds[kind].name, *args) for kind, *args in self._core.constraints()]

    def start(self) -> None:
        """Pure rules cannot see what directives do, so those run on another engine, for their output."""
        if self.plan.program.startup:
            from hybrid.python_engine.engine import PythonHandler

            other = PythonHandler(self.plan).new_engine()
            other.set_limits(self.limits)
            other.start()

    def operators(self) -> Operators:
        return self.plan.program.operators

    def run(self, goal: Value, by: Labels, /) -> None:
        kinds = self.plan.kind_numbers
        if (other := first_prolog_goal(goal, kinds)) is not None:
            cause = f"the native engine runs constraints and equations, not {write_term(other)}"
            raise EngineUnavailableError(f"{cause}; {_ASK_FOR_PYTHON}")
        inputs = [each if isinstance(each, Term) else Term(each) for each in inputs_of(goal)]
        self._core.add_all(
            by, *((kinds.get((each.name, len(each.args)), _EQUATION), *each.args) for each in inputs)
        )

    def answers(
        self, goal: Value, by: Labels, named: Mapping[str, Value], /, *, keep_failure: bool = False
    ) -> Answers:
        raise EngineUnavailableError(f"the native engine does not backtrack; {_ASK_FOR_PYTHON}")

    def set_limits(self, limits: Limits, /) -> None:
        self._core.set_limits(limits.deadline, int(min(limits.firings, sys.maxsize)))
        self.limits = limits
