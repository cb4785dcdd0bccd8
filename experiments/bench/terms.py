"""That time grows only with the size of a term, and that a deterministic recursion needs no more memory."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from experiments.bench.display import Table, mebibytes, milliseconds, number, quotient, times
from experiments.bench.harness import HANDLERS, LONG_RUN_SECONDS, Harness, Measurement, scaled
from experiments.bench.queries import Call, time_call

# A file and a predicate. Each predicate answers with the sum of 1 to its size.
BUILDERS = {
    "list by rules, bottom-up": ("long_lists.chr", "bottom_up"),
    "list by rules, top-down": ("long_lists.chr", "top_down"),
    "list by clauses": ("large_terms.pl", "list"),
    "tree by clauses": ("large_terms.pl", "tree"),
}
RECURSION = ("large_terms.pl", "recursion")
_LABELS = (None, "goal")
_WARM_UP_SIZE = 3


def terms(harness: Harness) -> Iterator[Table]:
    if harness.adaptive_engines:
        # As in `programs`, the square keeps `--quick` quick on `python`.
        share = harness.scale**2
        yield _growth_of_time(harness, scaled(20_000, share, least=10))
        yield _growth_of_memory(harness, scaled(1_000_000, share, least=10))


def _growth_of_time(harness: Harness, few: int) -> Table:
    rows = []
    for (name, program), label, engine in product(BUILDERS.items(), _LABELS, harness.adaptive_engines):
        small = _measure(harness, name, program, few, label, engine)
        row = {"\ncase": name, **_setting_cells(label, engine), f"{few:,}\nms": milliseconds(small)}
        # If the time is quadratic, ten times the size of a long run would take hours.
        if small.seconds is not None and small.seconds > LONG_RUN_SECONDS:
            row[f"{10 * few:,}\nms"] = "skipped"
        else:
            large = _measure(harness, name, program, 10 * few, label, engine)
            row[f"{10 * few:,}\nms"] = milliseconds(large)
            row["growth of\ntime"] = times(quotient(large.seconds, small.seconds))
        rows.append(row)
    note = (
        "Rules build one list and sum it. Clauses build two terms, unify them and sum one. Linear time "
        f"grows 10 times, and quadratic time 100 times. After {LONG_RUN_SECONDS:g} s, the larger is skipped."
    )
    return Table("Building and walking large terms", rows, [note])


def _growth_of_memory(harness: Harness, few: int) -> Table:
    rows = []
    for label, engine in product(_LABELS, harness.adaptive_engines):
        small, large = (
            _measure(harness, "recursion", RECURSION, size, label, engine) for size in (few, 10 * few)
        )
        added = large.peak_bytes - small.peak_bytes if small.peak_bytes and large.peak_bytes else None
        rows.append(
            {
                **_setting_cells(label, engine),
                f"{few:,}\nms": milliseconds(small),
                f"{10 * few:,}\nms": milliseconds(large),
                f"{few:,}\nMiB": mebibytes(small.peak_bytes),
                f"{10 * few:,}\nMiB": mebibytes(large.peak_bytes),
                "growth,\nbytes/call": number(quotient(added, 9 * few)),
            }
        )
    return Table("Peak memory of a deterministic recursion, by its number of calls", rows)


def _setting_cells(label: str | None, engine: str) -> dict[str, str]:
    return {"\nengine": engine, "under a\nlabel": "yes" if label else "no"}


def _measure(
    harness: Harness, name: str, program: tuple[str, str], size: int, label: str | None, engine: str
) -> Measurement:
    file, predicate = program
    call, warm_up = (Call(predicate, each, str(each * (each + 1) // 2)) for each in (size, _WARM_UP_SIZE))
    case = f"{name}, {size:,}{', under a label' if label else ''}"
    task = partial(time_call, HANDLERS / file, engine, call, warm_up, label)
    return harness.measure("terms", case, engine, task)
