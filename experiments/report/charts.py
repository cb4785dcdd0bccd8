"""The paper's two charts: steps and runtime, by instance and strategy, with the sums.

They use dots, since on a log scale the length of a bar means nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullLocator

from experiments.report.drawing import STYLE, Chart, frame, heading, short_name, stripe
from experiments.tables import NOT_INSTALLED, Cell, Column, Table

# Okabe and Ito's colours, which colour-blind readers can tell apart. The shapes serve in print.
_LOOKS = {
    "cbt": ("#0072B2", "o"),
    "cbj": ("#D55E00", "s"),
    "dbt": ("#009E73", "^"),
    "fbt": ("#CC79A7", "D"),
    "pdb": ("#56B4E9", "<"),
    "local": ("#999999", "*"),
}
_OTHER_LOOK = ("#E69F00", "P")
_PROLOG_LOOK = ("#000000", "v")
_ROW_INCHES = 0.34
_MAX_NAMED_ROWS = 120
_PARTIAL_OPACITY = 0.35
_LEAST_SECONDS = 1e-6


@dataclass(frozen=True)
class _Series:
    """Series with the same `lane` share a height within each row."""

    label: str
    lane: str
    cells: Sequence[Cell]
    look: tuple[str, str]
    hollow: bool


def draw_charts(tables: Sequence[Table]) -> list[Chart]:
    columns = [column for table in reversed(tables) for column in table.columns]
    steps = [_step_series(column) for column in columns if column.unit == "steps"]
    timed = [
        column for column in columns if column.unit == "seconds" and column.cells[0].mark != NOT_INSTALLED
    ]
    runtime = [_time_series(column, main_engine=timed[0].heading) for column in timed]
    with style.context(STYLE):
        return [
            _chart("steps", "Search steps by instance and strategy", tables[0], steps),
            _chart("runtime", "Runtime by instance and strategy", tables[0], runtime),
        ]


def _step_series(column: Column) -> _Series:
    published = column.heading == "paper"
    label = column.strategy.upper() + (" in the paper" if published else "")
    return _Series(label, column.strategy, column.cells, _LOOKS.get(column.strategy, _OTHER_LOOK), published)


def _time_series(column: Column, main_engine: str) -> _Series:
    if column.heading == "prolog":
        return _Series("CBT on SWI-Prolog", column.strategy, column.cells, _PROLOG_LOOK, hollow=False)
    label, look = f"{column.strategy.upper()} on {column.heading}", _LOOKS.get(column.strategy, _OTHER_LOOK)
    return _Series(label, column.strategy, column.cells, look, hollow=column.heading != main_engine)


def _chart(name: str, title: str, table: Table, series: Sequence[_Series]) -> Chart:
    # A long list of instances is squeezed into a fixed height. The sums keep theirs.
    squeeze = min(1.0, _MAX_NAMED_ROWS / len(table.instances))
    heights = (len(table.instances) * squeeze, len(table.sums))
    figure = Figure(figsize=(9, 1.9 + _ROW_INCHES * sum(heights)), layout="constrained")
    upper, lower = figure.subplots(2, sharex=True, height_ratios=heights)
    _set_scale(upper, lower, name, series)
    _panel(upper, table.instances, 0, series)
    _panel(lower, table.sums, len(table.instances), series)
    for label in lower.get_yticklabels():
        label.set_fontweight("bold")
    _legend(figure, title, series)
    return Chart(name, title, figure)


def _set_scale(upper: Axes, lower: Axes, name: str, series: Sequence[_Series]) -> None:
    values = [cell.value for each in series for cell in each.cells if cell.value is not None] or [1]
    if name == "steps":
        # Linear below 1, so that a search of no steps has a place.
        lower.set_xscale("symlog", linthresh=1, linscale=0.5)
        lower.set_xlim(0.8 if min(values) else -0.3, max(*values, 10) * 3)
        lower.xaxis.set_major_formatter(FuncFormatter(lambda steps, _: f"{steps:,.0f}"))
        lower.set_xlabel("steps (log scale)")
    else:
        lower.set_xscale("log")
        least = max(min(values), _LEAST_SECONDS)
        lower.set_xlim(least / 4, max(*values, 10 * least) * 3)
        lower.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: _duration(seconds)))
        lower.set_xlabel("CPU time for posting plus search (log scale)")
    lower.xaxis.set_minor_locator(NullLocator())
    upper.tick_params(labeltop=True)


def _duration(seconds: float) -> str:
    return f"{seconds:,.0f} s" if seconds >= 1 else f"{seconds * 1000:g} ms"


def _panel(axes: Axes, labels: Sequence[str], first_row: int, series: Sequence[_Series]) -> None:
    lanes = list(dict.fromkeys(each.lane for each in series))
    for place, each in enumerate(series):
        offset = 0.72 * ((lanes.index(each.lane) + 0.5) / len(lanes) - 0.5)
        rows = [(row + offset, each.cells[first_row + row]) for row in range(len(labels))]
        for partial in (False, True):
            dots = [(cell.value, y) for y, cell in rows if cell.value is not None and cell.partial == partial]
            axes.add_line(_dots(each, dots, _PARTIAL_OPACITY if partial else 1))
        beside = 1.012 + 0.012 * sum(other.lane == each.lane for other in series[:place])
        margin = axes.get_yaxis_transform()
        for y in (y for y, cell in rows if cell.is_marked):
            axes.plot(beside, y, "x", color=each.look[0], markersize=5, transform=margin, clip_on=False)
    if len(labels) <= _MAX_NAMED_ROWS:
        axes.set_yticks(range(len(labels)), list(map(short_name, labels)))
        stripe(axes, len(labels))
    else:
        axes.set_yticks([])
        axes.set_ylabel(f"{len(labels):,} instances, in the order of the tables")
    frame(axes, len(labels))


def _dots(series: _Series, points: Sequence[tuple[float, float]], opacity: float = 1) -> Line2D:
    colour, marker = series.look
    return Line2D(
        [x for x, _ in points],
        [y for _, y in points],
        linestyle="none",
        marker=marker,
        markersize=7.5 if series.hollow else 4.8,
        markeredgewidth=0.8,
        color=colour,
        markerfacecolor="none" if series.hollow else colour,
        alpha=opacity,
        label=series.label,
    )


def _legend(figure: Figure, title: str, series: Sequence[_Series]) -> None:
    handles = [_dots(each, []) for each in series]
    cells = [cell for each in series for cell in each.cells]
    if any(cell.is_marked for cell in cells):
        handles.append(Line2D([], [], linestyle="none", marker="x", color="#555555", label="no result"))
    if any(cell.partial for cell in cells):
        faint = _Series("pale: partial sum", "", (), ("#555555", "o"), hollow=False)
        handles.append(_dots(faint, [], _PARTIAL_OPACITY))
    columns = len(handles) if len(handles) <= 5 else min((len(handles) + 1) // 2, 5)
    heading(figure, title, handles, columns)
