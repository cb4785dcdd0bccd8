"""Lets a command know when a handler is about to call one of the user's Python functions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import wraps

from hybrid.embedded.python_calls import python_functions
from hybrid.language.program import Program
from hybrid.language.terms import Function, Term, Value
from hybrid.language.transform import Parts, compound_parts, transform


def with_hook_before_functions(program: Program, hook: Callable[[], None]) -> Program:
    """The program itself, if it has no such functions."""
    if not python_functions(*(body for body, _ in program.bodies())):
        return program
    hooked: dict[int, Function] = {}

    def parts(term: Value) -> Parts:
        if type(term) is Function:
            return None, hooked.setdefault(id(term.call), _after(hook, term))
        return compound_parts(term.name, term.args) if type(term) is Term else (None, term)

    rules = tuple(
        replace(rule, guard=transform(rule.guard, parts), body=transform(rule.body, parts))
        for rule in program.rules
    )
    clauses = tuple(replace(each, body=transform(each.body, parts)) for each in program.clauses)
    startup = tuple(replace(each, goal=transform(each.goal, parts)) for each in program.startup)
    return replace(program, rules=rules, clauses=clauses, startup=startup)


def _after(hook: Callable[[], None], function: Function) -> Function:
    @wraps(function.call)
    def call(*args: object) -> object:
        hook()
        return function.call(*args)

    return Function(call)
