"""Finding and showing the calls of Python functions in a term."""

from __future__ import annotations

from hybrid.embedded.vocabulary import function_name
from hybrid.language.terms import CONS, PYTHON_TEST, PYTHON_VALUE, Function, Term, Value


def python_functions(*terms: Value) -> list[str]:
    """The names of the functions that the terms call, each once."""
    names: dict[str, None] = {}
    todo = list(reversed(terms))
    while todo:
        term = todo.pop()
        if type(term) is Function:
            names[function_name(term.call)] = None
        elif type(term) is Term:
            todo.extend(reversed(term.args))
    return list(names)


def with_calls_named(term: Value) -> Value:
    """The term for people to read, with `is_prime(N)` or `Y = square(X)` for each call."""
    if type(term) is not Term or term.name == CONS or not python_functions(term):
        return term
    args = [with_calls_named(arg) for arg in term.args]
    if term.name == PYTHON_TEST:
        return Term(function_name(args[0].call), *args[1:])
    if term.name == PYTHON_VALUE:
        return Term("=", args[-1], Term(function_name(args[0].call), *args[1:-1]))
    return Term(term.name, *args)
