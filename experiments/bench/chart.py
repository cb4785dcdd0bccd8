"""The chart of speed-ups over SWI-Prolog: a panel for each table, with each median and its spread."""

from collections.abc import Sequence
from statistics import median

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullLocator

from experiments.bench.display import MEAN, SpeedUp, digits
from experiments.report.drawing import STRIPE_COLOUR, STYLE, Chart, frame, heading, short_name, stripe

_TITLE = "Times as fast as SWI-Prolog"
_LOOKS = {"native": ("#0072B2", "o"), "python": ("#D55E00", "s")}
_ROW_INCHES = 0.2
_PANEL_INCHES = 0.32
_MAX_TITLE_LENGTH = 70


def speed_chart(speed_ups: Sequence[SpeedUp]) -> Chart:
    tables: dict[str, dict[str, list[SpeedUp]]] = {}
    for each in speed_ups:
        tables.setdefault(each.table, {}).setdefault(each.row, []).append(each)
    heights = [len(rows) for rows in tables.values()]
    ratios = [1, *(ratio for each in speed_ups for ratio in each.ratios)]
    with style.context(STYLE):
        inches = 1.2 + _PANEL_INCHES * len(heights) + _ROW_INCHES * sum(heights)
        figure = Figure(figsize=(8, inches), layout="constrained")
        panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
        last = panels[-1]
        last.set_xscale("log")
        last.set_xlim(min(ratios) / 2.5, max(ratios) * 2.5)
        last.xaxis.set_major_formatter(FuncFormatter(lambda ratio, _: f"{ratio:,g}"))
        last.xaxis.set_minor_locator(NullLocator())
        last.set_xlabel("times as fast (log scale; SWI-Prolog is the dark line at 1)")
        for axes, (title, rows) in zip(panels, tables.items(), strict=True):
            _panel(axes, title, rows)
        _legend(figure, speed_ups)
    return Chart("speed", _TITLE, figure)


def _panel(axes: Axes, title: str, rows: dict[str, list[SpeedUp]]) -> None:
    axes.set_title(short_name(title, _MAX_TITLE_LENGTH), loc="left", fontsize=9, fontweight="bold", pad=4)
    axes.set_yticks(range(len(rows)), list(map(short_name, rows)))
    stripe(axes, len(rows))
    frame(axes, len(rows))
    axes.axvline(1, color="#555555", linewidth=0.8, zorder=1)
    for place, (name, label) in enumerate(zip(rows, axes.get_yticklabels(), strict=True)):
        weight = "bold" if name == MEAN else "normal"
        label.set_fontweight(weight)
        for each in rows[name]:
            _mark(axes, place, each, weight)


def _mark(axes: Axes, row: int, speed_up: SpeedUp, weight: str) -> None:
    colour, marker = _LOOKS[speed_up.engine]
    least, middle, most = min(speed_up.ratios), median(speed_up.ratios), max(speed_up.ratios)
    axes.plot([least, most], [row, row], color=colour, linewidth=1.5)
    axes.plot(middle, row, color=colour, marker=marker, markersize=4.8)
    # The two engines' figures point away from each other.
    end, shift, side = (most, 6, "left") if speed_up.engine == "native" else (least, -6, "right")
    axes.annotate(
        digits(middle),
        (end, row),
        (shift, 0),
        textcoords="offset points",
        ha=side,
        va="center_baseline",
        color=colour,
        fontsize=8,
        fontweight=weight,
        bbox={"facecolor": "white" if row % 2 else STRIPE_COLOUR, "linewidth": 0, "pad": 0.5},
    )


def _legend(figure: Figure, speed_ups: Sequence[SpeedUp]) -> None:
    handles = [
        Line2D([], [], linestyle="none", color=colour, marker=marker, markersize=4.8, label=engine)
        for engine, (colour, marker) in _LOOKS.items()
        if any(each.engine == engine for each in speed_ups)
    ]
    if any(len(each.ratios) > 1 for each in speed_ups):
        handles.append(Line2D([], [], color="#555555", label="\N{NO-BREAK SPACE}least to most of the rounds"))
    heading(figure, _TITLE, handles, len(handles))
