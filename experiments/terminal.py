"""Shows tables and messages as plain text of at most 120 columns."""

import textwrap
from collections.abc import Callable, Iterator, Sequence

from tabulate import SEPARATING_LINE, tabulate

from experiments.tables import Column, Table

WIDTH = 120
_MIN_NAME_WIDTH = 12


def printable(text: str, can_show: Callable[[str], bool] = lambda _: True) -> str:
    """Spell out control characters and undecodable bytes, so that a file's name cannot drive the terminal."""
    return "".join(char if char.isprintable() and can_show(char) else ascii(char)[1:-1] for char in text)


def paragraph(text: str) -> str:
    return textwrap.fill(
        printable(text), WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def render(table: Table) -> str:
    panels = "\n\n".join(_panels(table))
    return "\n".join([table.title, "", panels, *map(paragraph, table.notes)])


def _panels(table: Table) -> Iterator[str]:
    """As many strategies side by side as fit; the rest go below. A name wraps only if not even one fits."""
    groups = table.by_strategy().values()
    spare = WIDTH - max(_width(_grid(table, group, _MIN_NAME_WIDTH)) for group in groups)
    name_width = _MIN_NAME_WIDTH + max(spare, 0)
    shown: list[Column] = []
    for group in groups:
        if shown and _width(_grid(table, shown + group, name_width)) > WIDTH:
            yield _grid(table, shown, name_width)
            shown = []
        shown += group
    yield _grid(table, shown, name_width)


def _width(text: str) -> int:
    return max(map(len, text.splitlines()))


def _grid(table: Table, columns: Sequence[Column], name_width: int) -> str:
    rows: list[Sequence[str]] = [
        [_label(label, name_width), *(column.text(row) for column in columns)]
        for row, label in enumerate(table.labels)
    ]
    rows.insert(len(table.instances), SEPARATING_LINE)
    return tabulate(
        rows,
        headers=["\ninstance", *map(_heading, columns)],
        colalign=["left", *["right"] * len(columns)],
        disable_numparse=True,
    )


def _label(name: str, width: int) -> str:
    text = printable(name)
    return "\n".join(text[start : start + width] for start in range(0, len(text), width))


def _heading(column: Column) -> str:
    if column.unit == "seconds":
        return f"{column.heading}\nms"
    if column.unit == "ratio":
        return column.heading.replace("/", "/\n")
    return f"{column.strategy.upper()}\n{column.heading}"
