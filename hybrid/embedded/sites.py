"""Places in the user's Python module, for rule positions and errors."""

from __future__ import annotations

import linecache
import sys
from itertools import islice
from types import CodeType
from typing import NamedTuple

from hybrid.language.program import Position
from hybrid.language.source import SourceError


class Site(NamedTuple):
    code: CodeType
    instruction: int
    line: int

    @property
    def position(self) -> Position:
        return Position(self.code.co_filename, self.line)

    def error(self, cause: str) -> SourceError:
        file = self.code.co_filename
        text = linecache.getline(file, self.line).rstrip("\n")
        line, _, start, _ = next(islice(self.code.co_positions(), self.instruction // 2, None))
        before = text.encode(errors="replace")[: start or 0] if line == self.line else b""
        return SourceError(cause, Position(file, self.line, len(before.decode(errors="replace")) + 1), text)


def here() -> Site:
    """The expression that is running in the nearest caller outside this package."""
    frame = sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    return Site(frame.f_code, frame.f_lasti, frame.f_lineno)
