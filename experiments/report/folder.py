"""Fills the folder of a report."""

import os
import warnings
from importlib.util import find_spec
from pathlib import Path

from experiments.findings import Findings
from experiments.options import check_writable, how_to_install
from experiments.record import to_json
from experiments.report.formats import to_csv, to_latex, to_markdown
from experiments.report.page import to_html
from hybrid.errors import HybridWarning, UsageError

_TABLE_FORMATS = {"md": to_markdown, "csv": to_csv, "tex": to_latex}
_CHART_FORMATS = ("svg", "png", "pdf")
# A sweep may write only some of these, and must not leave an earlier one's beside its own.
_OPTIONAL_FILES = [
    *(f"table{number}.{suffix}" for number in (1, 2) for suffix in _TABLE_FORMATS),
    *(f"{chart}.{suffix}" for chart in ("steps", "runtime") for suffix in _CHART_FORMATS),
]


def prepare_folder(folder: Path) -> None:
    """Find out now, and not after the sweep, what stands in the way of its report."""
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"{folder}: this is a file; --out takes a folder")
    folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        raise UsageError(f"{folder}: no permission to write")
    if not _can_draw():
        advice = f"To add them later, {how_to_install('report')}, and repeat this command with --resume."
        warnings.warn(f"no charts, since matplotlib is not installed. {advice}", HybridWarning, stacklevel=2)


def write_report(findings: Findings, folder: Path) -> Path:
    """Returns the path of the page."""
    (folder / "results.json").write_text(to_json(findings))
    for name in _OPTIONAL_FILES:
        (folder / name).unlink(missing_ok=True)
    for table in findings.tables:
        for suffix, write in _TABLE_FORMATS.items():
            (folder / f"table{table.number}.{suffix}").write_bytes(write(table).encode())
    pictures = {}
    if _can_draw():
        from experiments.report.charts import draw_charts

        for chart in draw_charts(findings.tables):
            for suffix in _CHART_FORMATS:
                chart.save(folder / f"{chart.name}.{suffix}")
            pictures[chart.title] = (folder / f"{chart.name}.svg").read_bytes()
    page = folder / "report.html"
    page.write_bytes(to_html(findings, pictures).encode())
    return page


def check_chart_file(path: Path) -> None:
    """Find out now, and not after the runs, that their chart cannot be drawn."""
    if not _can_draw():
        raise UsageError(f"a chart needs matplotlib: {how_to_install('report')}")
    if path.is_dir() or path.suffix[1:].lower() not in _CHART_FORMATS:
        endings = ", ".join(f".{suffix}" for suffix in _CHART_FORMATS)
        raise UsageError(f"{path}: a chart needs the name of a file that ends in one of {endings}")
    check_writable(path)


def _can_draw() -> bool:
    return find_spec("matplotlib") is not None
