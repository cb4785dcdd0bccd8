"""Evaluates a term as an arithmetic expression."""

from __future__ import annotations

from collections.abc import Callable

from hybrid.language.arithmetic import FUNCTIONS, Number, multiply
from hybrid.language.cells import Cell
from hybrid.language.inspection import deref, resolve
from hybrid.language.prolog_errors import formal_error, instantiation_error, type_error
from hybrid.language.python_values import PythonValue
from hybrid.language.terms import CONS, NIL, String, Term, Value, Var, is_compound
from hybrid.language.transform import Parts, transform
from hybrid.language.writer import write_term

_RECURSION_DEPTH = 8
_ON_INTEGERS: dict[str, Callable[[int, int], int]] = {"+": int.__add__, "-": int.__sub__, "*": multiply}


def evaluate(term: Value, depth: int = _RECURSION_DEPTH) -> Number:
    """As in SWI-Prolog, arguments are evaluated from right to left. Only the top levels use recursion."""
    if type(term) is Cell:
        term = term.val
    if type(term) is int or type(term) is float or type(term) is PythonValue:
        return term
    if type(term) is not Term or len(term.args) != 2 or not depth or (term.name, 2) not in FUNCTIONS:
        return transform(term, _parts)
    right = evaluate(term.args[1], depth - 1)
    left = evaluate(term.args[0], depth - 1)
    if type(left) is int is type(right) and term.name in _ON_INTEGERS:
        return _ON_INTEGERS[term.name](left, right)
    return FUNCTIONS[term.name, 2](left, right)


def _parts(term: Value) -> Parts:
    term = deref(term)
    if type(term) in (int, float, PythonValue):
        return None, term
    if isinstance(term, Var):
        raise instantiation_error()
    if type(term) is String or is_compound(term, CONS, 2):
        return None, _character_code(term)
    if type(term) not in (str, Term):
        raise type_error("evaluable", resolve(term))
    name, args = (term, ()) if type(term) is str else (term.name, term.args)
    if not args:
        return None, _apply(name, [])
    return (lambda numbers: _apply(name, numbers[::-1])), args[::-1]


def _apply(name: str, numbers: list[Number]) -> Number:
    function = FUNCTIONS.get((name, len(numbers)))
    if function is None:
        raise type_error("evaluable", Term("/", name, len(numbers)))
    return function(*numbers)


def _character_code(term: Value) -> int:
    """The value of `"a"`, `[a]` or `[97]`."""
    is_string = type(term) is String
    item = term.text if is_string else deref(term.args[0])
    if type(item) is Cell:
        raise instantiation_error()
    if not (is_string or (type(item) is int and item >= 0) or (type(item) is str and len(item) == 1)):
        raise type_error("character", resolve(item))
    if len(item) != 1 if is_string else deref(term.args[1]) is not NIL:
        message = f"type error: only a text of one character is a number, not {write_term(resolve(term))}"
        raise formal_error("type_error", NIL, resolve(term), message=message)
    return item if type(item) is int else ord(item)
