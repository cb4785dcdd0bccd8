"""Converting between atoms, strings, numbers and lists of characters."""

from __future__ import annotations

from collections.abc import Callable

from hybrid.builtins.arguments import integer, mismatch, natural
from hybrid.builtins.registry import Builtin, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.text import (
    any_text,
    atomic_text,
    character,
    chars,
    codes,
    is_character,
    list_text,
    number_in,
    strict_text,
)
from hybrid.language.cells import Cell
from hybrid.language.inspection import is_ground
from hybrid.language.prolog_errors import formal_error
from hybrid.language.terms import String, Value

_Read = Callable[[Value], str]
_Make = Callable[[str], Value]


def _conversion(read_left: _Read, make_left: _Make, read_right: _Read, make_right: _Make) -> Builtin:
    """A relation between two forms of one text. Where both are given, only their texts must agree."""

    def convert(_: Session, left: Value, right: Value) -> Outcome:
        if type(left) is Cell:
            return [(left, make_left(read_right(right)))]
        text = read_left(left)
        if type(right) is Cell or not is_ground(right):
            return [(right, make_right(text))]
        return any_text(right) == text

    return convert


def _number_or_atom(text: str) -> Value:
    number = number_in(text)
    return text if number is None else number


def _atom_text(term: Value) -> str:
    return any_text(term, "atom")


def _string_text(term: Value) -> str:
    return any_text(term, "string")


builtin("atom_chars", 2)(_conversion(atomic_text, str, list_text, chars))
builtin("atom_codes", 2)(_conversion(atomic_text, str, list_text, codes))
builtin("atom_string", 2)(_conversion(_atom_text, str, _string_text, String))
builtin("string_to_atom", 2)(_conversion(_string_text, String, _atom_text, str))
builtin("string_chars", 2)(_conversion(any_text, String, any_text, chars))
builtin("string_codes", 2)(_conversion(any_text, String, any_text, codes))
builtin("string_to_list", 2)(_conversion(any_text, String, any_text, codes))
builtin("name", 2)(_conversion(lambda term: atomic_text(term, "atomic"), _number_or_atom, list_text, codes))
builtin("text_to_string", 2)(lambda _, text, string: [(string, String(strict_text(text)))])


def _number_text(term: Value) -> str:
    if type(term) not in (int, float):
        raise mismatch("number", term)
    return atomic_text(term)


def _number_as_list(make: _Make) -> Builtin:
    def convert(_: Session, number: Value, items: Value) -> Outcome:
        if type(number) is not Cell and not is_ground(items):
            return [(items, make(_number_text(number)))]
        if (found := number_in(list_text(items).lstrip())) is None:
            raise formal_error("syntax_error", "illegal_number")
        return [(number, found)]

    return convert


builtin("number_chars", 2)(_number_as_list(chars))
builtin("number_codes", 2)(_number_as_list(codes))


@builtin("atom_number", 2)
def _atom_number(_: Session, name: Value, number: Value) -> Outcome:
    if type(name) is Cell:
        return [(name, _number_text(number))]
    if type(name) not in (str, String):
        raise mismatch("atom", name)
    return (found := number_in(str(name))) is not None and [(number, found)]


@builtin("number_string", 2)
def _number_string(_: Session, number: Value, string: Value) -> Outcome:
    if type(string) is Cell:
        return [(string, String(_number_text(number)))]
    return (found := number_in(any_text(string))) is not None and [(number, found)]


@builtin("char_code", 2)
def _char_code(_: Session, char: Value, code: Value) -> Outcome:
    if type(char) is Cell:
        return [(char, character(integer(code)))]
    if not is_character(char):
        raise mismatch("character", char)
    return [(code, ord(char))]


@builtin("atom_length", 2)
@builtin("string_length", 2)
def _atom_length(_: Session, text: Value, length: Value) -> Outcome:
    found = len(any_text(text))
    return [(length, found)] if type(length) is Cell else integer(length) == found


@builtin("string_code", 3)
def _string_code(_: Session, place: Value, string: Value, code: Value) -> Outcome:
    text = any_text(string)
    return 0 < natural(place) <= len(text) and [(code, ord(text[place - 1]))]


def change_case(text: str, change: Callable[[str], str]) -> str:
    """Character by character, as C does it: ß has no capital."""
    if text.isascii():
        return change(text)
    return "".join(changed if len(changed := change(char)) == 1 else char for char in text)


def _case_conversion(change: Callable[[str], str], make: _Make) -> Builtin:
    return lambda _, text, result: [(result, make(change_case(atomic_text(text, "atomic"), change)))]


builtin("upcase_atom", 2)(_case_conversion(str.upper, str))
builtin("downcase_atom", 2)(_case_conversion(str.lower, str))
builtin("string_upper", 2)(_case_conversion(str.upper, String))
builtin("string_lower", 2)(_case_conversion(str.lower, String))
