"""Operators and Prolog flags. A change lasts as long as the store, and backtracking does not undo it."""

from __future__ import annotations

from hybrid.builtins.arguments import atom, choices, integer, list_items
from hybrid.builtins.registry import Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.errors import UsageError
from hybrid.language.cells import Cell
from hybrid.language.operators import MAX_PRIORITY, SPECIFIERS, checked_operator
from hybrid.language.prolog_errors import domain_error, permission_error
from hybrid.language.terms import NIL, Term, Value

# Another value of these would change answers in SWI-Prolog, and cannot here.
_FIXED = {
    "bounded": "false",
    "dialect": "swi",
    "integer_rounding_function": "toward_zero",
    "max_integer": 2**63 - 1,
    "min_integer": -(2**63),
    "occurs_check": "false",
    "prefer_rationals": "false",
    "unknown": "error",
}
# The version is the one whose behaviour the engines follow.
_OTHERS = {"argv": NIL, "version": 90004, "version_data": Term("swi", 9, 0, 4, NIL), "unix": "true"}


@builtin("op", 3)
def _op(session: Session, priority: Value, specifier: Value, names: Value) -> bool:
    if not 0 <= integer(priority) <= MAX_PRIORITY:
        raise domain_error("operator_priority", priority)
    if atom(specifier) not in SPECIFIERS:
        raise domain_error("operator_specifier", specifier)
    for name in [names] if type(names) is str else list_items(names):
        try:
            session.operators = session.operators.extended(
                [checked_operator(priority, specifier, atom(name))]
            )
        except UsageError:
            raise permission_error("modify", "operator", name) from None
    return True


@builtin("current_op", 3)
def _current_op(session: Session, priority: Value, specifier: Value, name: Value) -> Outcome:
    return choices(
        [(priority, each.priority), (specifier, each.specifier), (name, each.name)]
        for each in session.operators.all()
        if type(name) is Cell or name == each.name
    )


@builtin("current_prolog_flag", 2)
def _current_prolog_flag(session: Session, name: Value, value: Value) -> Outcome:
    flags = _FIXED | _OTHERS | {"double_quotes": session.program.double_quotes} | session.table("flags")
    return choices(
        [(name, key), (value, session.copy(flags[key]))] for key in flags if type(name) is Cell or name == key
    )


@builtin("set_prolog_flag", 2)
@builtin("create_prolog_flag", 3)
def _set_prolog_flag(session: Session, name: Value, value: Value, _options: Value = NIL) -> bool:
    if atom(name) in _FIXED and value != _FIXED[name]:
        raise permission_error("modify", "flag", name)
    session.table("flags")[name] = session.copy(value)
    return True
