"""Evaluates a term as an arithmetic expression."""

from __future__ import annotations

from collections.abc import Callable

from hybrid.language.terms import CONS, NIL, String, Term, Value, Var, is_compound
from hybrid.python_engine.arithmetic import FUNCTIONS, Number
from hybrid.python_engine.boundary import transform
from hybrid.python_engine.prolog_errors import instantiation_error, type_error
from hybrid.python_engine.runtime.inspection import deref, is_ground, resolve
from hybrid.python_engine.runtime.state import Cell, Machine


def evaluate(term: Value) -> Number:
    if type(term) is Cell:
        term = term.val
    return term if type(term) is int or type(term) is float else transform(term, _parts)


def guard_number(s: Machine, term: Value) -> Number | None:
    """None if a deletion has left the term unbound: the guard then waits for a value."""
    return None if s.deleting and not is_ground(term) else evaluate(term)


def _parts(term: Value) -> tuple[Callable[[list[Number]], Number] | None, Value]:
    term = deref(term)
    if type(term) in (int, float):
        return None, term
    if isinstance(term, Var):
        raise instantiation_error()
    if type(term) is String and len(term.text) == 1:
        return None, ord(term.text)
    if is_compound(term, CONS, 2) and deref(term.args[1]) is NIL:
        item = deref(term.args[0])
        return (None, ord(item)) if type(item) is str and len(item) == 1 else (sum, [item])
    if type(term) not in (str, Term):
        raise type_error("evaluable", resolve(term))
    name, args = (term, ()) if type(term) is str else (term.name, term.args)
    function = FUNCTIONS.get((name, len(args)))
    if function is None:
        raise type_error("evaluable", Term("/", name, len(args)))
    return ((lambda numbers: function(*numbers)), args) if args else (None, function())
