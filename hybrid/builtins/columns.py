"""The column stops and fill characters of format/2."""

from __future__ import annotations

from hybrid.builtins.arguments import short_enough
from hybrid.builtins.output import column_after


class Columns:
    def __init__(self, column: int) -> None:
        self.column = column
        self.last_stop = 0
        self.pieces: list[str] = []
        self._fills: list[tuple[int, str]] = []  # since the last stop: a place among the pieces, a character

    def add(self, text: str) -> None:
        self.pieces.append(text)
        *before_tabs, last = text.split("\t")
        for part in before_tabs:  # as SWI-Prolog does here, count a tab as one column short
            self.column = (column_after(self.column, part) + 1) | 7
        self.column = column_after(self.column, last)

    def fill(self, char: str) -> None:
        self._fills.append((len(self.pieces), char))
        self.pieces.append("")

    def stop_at(self, column: int) -> None:
        """Shares the missing width among the fills. Text that is too wide counts as fitting."""
        if not self._fills:
            self.fill(" ")
        count = len(self._fills)
        each, extra = divmod(short_enough(max(column - self.column, 0)), count)
        widths = [each] * count
        for step in range(extra):  # outwards from the middle, in SWI-Prolog's order
            widths[(count // 2 + (step if step % 2 else -step)) % count] += 1
        for (place, char), width in zip(self._fills, widths, strict=True):
            self.pieces[place] = char * width
        self._fills.clear()
        self.last_stop = self.column = column
