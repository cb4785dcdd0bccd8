"""The benchmarks' tables, and how their figures are written."""

from collections.abc import Sequence
from dataclasses import dataclass

from tabulate import tabulate

from experiments.bench.harness import Measurement
from experiments.instances import Selection
from experiments.terminal import paragraph


@dataclass(frozen=True)
class Table:
    """A row maps headings to cells. The first heading is that of the rows' names."""

    title: str
    rows: Sequence[dict[str, str]]
    notes: Sequence[str] = ()

    def __str__(self) -> str:
        parts = [self.title, ""]
        if self.rows:
            headings = list(dict.fromkeys(heading for row in self.rows for heading in row))
            cells = [[row.get(heading, "") for heading in headings] for row in self.rows]
            alignment = ["left", *["right"] * (len(headings) - 1)]
            parts.append(tabulate(cells, headings, colalign=alignment, disable_numparse=True))
        return "\n".join([*parts, *map(paragraph, self.notes)])


def origin_note(selection: Selection) -> list[str]:
    if selection.folder:
        return []
    return ["These are generated instances, not SATLIB's. For those, set HYBRID_AIM_DIR or run online."]


def quotient(numerator: float | None, denominator: float | None) -> float | None:
    return numerator / denominator if numerator is not None and denominator else None


def number(value: float | None) -> str:
    """Three significant digits, or all those before the point."""
    return whole(value) if not value or abs(value) >= 99.95 else f"{value:#.3g}"


def whole(value: float | None) -> str:
    return "-" if value is None else f"{value:,.0f}"


def times(value: float | None) -> str:
    return "-" if value is None else f"{number(value)}x"


def milliseconds(measured: Measurement) -> str:
    return "FAILED" if measured.seconds is None else number(measured.seconds * 1000)


def mebibytes(size: float | None) -> str:
    return "-" if size is None else f"{size / 2**20:,.1f}"


def speed_ups(by_engine: dict[str, Measurement]) -> dict[str, float | None]:
    """How many times as fast as SWI-Prolog each other engine is."""
    if "prolog" not in by_engine:
        return {}
    baseline = by_engine["prolog"].seconds
    return {name: quotient(baseline, each.seconds) for name, each in by_engine.items() if name != "prolog"}


def speed_up_cells(ratios: dict[str, float | None]) -> dict[str, str]:
    return {f"prolog/\n{engine}": times(ratio) for engine, ratio in ratios.items()}


def engine_cells(by_engine: dict[str, Measurement]) -> dict[str, str]:
    """The times, the peak memory and the speed-ups of one case."""
    return {
        **{f"{engine}\nms": milliseconds(each) for engine, each in by_engine.items()},
        **{f"{engine}\nMiB": mebibytes(each.peak_bytes) for engine, each in by_engine.items()},
        **speed_up_cells(speed_ups(by_engine)),
    }
