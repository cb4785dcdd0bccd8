"""Deletion: its cost beside that of rebuilding the store, and its memory over many cycles."""

from collections.abc import Iterable, Iterator
from functools import partial

from experiments.bench.display import Table, mebibytes, milliseconds, number, quotient, times
from experiments.bench.harness import HANDLERS, Harness, Measurement, Sample, expect, scaled, timed
from experiments.bench.queries import Constraint, Query, text_of, time_query
from hybrid import Handler

_LEQ = HANDLERS / "leq.chr"


def deletion(harness: Harness) -> Iterator[Table]:
    few = scaled(1_000, harness.scale, least=10)
    deleted = few // 10
    rows = []
    first_cost: dict[str, float | None] = {}
    for groups in (few, 10 * few):
        case = f"{groups:,} groups"
        rebuild = partial(time_query, _LEQ, query=_survivors(groups, 1), warm_up=_survivors(2, 1))
        rebuilt = {
            engine: harness.measure("delete", f"{case}, rebuilding", engine, partial(rebuild, engine))
            for engine in harness.engines
        }
        for engine in harness.engines:
            row = {"\ncase": case, "\nengine": engine, "rebuild\nms": milliseconds(rebuilt[engine])}
            if engine != "prolog":
                measured = harness.measure(
                    "delete", case, engine, partial(_time_deletions, engine, groups, deleted)
                )
                row |= _deletion_cells(measured, rebuilt)
                if engine in first_cost:
                    row["growth of\ndelete"] = times(quotient(measured.seconds, first_cost[engine]))
                first_cost[engine] = measured.seconds
            rows.append(row)
    note = (
        f"A group is leq(A,B), leq(B,C) and the derived leq(A,C). delete: the mean time for leq(A,B) in "
        f"each of the oldest {deleted}. rebuild: adding the other inputs, without labels, to an empty store, "
        "which is all that SWI-Prolog can do."
    )
    yield Table("Deleting one of the oldest constraints", rows, [note])


def _deletion_cells(measured: Measurement, rebuilt: dict[str, Measurement]) -> dict[str, str]:
    cells = {
        "delete\nus": number(measured.figure("mean_microseconds")),
        "slowest\nus": number(measured.figure("slowest_microseconds")),
        "peak\nMiB": mebibytes(measured.peak_bytes),
        "rebuild/\ndelete": times(quotient(rebuilt[measured.engine].seconds, measured.seconds)),
    }
    if "prolog" in rebuilt:
        cells["prolog/\ndelete"] = times(quotient(rebuilt["prolog"].seconds, measured.seconds))
    return cells


def _survivors(groups: int, deleted: int) -> Query:
    def links(left: str, right: str, among: Iterable[int]) -> list[Constraint]:
        return [("leq", f"{left}{group}", f"{right}{group}") for group in among]

    inputs = links("A", "B", range(deleted, groups)) + links("B", "C", range(groups))
    return Query(inputs, inputs + links("A", "C", range(deleted, groups)))


def _time_deletions(engine: str, groups: int, deleted: int) -> Sample:
    store = Handler.load(_LEQ).store(engine=engine)
    for group in range(groups):
        a, b, c = store.vars(f"A{group} B{group} C{group}")
        store.add("leq", a, b, by=2 * group)
        store.add("leq", b, c, by=2 * group + 1)
    samples = [timed(partial(store.delete, 2 * group))[0] for group in range(deleted)]
    expect(
        sorted(map(str, store.constraints())),
        sorted(map(text_of, _survivors(groups, deleted).store)),
        "store",
    )
    seconds = [sample.seconds for sample in samples]
    mean = sum(seconds) / deleted
    figures = {"mean_microseconds": 1e6 * mean, "slowest_microseconds": 1e6 * max(seconds)}
    return Sample(mean, samples[-1].peak_bytes, figures)


def cycles(harness: Harness) -> Iterator[Table]:
    count = scaled(1_000_000, harness.scale, least=10)
    rows = []
    for engine in harness.adaptive_engines:
        measured = harness.measure(
            "cycles", f"{count:,} cycles", engine, partial(_time_cycles, engine, count)
        )
        early = measured.figure("early_peak_bytes")
        rows.append(
            {
                "\nengine": engine,
                "\nus/cycle": number(quotient(measured.seconds, count / 1e6)),
                "MiB after\na tenth": mebibytes(early),
                "MiB after\nall": mebibytes(measured.peak_bytes),
                "growth,\nbytes/cycle": number(measured.figure("bytes_per_cycle")),
            }
        )
    if rows:
        note = (
            "A cycle adds leq(B,C) under a new label beside leq(A,B), which derives leq(A,C), and deletes it."
        )
        yield Table(f"{count:,} cycles of adding and deleting", rows, [note])


def _time_cycles(engine: str, count: int) -> Sample:
    store = Handler.load(_LEQ).store(engine=engine)
    a, b, c = store.vars("A B C")
    store.add("leq", a, b, by="base")

    def cycle(labels: range) -> None:
        for label in labels:
            store.add("leq", b, c, by=label)
            store.delete(label)

    early, _ = timed(partial(cycle, range(count // 10)))
    rest, _ = timed(partial(cycle, range(count // 10, count)))
    expect(list(map(str, store.constraints())), ["leq(A,B)"], "store")
    assert early.peak_bytes and rest.peak_bytes
    growth = (rest.peak_bytes - early.peak_bytes) / (count - count // 10)
    figures = {"early_peak_bytes": early.peak_bytes, "bytes_per_cycle": growth}
    return Sample(early.seconds + rest.seconds, rest.peak_bytes, figures)
