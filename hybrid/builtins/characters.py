"""Classes of characters: char_type/2, code_type/2 and their short forms."""

from __future__ import annotations

import string
from collections.abc import Callable, Iterable, Iterator

from hybrid.builtins.arguments import choices, mismatch
from hybrid.builtins.atoms import change_case
from hybrid.builtins.registry import Builtin, Equations, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.text import LAST_CODE, character, is_code
from hybrid.language.cells import Cell
from hybrid.language.characters import is_alphanumeric, is_symbol, starts_variable
from hybrid.language.inspection import deref
from hybrid.language.prolog_errors import instantiation_error
from hybrid.language.terms import Term, Value


def _is_space(char: str) -> bool:
    return char in string.whitespace if char.isascii() else char.isspace()


def _is_visible(char: str) -> bool:
    return char.isprintable() and char != " "


def _upper(char: str) -> str:
    return change_case(char, str.upper)


def _lower(char: str) -> str:
    return change_case(char, str.lower)


_CLASSES: dict[str, Callable[[str], bool]] = {
    "alnum": str.isalnum,
    "alpha": str.isalpha,
    "csym": lambda char: char.isalnum() or char == "_",
    "csymf": lambda char: char.isalpha() or char == "_",
    "prolog_var_start": starts_variable,
    "prolog_atom_start": lambda char: char.isidentifier() and not starts_variable(char),
    "prolog_identifier_continue": is_alphanumeric,
    "prolog_symbol": is_symbol,
    "ascii": str.isascii,
    "white": " \t".__contains__,
    "cntrl": lambda char: char < " " or "\x7f" <= char <= "\x9f",
    "digit": string.digits.__contains__,
    "space": _is_space,
    "print": str.isprintable,
    "graph": _is_visible,
    "lower": str.islower,
    "upper": str.isupper,
    "punct": lambda char: _is_visible(char) and not char.isalnum(),
    "end_of_line": "\n\v\f\r".__contains__,
    "newline": "\n".__eq__,
    "period": ".!?".__contains__,
    "quote": "'\"`".__contains__,
}
# Classes with an argument: what goes with a character, a weight or another character, if it is in the class.
_RELATIONS: dict[str, Callable[[str], str | int | None]] = {
    "lower": lambda char: _upper(char) if char.islower() else None,
    "upper": lambda char: _lower(char) if char.isupper() else None,
    "to_lower": _upper,
    "to_upper": _lower,
    "paren": {"(": ")", "[": "]", "{": "}"}.get,
    "digit": lambda char: int(char) if char in string.digits else None,
    "xdigit": lambda char: int(char, 16) if char in string.hexdigits else None,
}
_CASE_CHANGES = {"to_lower": _lower, "to_upper": _upper, "lower": _lower, "upper": _upper}


def _classify(char: str, kind: Value, make: Callable[[str], Value]) -> Iterator[Equations]:
    if type(kind) is Cell:
        yield from ([(kind, name)] for name, holds in _CLASSES.items() if holds(char))
        for name, relation in _RELATIONS.items():
            if (other := relation(char)) is not None:
                yield [(kind, Term(name, make(other) if type(other) is str else other))]
    elif type(kind) is str:
        if _CLASSES[kind](char):
            yield []
    elif (other := _RELATIONS[kind.name](char)) is not None:
        given = deref(kind.args[0])
        if type(other) is not str or type(given) is Cell:
            yield [(given, make(other) if type(other) is str else other)]
        elif other == character(given) or _is_changed_case(char, kind.name, character(given)):
            yield []


def _is_changed_case(char: str, name: str, other: str) -> bool:
    return name.startswith("to_") and char == _CASE_CHANGES[name](other)


def _candidates(kind: Value) -> Iterable[str]:
    """The characters to try for an unbound one."""
    if type(kind) is Cell:
        raise instantiation_error()
    if type(kind) is Term and kind.name not in _CASE_CHANGES:
        return string.printable
    if type(kind) is Term and type(other := deref(kind.args[0])) is not Cell:
        return _CASE_CHANGES[kind.name](character(other))
    return map(chr, filter(is_code, range(128 if kind in ("digit", "ascii", "white") else LAST_CODE + 1)))


def _character_type(make: Callable[[str], Value]) -> Builtin:
    def classify(_: Session, char: Value, kind: Value) -> Outcome:
        is_relation = type(kind) is Term and kind.name in _RELATIONS and len(kind.args) == 1
        if not (is_relation or type(kind) is Cell or (type(kind) is str and kind in _CLASSES)):
            raise mismatch("char_type", kind)
        if char == -1:  # the end of a file
            return False
        if type(char) is not Cell:
            return choices(_classify(character(char), kind, make))
        return choices(
            [(char, make(each)), *answer]
            for each in _candidates(kind)
            for answer in _classify(each, kind, make)
        )

    return classify


builtin("char_type", 2)(_character_type(str))
_code_type = builtin("code_type", 2)(_character_type(ord))


def _short_form(name: str) -> Builtin:
    return lambda session, code: _code_type(session, code, name)


for _name in (
    "alnum",
    "alpha",
    "csym",
    "csymf",
    "digit",
    "graph",
    "lower",
    "punct",
    "space",
    "upper",
    "white",
):
    builtin(f"is_{_name}", 1)(_short_form(_name))
builtin("to_lower", 2)(lambda _, code, lower: [(lower, ord(_lower(character(code))))])
builtin("to_upper", 2)(lambda _, code, upper: [(upper, ord(_upper(character(code))))])
