"""Prolog's character classes and escapes, shared by the lexer and the writer."""

from typing import Final
from unicodedata import category

ASCII_SYMBOLS: Final = frozenset("#$&*+-./:<=>?@\\^~")
NAMED_ESCAPES: Final = {"a": "\a", "b": "\b", "t": "\t", "n": "\n", "v": "\v", "f": "\f", "r": "\r"}


def is_symbol(char: str) -> bool:
    """Whether it can be part of a name such as `=..`."""
    return char in ASCII_SYMBOLS or (char > "\x7f" and category(char)[0] in "SP")


def is_alphanumeric(char: str) -> bool:
    """Whether it can continue a name such as `leq` or `X1`."""
    return ("a" + char).isidentifier()


def starts_variable(char: str) -> bool:
    return char == "_" or char.isupper()
