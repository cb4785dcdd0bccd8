"""The native engine, as store/engine.py describes an engine. Most of it is the `Core` of c/engine.c."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Mapping
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Any

from hybrid.compiler.plan import Plan
from hybrid.compiler.to_c.emitter import CEmitter
from hybrid.language.arithmetic import FUNCTIONS
from hybrid.language.operators import Operators
from hybrid.language.program import Position
from hybrid.language.terms import Term, Value
from hybrid.language.transform import substitute
from hybrid.native_engine.build import load_extension
from hybrid.native_engine.callbacks import callbacks_for
from hybrid.store.boundary import label_list
from hybrid.store.directives import obey
from hybrid.store.engine import EQUATION, NO_LIMITS, Answers, Input, Labels, Limits
from hybrid.store.goals import first_prolog_goal, inputs_of

if TYPE_CHECKING:
    from hybrid.builtins.permission import ReadPermission
    from hybrid.native_engine.linker import Linker
    from hybrid.native_engine.session import NativeSession


class NativeHandler:
    """A handler, compiled for this engine. All its stores share it."""

    def __init__(self, plan: Plan, *, wait: bool = True) -> None:
        emitter = CEmitter(plan)
        self.plan = plan
        self.source = emitter.emit()
        self._extension = load_extension(self.source, wait=wait)
        self.quick_changes = self._extension.Changes
        self._positions: list[Position | None] = [None]  # the linker adds those of clauses
        named = emitter.expressions  # what the generated code refers to by number
        self.callbacks = callbacks_for(plan, self._positions, len(named.functions))
        self._arguments = (
            self.callbacks,
            plan.kind_numbers,
            tuple(named.symbols),
            named.symbols,
            (*named.functions, *FUNCTIONS.values()),
            tuple(named.constants),
            tuple(kind.name for kind in plan.kinds),
        )

    @cached_property
    def linker(self) -> Linker:
        from hybrid.native_engine.linker import Linker  # pure rules do not pay for this

        return Linker(self.plan, self._extension.INSTRUCTIONS, self._positions)

    def new_engine(self) -> NativeEngine:
        return NativeEngine(self, self._extension.Core(*self._arguments))


class NativeEngine:
    name = "native"
    permission: ReadPermission | None = None
    tracked_for: object = None

    def __init__(self, handler: NativeHandler, core: Any) -> None:
        self.plan = handler.plan
        self._handler = handler
        self._session: NativeSession | None = None  # once Prolog is needed
        self.limits = NO_LIMITS
        self.quick_changes: type | None = handler.quick_changes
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
        self.suspended_goals = core.suspended_goals
        self.sizes = core.sizes
        self.find = core.find
        self.changes = core.changes
        self.begin_trial = core.begin_trial
        self.delete_or_raise = partial(core.delete_skipping, b"", True)
        self.end_trial = core.end_pause
        self.pause = core.pause
        self.await_values = core.await_values
        self.assign = core.assign
        self.retract = core.retract
        self.peek = core.peek
        self.track = core.track
        self.newly_bound = core.newly_bound
        self.reasons = core.reasons
        self.firings = core.firings
        self.defer = core.defer

    def constraints(self, most: int = -1, /, *kinds: int) -> list[Term]:
        found: list[Term] = self._core.constraints(most, *kinds)
        return found

    def inputs(self, *labels: Hashable) -> list[Input]:
        return [*map(Input._make, self._core.inputs(*labels))]

    def start(self) -> None:
        if self.plan.program.startup or self.plan.uses_prolog:
            self._start_prolog()

    def operators(self) -> Operators:
        return self._session.goal_operators() if self._session else self.plan.program.operators

    def run(self, goal: Value, by: Labels, /) -> None:
        self._core.add_all(by, *self._inputs_of(goal))

    def answers(
        self, goal: Value, by: Labels, named: Mapping[str, Value], /, *, keep_failure: bool = False
    ) -> Answers:
        self._start_prolog()
        goal = self._handler.callbacks.import_term(goal, self._core)  # a bad term is refused at once
        return self._each_answer(self._inputs_of(goal), by, named, keep_failure)

    def _each_answer(
        self, inputs: list[tuple[Value, ...]], by: Labels, named: Mapping[str, Value], keep_failure: bool
    ) -> Answers:
        label_list((by,))  # refuses a bad label, also where there is no answer
        core, query = self._core, 0
        try:
            has_answer = query = core.ask(by, keep_failure, *inputs)
            while has_answer:
                yield {name: core.value(variable) for name, variable in named.items()}
                has_answer = core.ask_again(query)
        except GeneratorExit:
            core.end_pause(query, True)
        finally:
            core.end_pause(query, False)

    def _inputs_of(self, goal: Value) -> list[tuple[Value, ...]]:
        """As `import_inputs` in c/engine.c takes them. The kind after the handler's own is a Prolog goal."""
        kinds = self.plan.kind_numbers
        if first_prolog_goal(goal, kinds) is not None:
            self._start_prolog()
            return [(len(self.plan.kinds), goal)]
        inputs = [each if isinstance(each, Term) else Term(each) for each in inputs_of(goal)]
        return [(kinds.get((each.name, len(each.args)), EQUATION), *each.args) for each in inputs]

    def _start_prolog(self) -> None:
        """Sets up the interpreter and runs the handler's directives, unless that is done."""
        from hybrid.native_engine.session import NativeSession

        if self._session is None:
            self._session = NativeSession(self._core, self._handler.linker)
            if self.permission:
                self._session.input.permission = self.permission
            for directive in self.plan.program.startup:
                obey(directive, self._answers_of_directive)

    def _answers_of_directive(self, goal: Value) -> Answers:
        goal = substitute(goal, cache(lambda _: self.new_variable("_")))
        return self._each_answer([(len(self.plan.kinds), goal)], None, {}, keep_failure=False)

    def set_limits(self, limits: Limits, /) -> None:
        self._core.set_limits(limits.deadline, int(min(limits.firings, sys.maxsize)))
        self.limits = limits
