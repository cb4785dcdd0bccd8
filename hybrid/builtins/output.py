"""Where a handler's text goes: Python's standard streams as they are at that moment, or a buffer."""

from __future__ import annotations

import sys
from typing import TextIO

_TAB_WIDTH = 8


def column_after(column: int, text: str) -> int:
    start = max(text.rfind("\n"), text.rfind("\r")) + 1
    if start:
        column, text = 0, text[start:]
    if "\t" not in text:
        return column + len(text)
    within_tab = column % _TAB_WIDTH
    return column - within_tab + len((" " * within_tab + text).expandtabs(_TAB_WIDTH))


def write_escaping(file: TextIO, text: str) -> None:
    """Characters that the file's encoding lacks become escapes."""
    try:
        file.write(text)
    except UnicodeEncodeError as error:
        file.write(text.encode(error.encoding, "backslashreplace").decode(error.encoding))


class Stream:
    """It knows its column, which format/2 needs. Any alias but the two standard ones makes a buffer."""

    def __init__(self, alias: str = "current_output") -> None:
        self.alias = alias
        self.column = 0
        self.pieces: list[str] = []

    def _file(self) -> TextIO | None:
        return (
            sys.stdout if self.alias == "user_output" else sys.stderr if self.alias == "user_error" else None
        )

    def write(self, text: str) -> None:
        if text.isprintable():
            self.column += len(text)
        else:
            self.column = 0 if text[-1] == "\n" else column_after(self.column, text)
        if (file := self._file()) is None:
            self.pieces.append(text)
        else:
            write_escaping(file, text)

    def flush(self) -> None:
        if (file := self._file()) is not None:
            file.flush()


class Output:
    def __init__(self) -> None:
        self.standard = Stream("user_output")
        self.errors = Stream("user_error")
        self.current = self.standard

    def write(self, text: str) -> None:
        self.current.write(text)
