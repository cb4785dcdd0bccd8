"""The store on the Python engine: compiled rules, and the interpreter for all other Prolog."""

from __future__ import annotations

import warnings
import weakref
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from hybrid.compiler.plan import RulePlan
from hybrid.errors import EngineUnavailableError, HybridWarning
from hybrid.language.program import Directive, Program, Rule
from hybrid.language.prolog_errors import GoalError, HaltError
from hybrid.language.terms import Term, Value
from hybrid.language.writer import write_term
from hybrid.python_engine.choice_points import BACKTRACK, cut, push_choice_point
from hybrid.python_engine.engine import RuleStore
from hybrid.python_engine.interpreter.queries import plain_inputs, post_goal
from hybrid.python_engine.module import HandlerModule
from hybrid.python_engine.records import Cause, Label
from hybrid.python_engine.state import Machine, Task, TaskFunction
from hybrid.python_engine.transactions import open_input, post_inputs
from hybrid.store.boundary import label_list
from hybrid.store.store import Labels

if TYPE_CHECKING:
    from hybrid.python_engine.interpreter.namespace import Namespace

Answers = Generator[dict[str, Value], None, None]
Tracer = Callable[[Rule, list[Term]], None]  # gets a rule that fires, and the constraints in its heads

_NO_MORE: Task = (lambda s, task: None, None, None)


class Blueprint(HandlerModule):
    """All that a handler's stores share. The interpreter's part is made when first needed."""

    @cached_property
    def namespace(self) -> Namespace:
        from hybrid.python_engine.interpreter.namespace import Namespace

        return Namespace(self)


class PythonStore(RuleStore):
    def __init__(self, blueprint: Blueprint, trace: Tracer | None = None) -> None:
        super().__init__(blueprint)
        self._blueprint = blueprint
        self._paused: weakref.ref[Answers] | None = None  # the answers of which the store shows one

        def report(rule: RulePlan, arguments: tuple[tuple[Value, ...], ...]) -> None:
            assert trace
            heads = zip(rule.source.heads, arguments, strict=True)
            trace(rule.source, [Term(head.name, *map(self._export, args)) for head, args in heads])

        self._machine.trace = report

    def _start_prolog(self) -> None:
        """Sets up the interpreter and runs the handler's directives, unless that is done."""
        from hybrid.python_engine.interpreter.session import Session  # pure rules do not pay for this

        s = self._machine
        if s.session is not None:
            return
        s.session = Session(s, self._blueprint.namespace)
        self._apply_limits()
        for directive in self._plan.program.startup:
            self._obey(directive)

    def _program_now(self) -> Program:
        """The program, with the operators that goals have declared since it was loaded."""
        program, session = self._plan.program, self._machine.session
        added = set(session.operators.all()) - set(program.shared_operators.all()) if session else ()
        return replace(program, operators=program.operators.extended(added))

    def _obey(self, directive: Directive) -> None:
        """As in SWI-Prolog, a directive's constraints do not last, and one that goes wrong only warns."""
        try:
            goal = Term("once", self._machine.session.copy(directive.goal))
            if list(self._each_answer(post_goal, goal, None, {})):
                return
            problem = "it failed"
        except (GoalError, HaltError, EngineUnavailableError) as error:
            problem = str(error)
        message = (
            f"{directive.position}: the directive {write_term(directive.goal)} did not succeed: {problem}"
        )
        warnings.warn(message, HybridWarning, stacklevel=1)

    def _posting(self, goal: Value) -> tuple[TaskFunction, Value]:
        goal = self._import(goal)
        inputs = plain_inputs(self._module, goal)
        if inputs is not None:
            return post_inputs, inputs
        self._start_prolog()
        return post_goal, goal

    def _run(self, goal: Value, by: Labels) -> None:
        function, data = self._posting(goal)
        self._input(function, (data,), by)

    def _answers(self, goal: Value, by: Labels, named: dict[str, Value]) -> Iterator[dict[str, Value]]:
        self._start_prolog()
        return self._each_answer(*self._posting(goal), by, named)

    def _run_stepwise(self, goal: Value, by: Labels) -> Answers:
        """As `_answers`, but a goal without any answer leaves its conflict in the store, as with `_run`."""
        self._start_prolog()
        return self._each_answer(*self._posting(goal), by, {}, keep_failure=True)

    def _each_answer(
        self,
        function: TaskFunction,
        data: Value,
        by: Labels,
        named: dict[str, Value],
        *,
        keep_failure: bool = False,
    ) -> Answers:
        def generate() -> Answers:
            s, labels = self._machine, label_list((by,))
            start = self._prepare(labels)
            if s.conflict is not None:
                return
            try:
                cause = open_input(s, labels)
                if not keep_failure:
                    push_choice_point(s, _NO_MORE)
                self._work((function, None, cause, data))
                if s.conflict is not None:
                    _keep(s, cause)
                    return
                while s.conflict is None and (keep_failure or s.choice_points):
                    answer = {name: self.value(variable) for name, variable in named.items()}
                    self._paused = itself
                    try:
                        yield answer
                    except GeneratorExit:
                        _keep(s, cause)
                        return
                    finally:
                        self._paused = None
                    if not s.choice_points:
                        break
                    self._work(BACKTRACK)
            except BaseException as error:
                self._abort(start, error)
            self._return_to(start)

        answers = generate()
        itself = weakref.ref(answers)
        return answers

    def _meet_open_call(self) -> None:
        answers = self._paused and self._paused()
        if not answers:
            self._refuse_reentry()
        answers.close()


def _keep(s: Machine, cause: Cause) -> None:
    """Ends a call with the store as it stands."""
    cut(s, 0)
    if type(cause) is Label:
        cause.alone = True
    s.busy = False
