"""Between Python's text and the terms that stand for text: atoms, strings, numbers and lists."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from hybrid.builtins.arguments import few_enough, list_items, mismatch
from hybrid.language.lexer import NUMBER, Lexer
from hybrid.language.source import Source, SourceError
from hybrid.language.terms import CONS, NIL, String, Value, is_compound, make_list
from hybrid.language.writer import write_term

_SURROGATES = range(0xD800, 0xE000)
LAST_CODE: Final = 0x10FFFF


def is_character(term: Value) -> bool:
    return type(term) is str and len(term) == 1


def is_code(term: Value) -> bool:
    return type(term) is int and 0 <= term <= LAST_CODE and term not in _SURROGATES


def character(term: Value) -> str:
    """The character that an atom or a code stands for."""
    if is_character(term):
        return str(term)
    if not is_code(term):
        raise mismatch("character_code" if type(term) is int else "character", term)
    return chr(term)


def atomic_text(term: Value, expected: str = "atom") -> str:
    """The text of an atom, a string or a number."""
    if type(term) is str:
        return term
    if type(term) is String:
        return term.text
    if type(term) not in (int, float):
        raise mismatch("atom" if term is NIL and expected == "atomic" else expected, term)
    return write_term(term)


def list_text(term: Value) -> str:
    """The text of a list of characters or of codes, or of a string."""
    if type(term) is String:
        return term.text
    items = list_items(term)
    of_characters = bool(items) and is_character(items[0])
    for item in items:
        if not (is_character(item) if of_characters else is_code(item)):
            raise mismatch("character" if of_characters else "character_code", item)
    return "".join(items if of_characters else map(chr, items))


def any_text(term: Value, expected: str = "text") -> str:
    return list_text(term) if term is NIL or is_compound(term, CONS, 2) else atomic_text(term, expected)


def strict_text(term: Value) -> str:
    """As `any_text`, where a number is no text."""
    if type(term) in (int, float):
        raise mismatch("text", term)
    return any_text(term)


def chars(text: str, tail: Value = NIL) -> Value:
    few_enough(len(text))
    return make_list(text, tail)


def codes(text: str, tail: Value = NIL) -> Value:
    few_enough(len(text))
    return make_list(map(ord, text), tail)


MAKERS: Final[dict[str, Callable[..., Value]]] = {
    "atom": str,
    "string": String,
    "chars": chars,
    "codes": codes,
}


def number_in(text: str) -> int | float | None:
    """The number that the whole text spells, if any."""
    digits = text[1:] if text.startswith(("-", "+")) else text
    if not digits[:1].isdigit():
        return None
    try:
        token = Lexer(Source(digits, "<text>")).next_clause()[0]
    except SourceError:
        return None
    if token.kind != NUMBER or token.end != len(digits):
        return None
    number: int | float = token.value
    return -number if text[0] == "-" else number
