"""Source text, places in it, and the errors that point at a place."""

from __future__ import annotations

from bisect import bisect_right
from functools import cached_property
from itertools import accumulate

from hybrid.errors import HybridError, LimitError
from hybrid.language.program import Position

_EXCERPT_WIDTH = 120


class SourceError(HybridError):
    """A handler or a goal cannot be used. Prints as `file:line:column: cause`, the line, and a caret."""

    def __init__(self, cause: str, position: Position, line_text: str = "") -> None:
        super().__init__(cause, position, line_text)
        self.cause = cause
        self.position = position
        self.line_text = line_text

    def __str__(self) -> str:
        heading = f"{self.position}:{self.position.column}: {self.cause}"
        if not self.line_text.strip():
            return heading
        caret = self.position.column - 1
        start = max(0, caret - _EXCERPT_WIDTH * 2 // 3) if len(self.line_text) > _EXCERPT_WIDTH else 0
        # Control characters in a file must not reach the terminal.
        shown = "".join(c if c.isprintable() else " " for c in self.line_text[start : start + _EXCERPT_WIDTH])
        return f"{heading}\n    {shown.rstrip()}\n    {' ' * (caret - start)}^"


class ParseError(SourceError):
    """The text is not Prolog."""


class UnsupportedError(SourceError):
    """The text uses a part of SWI-Prolog that only the `prolog` engine has."""

    def __str__(self) -> str:
        return f"{super().__str__()}\nSWI-Prolog itself can run it: use --engine prolog"


class SourceLimitError(SourceError, LimitError):
    """The text is too large or too deeply nested."""


class Source:
    """The text of a file or of a goal."""

    def __init__(self, text: str, file: str) -> None:
        self.text = text
        self.file = file

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]

    def position(self, offset: int) -> Position:
        line = bisect_right(self._line_starts, offset)
        return Position(self.file, line, offset - self._line_starts[line - 1] + 1)

    def error(self, offset: int, cause: str, kind: type[SourceError] = SourceError) -> SourceError:
        return self.error_at(self.position(offset), cause, kind)

    def error_at(self, position: Position, cause: str, kind: type[SourceError] = SourceError) -> SourceError:
        start, end = self._line_starts[position.line - 1 : position.line + 1]
        return kind(cause, position, self.text[start : end - 1])

    def syntax_error(self, offset: int, cause: str) -> SourceError:
        return self.error(offset, f"syntax error: {cause}", ParseError)
