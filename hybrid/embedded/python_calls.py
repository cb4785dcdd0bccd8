"""Finding and showing what only Python has in a term: calls of its functions, and its values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from hybrid.embedded.vocabulary import function_name
from hybrid.language.python_values import PythonValue
from hybrid.language.terms import CONS, PYTHON_TEST, PYTHON_VALUE, Function, Term, Value


def python_functions(*terms: Value) -> list[str]:
    """The names of the functions that the terms call, each once."""
    return list(dict.fromkeys(function_name(each.call) for each in _constants(Function, terms)))


def python_values(*terms: Value) -> list[str]:
    """The Python values in the terms, as text, each once."""
    return list(dict.fromkeys(map(repr, _constants(PythonValue, terms))))


def _constants(kind: type, terms: Sequence[Value]) -> Iterator[Value]:
    todo = list(reversed(terms))
    while todo:
        if type(term := todo.pop()) is kind:
            yield term
        elif type(term) is Term:
            todo.extend(reversed(term.args))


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
