"""Deletion: its cost beside that of rebuilding the store, and its memory over many cycles."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from experiments.bench.comparison import on_each
from experiments.bench.display import MICRO, Table, mebibytes, milliseconds, number, times
from experiments.bench.harness import (
    HANDLERS,
    Entry,
    Harness,
    Measurement,
    Sample,
    adaptive,
    expect,
    scaled,
    timed,
)
from experiments.bench.queries import Constraint, Query, text_of, time_query
from experiments.bench.rounds import ratio
from hybrid import Handler

_LEQ = HANDLERS / "leq.chr"


def deletion(harness: Harness) -> Iterator[Table]:
    few = scaled(1_000, harness.scale, least=10)
    engines = adaptive(harness.engines)
    deleted, sizes = few // 10, (few, 10 * few)
    entries = {}
    for groups in sizes:
        case = f"{groups:,} groups"
        rebuild = partial(time_query, _LEQ, query=_survivors(groups, 1), warm_up=_survivors(2, 1))
        # SWI-Prolog's side of the bridge needs half a minute to read and write the larger store.
        for engine in harness.engines if groups == few else engines:
            entries[groups, engine, "rebuild"] = Entry(
                "delete", f"{case}, rebuilding", engine, partial(rebuild, engine)
            )
            if engine in engines:
                task = partial(_time_deletions, engine, groups, deleted)
                entries[groups, engine, "delete"] = Entry("delete", case, engine, task)
    measured = harness.measure_group(entries)
    rows = [_deletion_row(measured, engine, groups, few) for engine in engines for groups in sizes]
    note = (
        "A group is leq(A,B), leq(B,C) and the derived leq(A,C). A deletion takes back leq(A,B), and its "
        f"time is the mean over the oldest {deleted} groups. Rebuilding adds the other inputs to an empty "
        "store, without labels, which is all that SWI-Prolog can do."
    )
    if rows:
        yield Table("Deleting one of the oldest constraints", rows, [note])


def _deletion_row(
    measured: Mapping[tuple[int, str, str], Measurement], engine: str, groups: int, few: int
) -> dict[str, str]:
    deleting, rebuilding = measured[groups, engine, "delete"], measured[groups, engine, "rebuild"]
    row = {
        "engine": engine,
        "groups": f"{groups:,}",
        "a deletion, µs": number(deleting.seconds, MICRO),
        "the slowest, µs": number(deleting.figure("slowest_microseconds")),
        "rebuilding, ms": milliseconds(rebuilding),
        "times as fast as rebuilding": times(ratio(rebuilding.seconds, deleting.seconds)),
    }
    if in_prolog := measured.get((groups, "prolog", "rebuild")):
        row["times as fast as rebuilding in SWI-Prolog"] = times(ratio(in_prolog.seconds, deleting.seconds))
    if groups != few:
        growth = ratio(deleting.seconds, measured[few, engine, "delete"].seconds)
        row[f"times as long as among {few:,} groups"] = times(growth)
    return row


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
    entries = on_each(
        adaptive(harness.fast_engines), "cycles", f"{count:,} cycles", partial(_time_cycles, count=count)
    )
    rows = [
        {
            "engine": engine,
            "a cycle, µs": number(each.seconds, count * MICRO),
            "MiB after a tenth": mebibytes(each.figure("early_peak_bytes")),
            "MiB at the end": mebibytes(each.peak_bytes),
            "growth, bytes a cycle": number(each.figure("bytes_per_cycle")),
        }
        for engine, each in harness.measure_group(entries).items()
    ]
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
