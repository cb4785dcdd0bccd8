"""That time grows only with the size of a term, and that a deterministic recursion needs no more memory."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import product

from experiments.bench.display import Table, mebibytes, milliseconds, number, times
from experiments.bench.harness import HANDLERS, Entry, Harness, Measurement, adaptive, scaled
from experiments.bench.queries import Call, time_call
from experiments.bench.rounds import ratio, within_rounds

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
    if adaptive(harness.engines):
        # As in `programs`, the square keeps `--quick` quick on `python`.
        share = harness.scale**2
        yield _growth_of_time(harness, scaled(20_000, share, least=10))
        yield _growth_of_memory(harness, scaled(1_000_000, share, least=10))


def _growth_of_time(harness: Harness, few: int) -> Table:
    rows = [
        {
            "case": name,
            **_setting_cells(label, engine),
            f"{few:,} items, ms": milliseconds(small),
            f"{10 * few:,} items, ms": milliseconds(large),
            "times as long": times(ratio(large.seconds, small.seconds)),
        }
        for (name, label, engine), (small, large) in _measure(harness, BUILDERS, few).items()
    ]
    note = (
        "Rules build one list and sum it. Clauses build two terms, unify them and sum one. Ten times the "
        "items take 10 times as long if the time is linear, and 100 times if it is quadratic."
    )
    return Table("Building and walking large terms", rows, [note])


def _growth_of_memory(harness: Harness, few: int) -> Table:
    rows = []
    for (_, label, engine), (small, large) in _measure(harness, {"recursion": RECURSION}, few).items():
        added = within_rounds(lambda sizes: sizes[1] - sizes[0], [small.peak_bytes, large.peak_bytes])
        rows.append(
            {
                **_setting_cells(label, engine),
                f"{few:,} calls, ms": milliseconds(small),
                f"{10 * few:,} calls, ms": milliseconds(large),
                f"{few:,} calls, MiB": mebibytes(small.peak_bytes),
                f"{10 * few:,} calls, MiB": mebibytes(large.peak_bytes),
                "growth, bytes a call": number(added, 9 * few),
            }
        )
    return Table("A deterministic recursion", rows)


def _setting_cells(label: str | None, engine: str) -> dict[str, str]:
    return {"engine": engine, "under a label": "yes" if label else "no"}


def _measure(
    harness: Harness, programs: Mapping[str, tuple[str, str]], few: int
) -> dict[tuple[str, str | None, str], list[Measurement]]:
    """The two sizes of each program, for each label and engine."""
    groups = {
        (name, label, engine): {
            size: _entry(name, programs[name], size, label, engine) for size in (few, 10 * few)
        }
        for name, label, engine in product(programs, _LABELS, adaptive(harness.fast_engines))
    }
    return {setting: list(by_size.values()) for setting, by_size in harness.measure(groups).items()}


def _entry(name: str, program: tuple[str, str], size: int, label: str | None, engine: str) -> Entry:
    file, predicate = program
    call, warm_up = (Call(predicate, each, str(each * (each + 1) // 2)) for each in (size, _WARM_UP_SIZE))
    case = f"{name}, {size:,}{', under a label' if label else ''}"
    return Entry("terms", case, engine, partial(time_call, HANDLERS / file, engine, call, warm_up, label))
