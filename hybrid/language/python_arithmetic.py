"""Arithmetic in which an operand is a Python value, such as a Decimal or a date. It is Python's."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any, Final

from hybrid.language.prolog_errors import operand_error
from hybrid.language.python_values import OPERAND_ERRORS, PythonValue, as_constant, unwrapped
from hybrid.language.terms import Value

_OPERATIONS: Final[dict[tuple[str, int], Callable[..., Any]]] = {
    ("+", 2): operator.add,
    ("plus", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): operator.mul,
    ("/", 2): operator.truediv,
    ("//", 2): operator.floordiv,
    ("div", 2): operator.floordiv,
    ("mod", 2): operator.mod,
    ("**", 2): operator.pow,
    ("^", 2): operator.pow,
    ("<<", 2): operator.lshift,
    (">>", 2): operator.rshift,
    ("/\\", 2): operator.and_,
    ("\\/", 2): operator.or_,
    ("xor", 2): operator.xor,
    ("min", 2): min,
    ("max", 2): max,
    ("-", 1): operator.neg,
    ("+", 1): operator.pos,
    ("\\", 1): operator.invert,
    ("abs", 1): abs,
    ("sign", 1): lambda number: (number > 0) - (number < 0),
    ("eval", 1): lambda value: value,
    ("float", 1): float,
    ("integer", 1): round,
    ("round", 1): round,
    ("truncate", 1): math.trunc,
    ("trunc", 1): math.trunc,
    ("floor", 1): math.floor,
    ("ceiling", 1): math.ceil,
    ("ceil", 1): math.ceil,
}


def also_on_python_values(name: str, arity: int, on_numbers: Callable[..., Value]) -> Callable[..., Value]:
    """A function that Python has no operator for, such as sqrt, takes them as floats, as `math` does."""
    operation = _OPERATIONS.get((name, arity)) or (lambda *args: on_numbers(*map(_as_real, args)))

    def in_python(*args: Value) -> Value:
        try:
            result = as_constant(operation(*map(unwrapped, args)))
            if type(result) is str:
                raise TypeError(f"its result, {result!r}, is nothing to compute with")
        except OPERAND_ERRORS as error:
            raise operand_error(name, args, error) from None
        return result

    def unary(number: Value) -> Value:
        return in_python(number) if type(number) is PythonValue else on_numbers(number)

    def binary(left: Value, right: Value) -> Value:
        is_in_python = type(left) is PythonValue or type(right) is PythonValue
        return in_python(left, right) if is_in_python else on_numbers(left, right)

    return {1: unary, 2: binary}.get(arity, on_numbers)  # type: ignore[return-value]


def _as_real(number: Any) -> float:
    return number if type(number) is int else math.ldexp(number, 0)  # `float` would parse bytes
