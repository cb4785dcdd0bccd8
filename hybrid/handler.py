"""A set of rules, and the choice of an engine for them."""

from __future__ import annotations

import os
import warnings
from functools import cache, cached_property
from typing import TYPE_CHECKING

from hybrid.compiler.plan import Plan
from hybrid.compiler.planner import make_plan
from hybrid.errors import EngineUnavailableError, HybridWarning, UsageError
from hybrid.language.loader import load_program, parse_program
from hybrid.language.program import Program
from hybrid.language.terms import conjuncts
from hybrid.language.writer import write_term
from hybrid.store.store import Store

if TYPE_CHECKING:
    from hybrid.native_engine.engine import NativeModule
    from hybrid.python_engine.interpreter.store import Blueprint, PythonStore, Tracer

ENGINES = ("auto", "native", "python")


@cache
def _warn_once(message: str) -> None:
    warnings.warn(message, HybridWarning, stacklevel=3)


class Handler:
    """Constraint Handling Rules. A handler never changes, and any number of stores can share it."""

    def __init__(self, program: Program) -> None:
        self._program = program
        if program.clauses or program.startup or self._plan.prolog_uses:
            from hybrid.python_engine.interpreter.undefined import complaints

            for complaint in complaints(program):
                warnings.warn(complaint, HybridWarning, stacklevel=3)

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
        if engine != "python":
            native = self._native_module
            if not isinstance(native, str):
                return native.new_store()
            if engine == "native":
                raise EngineUnavailableError(native)
            if not self._plan.prolog_uses:
                _warn_once(f"using the slower python engine: {native}")
        store = self._python_store()
        if self._plan.prolog_uses:
            store._start_prolog()
        return store

    def _python_store(self, trace: Tracer | None = None) -> PythonStore:
        """If the rules need Prolog, the caller must call its `_start_prolog` next."""
        from hybrid.python_engine.interpreter.store import Blueprint, PythonStore

        return PythonStore(self._blueprint if trace is None else Blueprint(self._plan, traced=True), trace)

    @cached_property
    def _plan(self) -> Plan:
        return make_plan(self._program)

    def why_not_native(self) -> str | None:
        """What keeps `auto` from the native engine, or None if nothing does."""
        return self._native_module if isinstance(self._native_module, str) else None

    @cached_property
    def _native_module(self) -> NativeModule | str:
        from hybrid.native_engine.engine import NativeModule

        for use in self._plan.prolog_uses:
            return (
                f"{use.position}: the native engine cannot run the goal {write_term(conjuncts(use.goal)[0])}"
            )
        try:
            return NativeModule(self._plan)
        except EngineUnavailableError as error:
            return str(error)

    @cached_property
    def _blueprint(self) -> Blueprint:
        from hybrid.python_engine.interpreter.store import Blueprint

        return Blueprint(self._plan)

    def __repr__(self) -> str:
        constraints = ", ".join(f"{each.name}/{each.arity}" for each in self._program.constraints)
        return f"<Handler {self._program.file}: {len(self._program.rules)} rules for {constraints}>"
