"""Shows an input, and posts inputs again that a store once had."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from hybrid.compiler.plan import Plan
from hybrid.language.prolog_errors import InstantiationError
from hybrid.language.terms import Term, Value
from hybrid.store.engine import EQUATION, Engine, Input
from hybrid.store.explanation.wording import term_text

_Given = TypeVar("_Given")


def goal_of(given: Input, plan: Plan) -> Value:
    if given.kind == len(plan.kinds):
        return given.args[0]
    name = "=" if given.kind == EQUATION else plan.kinds[given.kind].name
    return Term(name, *given.args) if given.args else name


def input_text(given: Input, plan: Plan) -> str:
    return term_text(plan.program.unwrapped(goal_of(given, plan)), plan.program.operators)


def post_again(
    engine: Engine,
    inputs: Iterable[_Given],
    post: Callable[[_Given], None],
    is_own_error: Callable[[Exception], bool],
) -> list[tuple[_Given, Exception]]:
    """Returns those that cannot be posted, with their errors. An error that is not an input's own is raised.

    The store that had them may since have lost a value, or got it from a later input. So a guard waits for a
    value, as it did there, and an input that still raises is tried again after the others.
    """

    def post_each(inputs: Iterable[_Given]) -> Iterator[tuple[_Given, Exception]]:
        for given in inputs:
            try:
                _post_patiently(engine, given, post)
            except Exception as error:
                if isinstance(error, MemoryError) or not is_own_error(error):
                    raise
                yield given, error

    raised = [*post_each(inputs)]
    while raised:
        count, raised = len(raised), [*post_each(given for given, _ in raised)]
        if len(raised) == count:
            break
    return raised


def _post_patiently(engine: Engine, given: _Given, post: Callable[[_Given], None]) -> None:
    try:
        post(given)
    except InstantiationError:
        try:
            engine.await_values(True)
            post(given)
        finally:
            engine.await_values(False)
