"""A set of rules, and the choice of an engine for them."""

from __future__ import annotations

import os
from functools import cached_property
from typing import TYPE_CHECKING

from hybrid.errors import EngineUnavailableError, UsageError
from hybrid.language.loader import load_program, parse_program
from hybrid.language.program import Program
from hybrid.language.writer import write_term
from hybrid.python_engine.compiler.plan import Plan
from hybrid.python_engine.compiler.planner import make_plan
from hybrid.python_engine.store import Store

if TYPE_CHECKING:
    from hybrid.python_engine.runtime.module import HandlerModule

ENGINES = ("auto", "native", "python")


class Handler:
    """Constraint Handling Rules. A handler never changes, and any number of stores can share it."""

    def __init__(self, program: Program) -> None:
        self._program = program

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Handler:
        """Reads a file in SWI-Prolog's CHR syntax."""
        return cls(load_program(path))

    @classmethod
    def parse(cls, text: str) -> Handler:
        """Reads text in SWI-Prolog's CHR syntax."""
        return cls(parse_program(text))

    def store(self, engine: str = "auto") -> Store:
        """A new, empty store. `auto` is `native` where that can run the handler, and `python` otherwise."""
        if engine not in ENGINES:
            raise UsageError(f"unknown engine {engine!r}; a store runs on one of {', '.join(ENGINES)}")
        if engine == "native":
            raise EngineUnavailableError("the native engine is not built")
        from hybrid.python_engine.runtime.engine import PythonStore

        return PythonStore(self._python_module)

    @cached_property
    def _plan(self) -> Plan:
        return make_plan(self._program)

    @cached_property
    def _python_module(self) -> HandlerModule:
        from hybrid.python_engine.runtime.module import HandlerModule

        for use in self._plan.prolog_uses:
            raise EngineUnavailableError(f"{use.position}: cannot run the goal {write_term(use.goal)}")
        return HandlerModule(self._plan)

    def __repr__(self) -> str:
        constraints = ", ".join(f"{each.name}/{each.arity}" for each in self._program.constraints)
        return f"<Handler {self._program.file}: {len(self._program.rules)} rules for {constraints}>"
