"""Runs a goal on any of the three engines. What it writes goes to standard output."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, redirect_stdout
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING, TextIO

from hybrid.cli.answers import Answer, GoalRaised, answer_in
from hybrid.cli.handlers import is_python_module, located, read_program
from hybrid.errors import EngineUnavailableError, HybridError, HybridWarning
from hybrid.handler import Handler
from hybrid.language.operators import SIDE_PRIORITY
from hybrid.language.reader import read_term
from hybrid.language.terms import Value
from hybrid.language.writer import write_term
from hybrid.store.goals import first_prolog_goal, read_goal
from hybrid.store.store import Store

if TYPE_CHECKING:
    from hybrid.python_engine.interpreter.store import PythonStore, Tracer

# After these SWI-Prolog would go on with part of the handler, and its answers would mislead.
_FATAL_AT_LOAD = ("Syntax error", "CHR compiler")


@dataclass(frozen=True)
class Limits:
    timeout: float | None = None
    firings: int | None = None

    def on(self, store: Store) -> AbstractContextManager[None]:
        return store.limits(self.timeout, self.firings)


@dataclass(frozen=True)
class Query:
    goal: str
    limits: Limits
    load_output: TextIO  # for what the handler's directives write
    most: int | None = 1  # answers; if there are fewer, the last one given is a failure


@contextmanager
def locating_errors(path: str) -> Iterator[None]:
    """An exception from a Python function of the handler at `path` becomes a message with its line."""
    try:
        yield
    except (HybridError, MemoryError, BrokenPipeError):
        raise
    except Exception as error:
        if is_python_module(path):
            raise located(error, path) from error
        raise


def why_not_native(handler: Handler, goal: str) -> str | None:
    """The goal is looked at first, which may spare a run of the C compiler."""
    program = handler._program
    term, _ = read_term(goal, program.operators, double_quotes=program.double_quotes)
    other = first_prolog_goal(term, {(each.name, each.arity) for each in program.constraints})
    if other is not None:
        return f"<goal>: the native engine cannot run the goal {write_term(other, program.operators)}"
    return handler.why_not_native()


def started_store(
    handler: Handler, limits: Limits, load_output: TextIO, trace: Tracer | None = None
) -> PythonStore:
    """A store on the python engine that has run the handler's directives."""
    store = handler._python_store(trace)
    if handler._program.startup or handler._plan.prolog_uses:
        with limits.on(store), redirect_stdout(load_output):
            store._start_prolog()
    return store


def native_answers(handler: Handler, query: Query) -> Iterator[Answer]:
    if reason := why_not_native(handler, query.goal):
        raise EngineUnavailableError(reason)
    if handler._program.startup:  # pure rules cannot see what these do, but the user can
        started_store(handler, query.limits, query.load_output)
    answer = _first_answer(handler.store("native"), query)
    yield answer
    if answer.success and query.most != 1:
        yield Answer(success=False)


def python_answers(handler: Handler, query: Query, trace: Tracer | None = None) -> Iterator[Answer]:
    store = started_store(handler, query.limits, query.load_output, trace)
    if query.most == 1:
        yield _first_answer(store, query)
    else:
        yield from islice(_every_answer(store, query), query.most)


def _first_answer(store: Store, query: Query) -> Answer:
    with query.limits.on(store):
        variables = store.run(query.goal)
    return _shown(store, variables)


def _shown(store: Store, variables: dict[str, Value]) -> Answer:
    answer = answer_in(store, variables)
    hides_store = ("toplevel_show_store", "off") in store._plan.program.options
    return replace(answer, store=()) if hides_store else answer


def _every_answer(store: Store, query: Query) -> Iterator[Answer]:
    term, variables = read_goal(query.goal, store._plan.program, {}, store.var)
    with query.limits.on(store):
        for _ in store._answers(term, None, {}):
            yield _shown(store, variables)
    yield Answer(success=False)


def prolog_answers(path: str, query: Query) -> Iterator[Answer]:
    from hybrid import bridge  # slow to import, and the other engines do without it

    text = None
    if is_python_module(path):
        from hybrid.porting.to_prolog import write_prolog

        program = read_program(path)
        try:
            text = write_prolog(program)
        except HybridError as error:
            raise EngineUnavailableError(str(error)) from None
    limits = query.limits
    results = bridge.run_answers(
        query.goal, path=path, text=text, timeout=limits.timeout, most=query.most, firings=limits.firings
    )
    loaded = results[0]
    if fatal := [error for error in loaded.load_errors if any(words in error for words in _FATAL_AT_LOAD)]:
        raise EngineUnavailableError("\n".join(fatal))
    for message in (*loaded.load_errors, *loaded.warnings):
        warnings.warn(message, HybridWarning, stacklevel=1)
    query.load_output.write(loaded.load_output)
    for result in results:
        sys.stdout.write(result.output)
        if result.error is not None:
            raise GoalRaised(result.error)
        bracketed = (name for name, priority in result.priorities.items() if priority > SIDE_PRIORITY)
        yield Answer(result.success, result.bindings, result.store, frozenset(bracketed))
