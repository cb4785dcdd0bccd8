"""Relations between numbers. `is` and the comparisons have instructions."""

from __future__ import annotations

from itertools import count

from hybrid.builtins.arguments import integer, natural, natural_if_bound
from hybrid.builtins.registry import Builtin, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.language.arithmetic import FUNCTIONS, at_least
from hybrid.language.cells import Cell
from hybrid.language.evaluation import evaluate
from hybrid.language.prolog_errors import evaluation_error
from hybrid.language.terms import Term, Value

_TRIGONOMETRIC = ("sin", "cos", "tan", "asin", "acos", "atan")


@builtin("succ", 2)
def _succ(_: Session, number: Value, successor: Value) -> Outcome:
    if type(number) is Cell:
        return natural(successor) > 0 and [(number, successor - 1)]
    natural_if_bound(successor)
    return [(successor, natural(number) + 1)]


@builtin("plus", 3)
def _plus(_: Session, left: Value, right: Value, total: Value) -> Outcome:
    if type(left) is Cell:
        return [(left, integer(total) - integer(right))]
    if type(right) is Cell:
        return [(right, integer(total) - integer(left))]
    return [(total, integer(left) + integer(right))]


@builtin("between", 3)
def _between(_: Session, low: Value, high: Value, number: Value) -> Outcome:
    integer(low)
    last = None if high in ("inf", "infinite") else integer(high)
    if type(number) is not Cell:
        return bool(low <= integer(number) and (last is None or number <= last))
    if last is not None and last <= low:
        return last == low and [(number, low)]
    return ([(number, each)] for each in (count(low) if last is None else range(low, last + 1)))


def _relation(function: str) -> Builtin:
    """An arithmetic function as a predicate, whose last argument is the result."""
    return lambda _, *args: [(args[-1], evaluate(Term(function, *args[:-1])))]


for _name in ("abs", "sign", "sqrt", "floor", "ceiling", "round", "log", "log10", *_TRIGONOMETRIC):
    builtin(_name, 2)(_relation(_name))
builtin("pow", 3)(_relation("**"))
builtin("atan2", 3)(_relation("atan2"))


@builtin("divmod", 4)
def _divmod(_: Session, dividend: Value, divisor: Value, quotient: Value, rest: Value) -> Outcome:
    whole = FUNCTIONS["div", 2](integer(dividend), integer(divisor))
    return [(quotient, whole), (rest, dividend - whole * divisor)]


@builtin("nth_integer_root_and_remainder", 4)
def _integer_root(_: Session, degree: Value, number: Value, root: Value, rest: Value) -> Outcome:
    at_least(1, integer(degree))
    if integer(number) < 0 and degree % 2 == 0:
        raise evaluation_error("undefined")
    size, bits = abs(number), number.bit_length()
    found = min(size, 1) if degree >= bits else 2 << bits // degree
    while found**degree > size:  # Newton's method, from above
        found = ((degree - 1) * found + size // found ** (degree - 1)) // degree
    found = -found if number < 0 else found
    return [(root, found), (rest, number - found**degree)]
