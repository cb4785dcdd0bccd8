"""The store on the native engine. The compiled `Core` has its fast methods, and calls back for the rest."""

from __future__ import annotations

import sys
from abc import ABCMeta
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from hybrid.compiler.plan import Plan
from hybrid.compiler.to_c.emitter import CEmitter
from hybrid.errors import EngineUnavailableError
from hybrid.language.prolog_errors import GoalError, cyclic_term_error
from hybrid.language.terms import Term, Value
from hybrid.language.writer import write_term
from hybrid.native_engine.build import load_extension
from hybrid.store.boundary import export_term, import_term, label_list
from hybrid.store.goals import first_prolog_goal, inputs_of
from hybrid.store.store import Labels, Store

_ASK_FOR_PYTHON = 'make the store with `handler.store(engine="python")`'


class NativeStore(Store):
    engine = "native"

    _start: Callable[..., None]
    _add_all: Callable[..., None]
    _live: Callable[[], list[tuple[Any, ...]]]
    _owns: Callable[[Value], bool]
    _set_limits: Callable[[float, int], None]

    _label_list = staticmethod(label_list)

    def constraints(self) -> list[Term]:
        return [Term(self._plan.kinds[kind].name, *args) for kind, *args in self._live()]

    def _run(self, goal: Value, by: Labels) -> None:
        if (other := first_prolog_goal(goal, self._kinds)) is not None:
            cause = f"the native engine runs constraints and equations, not {write_term(other)}"
            raise EngineUnavailableError(f"{cause}; {_ASK_FOR_PYTHON}")
        inputs = [each if isinstance(each, Term) else Term(each) for each in inputs_of(goal)]
        self._add_all(
            by, *((self._kinds.get((each.name, len(each.args)), -1), *each.args) for each in inputs)
        )

    def _answers(self, goal: Value, by: Labels, named: dict[str, Value]) -> Iterator[dict[str, Value]]:
        raise EngineUnavailableError(f"the native engine does not backtrack; {_ASK_FOR_PYTHON}")

    def _apply_limits(self) -> None:
        self._set_limits(self._deadline, int(min(self._firing_limit, sys.maxsize)))

    def _import(self, term: Value) -> Value:
        return import_term(term, self._owns)

    def _export(self, term: Value) -> Value:
        return export_term(term, _as_it_is, _as_it_is)

    def _compare(self, pair: tuple[Value, Value]) -> int:
        from hybrid.python_engine.inspection import compare

        return compare(*pair)

    def _evaluate(self, term: Value) -> Value:
        from hybrid.python_engine.evaluation import evaluate

        return evaluate(term)

    def _locate(self, error: BaseException, rule: int) -> None:
        if isinstance(error, GoalError) and error.where is None and rule >= 0:
            error.where = str(self._plan.rules[rule].source.position)

    def _refuse_cyclic_term(self) -> NoReturn:
        raise cyclic_term_error()


def _as_it_is(term: Value) -> Value:
    return term


class NativeModule:
    """A compiled handler. All its stores share it."""

    def __init__(self, plan: Plan) -> None:
        emitter = CEmitter(plan)
        self._plan = plan
        self.source = emitter.emit()
        self._tables = emitter.expressions
        core = load_extension(self.source).Core
        self._store_type: Any = ABCMeta("NativeStore", (core, NativeStore), {"__module__": __name__})

    def new_store(self) -> Store:
        store: NativeStore = self._store_type(self._plan)
        symbols, functions = self._tables.symbols, tuple(self._tables.functions)
        store._start(tuple(symbols), symbols, functions, store._kinds, *self._tables.constants)
        return store
