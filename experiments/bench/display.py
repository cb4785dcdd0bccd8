"""The benchmarks' tables, and how their figures are written."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from experiments.bench.harness import Measurement
from experiments.bench.rounds import Rounds
from experiments.instances import Selection
from experiments.report.formats import escape_markdown
from experiments.terminal import WIDTH, paragraph

MILLI, MICRO = 1e-3, 1e-6
MEAN = "geometric mean"
_NAMES = {"prolog": "SWI-Prolog", "minisat": "MiniSat", "clips": "CLIPS"}
_LEAST_WIDTH = 7


@dataclass(frozen=True)
class SpeedUp:
    """How many times as fast as SWI-Prolog an engine was in each round, for one row of a table."""

    table: str
    row: str
    engine: str
    ratios: Rounds


@dataclass(frozen=True)
class Table:
    """A row maps headings to cells. The first heading is that of the rows' names."""

    title: str
    rows: Sequence[dict[str, str]]
    notes: Sequence[str] = ()
    speed_ups: Sequence[SpeedUp] = ()  # for the chart

    def text(self) -> str:
        grid = _laid_out(self._grid()) if self.rows else []
        return "\n".join([self.title, "", *grid, *map(paragraph, self.notes)])

    def markdown(self) -> str:
        parts = [f"**{escape_markdown(self.title)}**"]
        if self.rows:
            head, *lines = (f"| {' | '.join(map(escape_markdown, row))} |" for row in self._grid())
            rule = "|---|" + "--:|" * (len(self._grid()[0]) - 1)
            parts.append("\n".join([head, rule, *lines]))
        notes = (textwrap.fill(escape_markdown(note), WIDTH, break_on_hyphens=False) for note in self.notes)
        return "\n\n".join([*parts, *notes])

    def _grid(self) -> list[list[str]]:
        headings = list(dict.fromkeys(heading for row in self.rows for heading in row))
        return [headings, *([row.get(heading, "") for heading in headings] for row in self.rows)]


def _laid_out(grid: Sequence[Sequence[str]]) -> list[str]:
    """Each heading wraps to the width of its cells, which keeps a table within a terminal."""
    columns: list[list[str]] = []
    for heading, *cells in zip(*grid, strict=True):
        width = max(_LEAST_WIDTH, *map(len, [*cells, *heading.split()]))
        lines = [*textwrap.wrap(heading, width, break_on_hyphens=False), "-" * width, *cells]
        columns.append([line.rjust(width) if columns else line.ljust(width) for line in lines])
    height = max(map(len, columns))
    padded = ([" " * len(column[0])] * (height - len(column)) + column for column in columns)
    return ["  ".join(line).rstrip() for line in zip(*padded, strict=True)]


def origin_note(selection: Selection) -> list[str]:
    if selection.folder:
        return []
    return ["These are generated instances, not SATLIB's. For those, set HYBRID_AIM_DIR or run online."]


def name_of(engine: str) -> str:
    return _NAMES.get(engine, engine)


def digits(value: float) -> str:
    """Three significant digits, or all those before the point."""
    return f"{value:,.0f}" if not value or abs(value) >= 99.95 else f"{value:#.3g}"


def number(figure: Rounds, unit: float = 1) -> str:
    return digits(median(figure) / unit) if figure else "-"


def whole(figure: Rounds) -> str:
    return f"{median(figure):,.0f}" if figure else "-"


def times(ratios: Rounds) -> str:
    """The median, and after it the spread if there were several rounds."""
    spread = f" ({digits(min(ratios))}-{digits(max(ratios))})" if len(ratios) > 1 else ""
    return number(ratios) + spread


def milliseconds(measured: Measurement) -> str:
    return "FAILED" if measured.failure else number(measured.seconds, MILLI)


def mebibytes(sizes: Rounds) -> str:
    return f"{median(sizes) / 2**20:,.1f}" if sizes else "-"
