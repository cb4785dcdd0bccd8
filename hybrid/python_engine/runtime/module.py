"""Loads the Python that was generated for a handler."""

from __future__ import annotations

import traceback
from typing import Any, NoReturn

from hybrid.python_engine.compiler.emit_python import PythonEmitter
from hybrid.python_engine.compiler.plan import Plan
from hybrid.python_engine.prolog_errors import GoalError, evaluation_error
from hybrid.python_engine.runtime.state import KeyFunction, TaskFunction


class HandlerModule:
    """It holds no state, so all of a handler's stores share it."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        emitter = PythonEmitter(plan)
        self.source = emitter.emit()
        self._rule_at_line = emitter.rule_at_line
        self._namespace: dict[str, Any] = dict(emitter.constants)
        exec(compile(self.source, "<generated handler>", "exec"), self._namespace)
        self.posts: list[TaskFunction] = self._namespace["POSTS"]
        self.wakes: list[TaskFunction] = self._namespace["WAKES"]
        self.key_functions: list[KeyFunction] = self._namespace["KEYS"]

    def reraise(self, error: BaseException) -> NoReturn:
        """Raises an error again, naming the rule if a goal raised it."""
        frames = list(traceback.walk_tb(error.__traceback__))
        lines = [line for frame, line in frames if frame.f_globals is self._namespace]
        if isinstance(error, OverflowError) and frames[-1][0].f_globals is self._namespace:
            error = evaluation_error("float_overflow")
        if isinstance(error, GoalError) and error.where is None and lines and lines[-1] in self._rule_at_line:
            error.where = str(self.plan.rules[self._rule_at_line[lines[-1]]].source.position)
        raise error
