"""writef/1,2, the Edinburgh forerunner of format/2."""

from __future__ import annotations

import re
from collections.abc import Callable

from hybrid.builtins.arguments import integer, list_items, short_enough
from hybrid.builtins.registry import Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.text import any_text, character
from hybrid.builtins.writing import plain, printed, written
from hybrid.language.terms import NIL, String, Value

_ESCAPES = {"n": "\n", "l": "\n", "r": "\r", "t": "\t", "%": "%", "\\": "\\"}
_ACTION = r"\\([nlrt%\\]|[0-9]{1,3})|%([0-9]{1,9})([lrcLRC])|%([wdpsnrf])"
_WRITERS: dict[str, Callable[[Session, Value], str]] = {
    "w": plain,
    "d": written,
    "p": printed,
    "s": lambda _, text: any_text(text),
    "n": lambda _, code: character(code),
}


def _justified(text: str, width: int, side: str) -> str:
    spare = short_enough(max(width - len(text), 0))
    left = {"l": 0, "r": spare, "c": spare // 2}[side.lower()]
    return " " * left + text + " " * (spare - left)


def _expanded(session: Session, template: Value, arguments: Value) -> str:
    args = list_items(arguments)[::-1]

    def expand(match: re.Match[str]) -> str:
        escape, width, side, letter = match.groups()
        if escape:
            return _ESCAPES.get(escape) or chr(int(escape))
        if letter == "f":
            return ""
        if len(args) < (2 if letter == "r" else 1):
            return match[0]
        if width:
            return _justified(plain(session, args.pop()), int(width), side)
        if letter == "r":
            text, times = plain(session, args.pop()), integer(args.pop())
            short_enough(len(text) * times)
            return text * times
        return _WRITERS[letter](session, args.pop())

    return re.sub(_ACTION, expand, any_text(template))


@builtin("writef", 1)
@builtin("writef", 2)
def _writef(session: Session, template: Value, arguments: Value = NIL) -> Outcome:
    session.output.write(_expanded(session, template, arguments))
    return True


@builtin("swritef", 2)
@builtin("swritef", 3)
def _swritef(session: Session, result: Value, template: Value, arguments: Value = NIL) -> Outcome:
    return [(result, String(_expanded(session, template, arguments)))]
