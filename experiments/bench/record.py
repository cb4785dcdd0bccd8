"""The JSON record of the benchmarks: writing all of it, and reading back what the chart needs."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from statistics import median

from experiments.bench.display import SpeedUp
from experiments.bench.harness import Harness
from experiments.machine import Machine
from experiments.report.folder import check_chart_file
from hybrid.errors import UsageError

FORMAT_VERSION = 1  # Adding a field does not change it.
_RATIO_LIMIT = 1e12  # beyond any measurement, and within what a logarithmic axis can show


def to_json(harness: Harness, machine: Machine, speed_ups: Sequence[SpeedUp]) -> str:
    measurements = [
        {
            **asdict(each),
            "seconds": median(each.seconds) if each.samples else None,
            "peak_bytes": max(each.peak_bytes, default=None),
        }
        for each in harness.measurements
        if each.samples or each.failure
    ]
    record = {
        "version": FORMAT_VERSION,
        "machine": asdict(machine),
        "errors": harness.errors,
        "measurements": measurements,
        "speed_ups": [asdict(each) for each in speed_ups],
    }
    return json.dumps(record, indent=2) + "\n"


def draw_saved(record: Path, chart: Path) -> None:
    check_chart_file(chart)
    from experiments.bench.chart import speed_chart  # needs matplotlib

    speed_chart(_read_speed_ups(record)).save(chart)


def _read_speed_ups(path: Path) -> list[SpeedUp]:
    try:
        record = json.loads(path.read_bytes())
    except json.JSONDecodeError as error:
        raise UsageError(f"{path}:{error.lineno}: this is not JSON: {error.msg}") from None
    except UnicodeDecodeError:
        raise UsageError(f"{path}: this is not JSON: it is not text in UTF-8") from None
    except (RecursionError, ValueError) as error:
        raise UsageError(f"{path}: this JSON cannot be read: {error}") from None
    if not isinstance(record, dict) or not {"version", "measurements"} <= record.keys():
        raise UsageError(f"{path}: this is not a file that `experiments.bench --json` wrote")
    if record["version"] != FORMAT_VERSION:
        raise UsageError(f"{path}: its version is {record['version']!r}, and not the number {FORMAT_VERSION}")
    if not isinstance(entries := record.get("speed_ups"), list):
        raise UsageError(
            f"{path}: it has no list speed_ups, which older releases did not write; measure again"
        )
    if not entries:
        raise UsageError(
            f"{path}: nothing to draw, since no section of that run was compared with SWI-Prolog"
        )
    speed_ups: dict[tuple[str, str, str], SpeedUp] = {}
    for index, entry in enumerate(entries):
        each = _speed_up(entry, place := f"{path}: speed_ups[{index}]")
        if speed_ups.setdefault((each.table, each.row, each.engine), each) is not each:
            raise UsageError(f"{place}: an earlier entry has the same table, row and engine")
    return list(speed_ups.values())


def _speed_up(entry: object, place: str) -> SpeedUp:
    if not isinstance(entry, dict):
        raise UsageError(f"{place}: expected an object")
    for name in "table", "row":
        if not isinstance(entry.get(name), str):
            raise UsageError(f"{place}: expected text for {name}")
    if entry.get("engine") not in ("native", "python"):
        raise UsageError(f"{place}: expected native or python for engine")
    ratios = entry.get("ratios")
    if not (isinstance(ratios, list) and ratios and all(map(_is_ratio, ratios))):
        raise UsageError(
            f"{place}: expected a list of numbers from {1 / _RATIO_LIMIT:g} to {_RATIO_LIMIT:g} for ratios"
        )
    return SpeedUp(entry["table"], entry["row"], entry["engine"], ratios)


def _is_ratio(value: object) -> bool:
    return (
        isinstance(value, int | float)
        and not isinstance(value, bool)
        and 1 / _RATIO_LIMIT <= value <= _RATIO_LIMIT
    )
