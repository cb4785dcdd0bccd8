"""Python's own values as constants: None, tuples, Decimals, dates, enums, and whatever else is hashable.

Inside the system each is wrapped, so that nothing takes it for a number, or None for the lack of a term.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any, Final

from hybrid.errors import UsageError

# What Python raises for operands that do not suit an operator.
OPERAND_ERRORS: Final = (TypeError, ValueError, ArithmeticError)


class FalseAtom(str):
    """The atom `false` as users get it: equal to "false", and falsy."""

    __slots__ = ()

    def __bool__(self) -> bool:
        return False

    def __reduce__(self) -> str:
        return "FALSE"


FALSE: Final = FalseAtom("false")


def _comparison(symbol: str, holds: Callable[[Any, Any], object]) -> Callable[[Any, Any], bool]:
    def compare(left: Any, right: Any) -> bool:
        try:
            return bool(holds(unwrapped(left), unwrapped(right)))
        except OPERAND_ERRORS as error:
            from hybrid.language.prolog_errors import operand_error  # which needs terms, as they need this

            raise operand_error(symbol, (left, right), error) from None

    return compare


is_less: Final = _comparison("<", operator.lt)
is_at_most: Final = _comparison("=<", operator.le)
is_equal: Final = _comparison("=:=", operator.eq)


class PythonValue:
    """Two are identical if their values have the same type and are equal. `<` is arithmetic's."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        if type(other) is not PythonValue or type(self.value) is not type(other.value):
            return False
        return self.value is other.value or bool(self.value == other.value)

    def __hash__(self) -> int:
        return hash(self.value)

    def __repr__(self) -> str:
        return repr(self.value)

    __lt__, __le__ = is_less, is_at_most

    def __gt__(self, other: object) -> bool:
        return is_less(other, self)

    def __ge__(self, other: object) -> bool:
        return is_at_most(other, self)

    def _not_finite(self, _other: object = None) -> float:
        """Generated code tries these operators first, and takes the checked way if the result is a NaN."""
        return math.nan

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __neg__ = __pos__ = _not_finite


def unwrapped(term: Any) -> Any:
    return term.value if type(term) is PythonValue else term


def for_users(constant: Any) -> Any:
    if type(constant) is PythonValue:
        return constant.value
    return FALSE if type(constant) is str and constant == "false" else constant


def as_constant(value: Any) -> Any:
    """An atom, a number or a PythonValue. Subclasses of str, float and int stand for their plain values."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, float):
        return float(value)
    if hasattr(type(value), "__index__"):
        try:
            return operator.index(value)
        except TypeError:  # an array
            pass
    _refuse_if_mutable(value)
    return PythonValue(value)


def _refuse_if_mutable(value: Any) -> None:
    kind = type(value)
    parameters = getattr(kind, "__dataclass_params__", None)
    if parameters and not parameters.frozen:
        raise UsageError(f"a {kind.__name__} is mutable, so it cannot be a term: make the dataclass frozen")
    try:
        hash(value)
    except TypeError as error:
        raise UsageError(
            f"this {kind.__name__} is mutable or cannot be hashed ({error}), so it cannot be a term: "
            "use a list, a Term, or an immutable value such as a tuple, a frozenset or a frozen dataclass"
        ) from None


class Rank:
    """The place of a value among those of its type: by Python's `<`, and else by how it prints."""

    __slots__ = ("_constant",)

    def __init__(self, constant: PythonValue) -> None:
        self._constant = constant

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rank) and self._constant == other._constant

    def __lt__(self, other: Rank) -> bool:
        mine, theirs = self._constant.value, other._constant.value
        if isinstance(mine, frozenset):  # its `<` is only a partial order, which this one extends
            return (len(mine), sorted(map(repr, mine))) < (len(theirs), sorted(map(repr, theirs)))
        try:
            if (is_below := bool(mine < theirs)) or theirs < mine:
                return is_below
        except OPERAND_ERRORS:
            pass
        return self != other and (repr(mine), id(mine)) < (repr(theirs), id(theirs))
