"""A service that lives on a store: a change with its list of changes, and a look-up, beside CLIPS."""

import runpy
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import Any

from experiments.bench.approvals import DECISIONS, Call, Workload, for_clips, new_clips, workload
from experiments.bench.comparison import ByEngine
from experiments.bench.display import MICRO, MILLI, Table, name_of, number, times, whole
from experiments.bench.harness import Entry, Harness, Sample, adaptive, expect, scaled, timed
from experiments.bench.rounds import ratio
from experiments.bench.turns import Pieces
from hybrid import Store, Term
from hybrid.prolog.worker import peak_bytes

SERVICE = Path(__file__).parents[2] / "examples" / "approvals.py"
_FACTS = 100_000
_CALLS = 40_000  # enough for their share of collecting garbage
_BATCH = 100
_Batch = Callable[[Sequence[Call]], tuple[Sample, Iterable[object]]]  # times calls, and gives their answers
_BATCHES_A_TURN = 40
_FIGURES = {
    "change": "Placing or withdrawing an order, with the decisions that came and went",
    "look-up": "Looking up an order's due date",
}


def live(harness: Harness) -> Iterator[Table]:
    if not SERVICE.exists():
        note = "It is left out: it runs examples/approvals.py, which only a checkout has."
        yield Table("A live service", [], [note])
        return
    if not (engines := adaptive(harness.fast_engines)):
        return
    tasks = {engine: partial(_time_store, engine) for engine in engines}
    tasks[f"{engines[0]}, in a file"] = partial(_time_file, engines[0])
    if find_spec("clips"):
        tasks["clips"] = partial(_time_clips)
    sizes = [scaled(_FACTS, harness.scale * each) for each in (0.1, 1)]
    calls = scaled(_CALLS, harness.scale)
    measured = harness.measure_group(
        {
            (place, name): Entry("live", f"{facts:,} facts", name, partial(task, facts, calls))
            for place, facts in enumerate(sizes)
            for name, task in tasks.items()
        },
        is_long=True,
    )
    small, large = ({name: measured[place, name] for name in tasks} for place in range(2))
    for by_engine, figure in product((small, large), ("news", "dates")):
        harness.agreed(figure, by_engine.values())
    notes = [] if "clips" in tasks else ["CLIPS is left out. To add it, install clipspy."]
    for figure, title in _FIGURES.items():
        rows = [_row(figure, name, each, small) for name in tasks for each in (small, large)]
        yield Table(title, rows, notes)


def _row(figure: str, name: str, measured: ByEngine, small: ByEngine) -> dict[str, str]:
    cost, facts = measured[name].figure(figure), next(iter(measured.values())).figure("facts")
    row = {"engine": name_of(name), "facts": whole(facts)}
    if figure == "change":
        row["starting, ms"] = number(measured[name].figure("start"), MILLI)
    row[f"a {figure}, µs"] = number(cost, MICRO)
    if "clips" in measured and name != "clips":
        row["times as fast as CLIPS"] = times(ratio(measured["clips"].figure(figure), cost))
    if measured is not small:
        row["times as long as with a tenth of the facts"] = times(ratio(cost, small[name].figure(figure)))
    return row


def _time_store(engine: str, facts: int, calls: int) -> Pieces[Sample]:
    example, work = runpy.run_path(str(SERVICE)), workload(facts, calls)
    store = example["handler"].store(engine)
    start, _ = _time_calls(example["Service"](store, lambda *_: None), work.loading)
    return _time_service(example, store, work, start)


def _time_file(engine: str, facts: int, calls: int) -> Pieces[Sample]:
    example, work = runpy.run_path(str(SERVICE)), workload(facts, calls)
    with tempfile.TemporaryDirectory() as folder:
        reopen = partial(example["handler"].open, Path(folder, "live.db"), engine)
        with reopen() as store:
            _time_calls(example["Service"](store, lambda *_: None), work.loading)
        start, again = timed(reopen)
        with again:
            expect(Counter(again.constraints()) == Counter(store.constraints()), True, "the reopened store")
            del store
            return (yield from _time_service(example, again, work, start))


def _time_calls(service: Any, calls: Sequence[Call]) -> tuple[Sample, list[Any]]:
    methods = {name: getattr(service, name) for name in {each.method for each in calls}}
    prepared = [(methods[name], args) for name, args in calls]
    return timed(lambda: [method(*args) for method, args in prepared])


def _time_service(example: dict[str, Any], store: Store, work: Workload, start: Sample) -> Pieces[Sample]:
    heard: list[tuple[list[Term], list[Term]]] = []
    service = example["Service"](store, lambda added, removed: heard.append((added, removed)))
    service.due_date(0)  # which makes the index

    def change(calls: Sequence[Call]) -> tuple[Sample, Iterable[object]]:
        heard.clear()
        return _time_calls(service, calls)[0], (
            (sign * DECISIONS[each.name], each.args[0], each.args[1].toordinal() if each.args[1:] else 0)
            for lists in heard
            for sign, terms in zip((1, -1), lists, strict=True)
            for each in terms
        )

    def look_up(calls: Sequence[Call]) -> tuple[Sample, Iterable[object]]:
        sample, days = _time_calls(service, calls)
        return sample, enumerate(day.toordinal() if day else 0 for day in days)

    return _sample(work, len(store.constraints()), start, change, look_up)


def _time_clips(facts: int, calls: int) -> Pieces[Sample]:
    work, environment = workload(facts, calls), new_clips()
    call = environment.call

    def time_calls(calls: Sequence[Call]) -> tuple[Sample, list[Any]]:
        converted = for_clips(calls)
        return timed(lambda: [call(*each) for each in converted])

    def change(calls: Sequence[Call]) -> tuple[Sample, Iterable[object]]:
        sample, replies = time_calls(calls)
        return sample, (tuple(reply[at : at + 3]) for reply in replies for at in range(0, len(reply), 3))

    def look_up(calls: Sequence[Call]) -> tuple[Sample, Iterable[object]]:
        sample, days = time_calls(calls)
        return sample, enumerate(days)

    # `call` does not keep the environment alive, so this frame must last.
    return (yield from _sample(work, facts, time_calls(work.loading)[0], change, look_up))


def _sample(work: Workload, facts: int, start: Sample, change: _Batch, look_up: _Batch) -> Pieces[Sample]:
    figures = {"facts": facts, "start": start.seconds}
    yield  # so that all have started before any is timed
    figures["change"], figures["news"] = yield from _in_batches(change, work.changes)
    figures["look-up"], figures["dates"] = yield from _in_batches(look_up, work.look_ups)
    return Sample(figures["change"] * len(work.changes), peak_bytes(), figures)


def _in_batches(batch: _Batch, calls: Sequence[Call]) -> Pieces[tuple[float, int]]:
    """The mean time, and a checksum of the answers. Keeping them all would time Python's collector."""
    seconds, checksum = 0.0, 0
    for first in range(0, len(calls), _BATCH):
        sample, answers = batch(calls[first : first + _BATCH])
        seconds += sample.seconds
        checksum += sum(map(hash, answers))
        if (first // _BATCH + 1) % _BATCHES_A_TURN == 0:
            yield
    return seconds / len(calls), checksum % 2**52  # a float holds it exactly
