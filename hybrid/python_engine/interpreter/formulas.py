"""The arithmetic of a clause or a rule, as functions of its environment. No term is built for it."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import TypeAlias

from hybrid.language.arithmetic import COMPARISONS, FUNCTIONS, Number
from hybrid.language.evaluation import evaluate
from hybrid.language.program import Position
from hybrid.language.prolog_errors import GoalError, blame
from hybrid.language.terms import Term, Value, variables_of
from hybrid.python_engine.interpreter.procedures import read
from hybrid.python_engine.interpreter.templates import DEEPEST, Environment, Template
from hybrid.python_engine.records import Cause
from hybrid.python_engine.state import Machine

Formula: TypeAlias = Callable[[Environment], Number]
Computation: TypeAlias = Callable[[Machine, Cause, Environment], Number]

_ON_INTEGERS: dict[str, Callable[[int, int], int]] = {"+": operator.add, "-": operator.sub}


def value_of(expression: Value, terms: Template, position: Position | None) -> Computation:
    """The right side of `is`."""
    return _computation("is", _formula(expression, terms), expression, terms, position)


def comparison(goal: Term, terms: Template, position: Position | None) -> Computation:
    holds = COMPARISONS[goal.name]
    left, right = (_formula(side, terms) for side in goal.args)
    return _computation(goal.name, lambda env: holds(left(env), right(env)), goal, terms, position)


def _computation(
    name: str, formula: Formula, source: Value, terms: Template, position: Position | None
) -> Computation:
    inputs = terms.arguments(tuple(variables_of(source)))

    def compute(s: Machine, f: Cause, env: Environment) -> Number:
        if position:
            s.position = position
        if s.recording:
            read(s, f, *inputs(env))
        try:
            return formula(env)
        except GoalError as error:
            blame(error, name, 2)
            raise

    return compute


def _formula(expression: Value, terms: Template, depth: int = 0) -> Formula:
    if type(expression) in (int, float):
        return lambda env: expression
    is_binary = type(expression) is Term and len(expression.args) == 2 and (expression.name, 2) in FUNCTIONS
    if not is_binary or depth > DEEPEST:
        build = terms.builder(expression)
        return lambda env: term if type(term := build(env)) is int else evaluate(term)
    function = FUNCTIONS[expression.name, 2]
    on_integers = _ON_INTEGERS.get(expression.name, function)
    first, second = (_formula(side, terms, depth + 1) for side in expression.args)

    def apply(env: Environment) -> Number:
        right, left = second(env), first(env)  # in SWI-Prolog's order, which decides between two errors
        return on_integers(left, right) if type(left) is int is type(right) else function(left, right)

    return apply
