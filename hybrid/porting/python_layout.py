"""Python source, broken into lines as formatters break it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Final, NamedTuple, TypeAlias

WIDTH: Final = 100
_INDENT: Final = "    "
_LONGEST_DECIMAL_BITS: Final = 2000  # Python may refuse a longer decimal literal


class Group(NamedTuple):
    """Items between brackets: on one line if they fit, and otherwise one to a line."""

    opening: str
    items: Sequence[Code]
    closing: str


Code: TypeAlias = str | Group


def call(function: str, *arguments: Code) -> Group:
    return Group(f"{function}(", arguments, ")")


def prefixed(prefix: str, code: Code) -> Code:
    return prefix + code if isinstance(code, str) else code._replace(opening=prefix + code.opening)


def flat(code: Code) -> str:
    return code if isinstance(code, str) else code.opening + ", ".join(map(flat, code.items)) + code.closing


def lines_of(code: Code, indent: str = "", ending: str = "") -> list[str]:
    line = indent + flat(code) + ending
    if isinstance(code, str) or len(line) <= WIDTH or not code.items:
        return [line]
    inner = [each for item in code.items for each in lines_of(item, indent + _INDENT, ",")]
    return [indent + code.opening, *inner, indent + code.closing + ending]


def literal(value: str | int | float) -> str:
    if isinstance(value, str):
        text = repr(value)
        return text if '"' in value or text[0] == '"' else f'"{text[1:-1]}"'
    if isinstance(value, int):
        return hex(value) if value.bit_length() > _LONGEST_DECIMAL_BITS else str(value)
    return repr(value) if math.isfinite(value) else f'float("{value}")'
