"""Prolog's arithmetic functions on Python numbers, with SWI-Prolog's rounding and errors.

The native engine computes on machine words and doubles, and calls these for everything else.
"""

from __future__ import annotations

import math
import operator
import time
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

from hybrid.language.prolog_errors import (
    domain_error,
    evaluation_error,
    formal_error,
    resource_error,
    type_error,
)
from hybrid.language.python_arithmetic import also_on_python_values
from hybrid.language.python_values import PythonValue, is_equal

if TYPE_CHECKING:
    from random import Random

Number: TypeAlias = Any  # int, float or PythonValue

MAX_INTEGER_BITS = 1 << 24  # a product of this size takes seconds, and nothing can interrupt it


def _on_floats(function: Callable[..., Number]) -> Callable[..., Number]:
    def checked(*args: Number) -> Number:
        try:
            result = function(*args)
        except OverflowError:
            raise evaluation_error("float_overflow") from None
        except ValueError:
            raise evaluation_error("undefined") from None
        if type(result) is not float or math.isfinite(result):
            return result
        if all(map(math.isfinite, args)):
            raise evaluation_error("float_overflow" if math.isinf(result) else "undefined")
        if result != result and all(arg == arg for arg in args):
            raise evaluation_error("undefined")
        return result

    return checked


def _on_integers(function: Callable[..., int]) -> Callable[..., int]:
    def checked(*args: Number) -> int:
        for arg in args:
            if type(arg) is not int:
                raise type_error("integer", arg)
        try:
            return function(*args)
        except ZeroDivisionError:
            raise evaluation_error("zero_divisor") from None

    return checked


def _to_integer(rounding: Callable[[float], int]) -> Callable[[Number], Number]:
    def convert(number: Number) -> Number:
        return number if type(number) is int or not math.isfinite(number) else rounding(number)

    return convert


def _check_size(bits: int) -> None:
    if bits > MAX_INTEGER_BITS:
        raise resource_error(f"an integer would need more than {MAX_INTEGER_BITS:,} bits")


def is_of_fair_size(number: Number) -> bool:
    return number.bit_length() < MAX_INTEGER_BITS if type(number) is int else math.isfinite(number)


def are_equal(left: Number, right: Number) -> bool:
    """`=:=`. On a PythonValue, `==` would ask whether the terms are identical."""
    return is_equal(left, right) if type(left) is PythonValue or type(right) is PythonValue else left == right


def multiply(left: Number, right: Number) -> Number:
    if type(left) is int and type(right) is int:
        _check_size(left.bit_length() + right.bit_length())
    return left * right


def _divide(left: Number, right: Number) -> Number:
    if right == 0:
        raise evaluation_error(
            "undefined" if left == 0 and float in (type(left), type(right)) else "zero_divisor"
        )
    exact = type(left) is int and type(right) is int and left % right == 0
    return left // right if exact else left / right


def _truncating_quotient(left: int, right: int) -> int:
    quotient = abs(left) // abs(right)
    return quotient if (left < 0) == (right < 0) else -quotient


def _power(base: Number, exponent: Number) -> Number:
    if base == 0 and exponent < 0:
        raise evaluation_error("zero_divisor")
    if type(base) is not int or type(exponent) is not int:
        if exponent == 0:
            return 1
        return base if type(base) is int and base in (0, 1) else math.pow(base, exponent)
    if abs(base) == 1:
        return base ** (exponent % 2)
    if exponent < 0:
        return math.pow(base, exponent)
    _check_size(base.bit_length() * exponent)
    return base**exponent


def _shift_left(number: int, places: int) -> int:
    if places < 0:
        return number >> -places
    _check_size(places if number else 0)
    return number << places if number else 0


def _round_half_away(number: float) -> int:
    whole = math.trunc(number)
    return whole + (1 if number > 0 else -1) if abs(number - whole) >= 0.5 else whole


def _sign(number: Number) -> Number:
    if type(number) is int:
        return (number > 0) - (number < 0)
    return number if math.isnan(number) else float((number > 0) - (number < 0))


def _extreme(beats: Callable[[Number, Number], bool]) -> Callable[[Number, Number], Number]:
    """min or max. Of equal numbers the float wins, -0.0 is below 0.0, and NaN loses."""

    def choose(left: Number, right: Number) -> Number:
        if left != right:
            return right if beats(right, left) or left != left else left
        if type(left) is type(right) is float:
            return right if beats(math.copysign(1, right), math.copysign(1, left)) else left
        return right if type(right) is float else left

    return choose


def _copy_sign(number: Number, sign: Number) -> Number:
    if type(number) is float:
        return math.copysign(number, sign)
    return -abs(number) if sign < 0 or (sign == 0 and math.copysign(1, sign) < 0) else abs(number)


def at_least(lowest: int, number: int) -> int:
    """The number, if it is not below 0 or 1."""
    if number < lowest:
        raise domain_error("not_less_than_one" if lowest else "not_less_than_zero", number)
    return number


@cache
def generator() -> Random:
    """The source of all handlers' random numbers. Seeding it leaves Python's own alone."""
    from random import Random

    return Random()


def _whole_ratio(numerator: Number, denominator: Number = 1) -> int:
    if denominator == 0:
        raise evaluation_error("zero_divisor")
    if numerator % denominator:
        raise formal_error("representation_error", "rational", message="rational numbers are not supported")
    return int(numerator // denominator)


def _part_of_rational(part: str) -> Callable[[Number], Number]:
    def read(number: Number) -> Number:
        if type(number) is not int:
            raise type_error("rational", number)
        return getattr(number, part)

    return read


def _log_gamma(number: Number) -> float:
    return math.inf if number <= 0 and number % 1 == 0 else math.lgamma(number)


def _inverse_tanh(number: Number) -> float:
    return math.inf if abs(number) == 1 else math.atanh(number)


def _logarithm(base: Number, number: Number) -> Number:
    return _divide(math.log(number), math.log(base))


def _without_pole(logarithm: Callable[[Number], float]) -> Callable[[Number], float]:
    return lambda number: -math.inf if number == 0 else logarithm(number)


def _constant(number: Number) -> Callable[[], Number]:
    return lambda: number


_LIKE_MATH = ("sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "exp", "erf", "erfc")
_HYPERBOLIC = ("sinh", "cosh", "tanh", "asinh", "acosh")

_ON_NUMBERS: dict[tuple[str, int], Callable[..., Number]] = {
    ("+", 2): _on_floats(operator.add),
    ("-", 2): _on_floats(operator.sub),
    ("*", 2): _on_floats(multiply),
    ("/", 2): _on_floats(_divide),
    ("**", 2): _on_floats(_power),
    ("^", 2): _on_floats(_power),
    ("-", 1): operator.neg,
    ("+", 1): operator.pos,
    ("abs", 1): abs,
    ("sign", 1): _sign,
    ("min", 2): _extreme(operator.lt),
    ("max", 2): _extreme(operator.gt),
    ("//", 2): _on_integers(_truncating_quotient),
    ("div", 2): _on_integers(operator.floordiv),
    ("mod", 2): _on_integers(operator.mod),
    ("rem", 2): _on_integers(lambda left, right: left - right * _truncating_quotient(left, right)),
    ("gcd", 2): _on_integers(math.gcd),
    ("lcm", 2): _on_integers(math.lcm),
    ("<<", 2): _on_integers(_shift_left),
    (">>", 2): _on_integers(lambda number, places: _shift_left(number, -places)),
    ("/\\", 2): _on_integers(operator.and_),
    ("\\/", 2): _on_integers(operator.or_),
    ("xor", 2): _on_integers(operator.xor),
    ("\\", 1): _on_integers(operator.invert),
    ("msb", 1): _on_integers(lambda number: at_least(1, number).bit_length() - 1),
    ("lsb", 1): _on_integers(lambda number: (at_least(1, number) & -number).bit_length() - 1),
    ("popcount", 1): _on_integers(lambda number: at_least(0, number).bit_count()),
    ("getbit", 2): _on_integers(lambda number, place: at_least(0, number) >> at_least(0, place) & 1),
    ("powm", 3): _on_integers(
        lambda x, y, modulus: pow(at_least(0, x), at_least(0, y), at_least(1, modulus))
    ),
    ("plus", 2): _on_floats(operator.add),
    ("eval", 1): operator.pos,
    ("rdiv", 2): _on_integers(_whole_ratio),
    ("rational", 1): _whole_ratio,
    ("rationalize", 1): _whole_ratio,
    ("numerator", 1): _part_of_rational("numerator"),
    ("denominator", 1): _part_of_rational("denominator"),
    ("succ", 1): _on_integers(lambda number: number + 1),
    ("random", 1): _on_integers(lambda limit: generator().randrange(at_least(1, limit))),
    ("integer", 1): _to_integer(_round_half_away),
    ("round", 1): _to_integer(_round_half_away),
    ("truncate", 1): _to_integer(math.trunc),
    ("trunc", 1): _to_integer(math.trunc),
    ("ceil", 1): _to_integer(math.ceil),
    ("floor", 1): _to_integer(math.floor),
    ("ceiling", 1): _to_integer(math.ceil),
    ("float", 1): _on_floats(float),
    ("float_integer_part", 1): lambda number: math.modf(number)[1] if type(number) is float else number,
    ("float_fractional_part", 1): lambda number: math.modf(number)[0] if type(number) is float else 0,
    ("copysign", 2): _on_floats(_copy_sign),
    ("nexttoward", 2): _on_floats(math.nextafter),
    ("lgamma", 1): _on_floats(_log_gamma),
    ("atanh", 1): _on_floats(_inverse_tanh),
    ("cot", 1): _on_floats(lambda number: _divide(1.0, math.tan(number))),
    ("acot", 1): _on_floats(lambda number: math.atan(_divide(1.0, number))),
    ("acoth", 1): _on_floats(lambda number: math.atanh(_divide(1.0, number))),
    ("atan", 2): _on_floats(math.atan2),
    ("atan2", 2): _on_floats(math.atan2),
    ("log", 2): _on_floats(_logarithm),
    **{(name, 1): _on_floats(_without_pole(getattr(math, name))) for name in ("log", "log2", "log10")},
    **{(name, 1): _on_floats(getattr(math, name)) for name in _LIKE_MATH + _HYPERBOLIC},
    ("pi", 0): _constant(math.pi),
    ("e", 0): _constant(math.e),
    ("inf", 0): _constant(math.inf),
    ("nan", 0): _constant(math.nan),
    ("epsilon", 0): _constant(2.0**-52),
    ("max_integer", 0): _constant(2**63 - 1),
    ("min_integer", 0): _constant(-(2**63)),
    ("max_tagged_integer", 0): _constant(2**56 - 1),
    ("min_tagged_integer", 0): _constant(-(2**56)),
    ("random_float", 0): lambda: generator().random(),
    ("realtime", 0): lambda: int(time.time()),
    ("cputime", 0): time.process_time,
}
FUNCTIONS = {key: also_on_python_values(*key, function) for key, function in _ON_NUMBERS.items()}
# Their values can differ from one call to the next.
VOLATILE_FUNCTIONS = frozenset({"random", "random_float", "realtime", "cputime"})
COMPARISONS: dict[str, Callable[[Number, Number], bool]] = {
    "<": operator.lt,
    ">": operator.gt,
    "=<": operator.le,
    ">=": operator.ge,
    "=:=": are_equal,
    "=\\=": lambda left, right: not are_equal(left, right),
}
