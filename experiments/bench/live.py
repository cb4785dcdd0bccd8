"""A service that lives on a store: a change with its list of changes, and a look-up, beside CLIPS."""

import runpy
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from experiments.bench.approvals import DECISIONS, Call, Workload, for_clips, new_clips, workload
from experiments.bench.display import Table, number, quotient, times, whole
from experiments.bench.harness import Harness, Measurement, Sample, expect, scaled, timed
from hybrid import Store, Term
from hybrid.prolog.worker import peak_bytes

SERVICE = Path(__file__).parents[2] / "examples" / "approvals.py"
_FACTS = 100_000
_CALLS = 40_000  # enough for their share of collecting garbage
_BATCH = 100
_Batch = Callable[[Sequence[Call]], tuple[Sample, Iterable[object]]]  # times calls, and gives their answers
_FIGURES = ("change", "look-up")


def live(harness: Harness) -> Iterator[Table]:
    title = "A live service"
    if not SERVICE.exists():
        yield Table(title, [], ["It is left out: it runs examples/approvals.py, which only a checkout has."])
        return
    has_clips = find_spec("clips") is not None
    small, large = (_measure(harness, scaled(_FACTS, harness.scale * each), has_clips) for each in (0.1, 1))
    rows = [_row(name, small, None) for name in small]
    rows += [_row(name, large, small) for name in large]
    notes = [
        "change: placing or withdrawing an order, with the decisions that came and went. look-up: an order's "
        "due date. Each is a mean. growth: that over the same with a tenth of the facts. start: loading the "
        "facts, or opening the file that has them.",
        *([] if has_clips else ["CLIPS is left out: `pip install clipspy`."]),
    ]
    if harness.adaptive_engines:
        yield Table(title, rows, notes)


def _measure(harness: Harness, facts: int, has_clips: bool) -> dict[str, Measurement]:
    sizes, tasks = (facts, scaled(_CALLS, harness.scale)), {}
    for engine in harness.adaptive_engines:
        tasks[engine] = partial(_time_store, engine, *sizes)
    for engine in harness.adaptive_engines[:1]:
        tasks[f"{engine}, in a file"] = partial(_time_file, engine, *sizes)
    if tasks and has_clips:
        tasks["clips"] = partial(_time_clips, *sizes)
    measured = harness.measure_in_turn("live", f"{facts:,} facts", tasks)
    for figure in "news", "dates":
        harness.agreed(figure, measured.values())
    return measured


def _row(
    name: str, measured: dict[str, Measurement], smaller: dict[str, Measurement] | None
) -> dict[str, str]:
    own, facts = measured[name], next(iter(measured.values())).figure("facts")
    row = {"\nengine": name, "\nfacts": whole(facts), "start\ns": number(own.figure("start"))}
    for figure in _FIGURES:
        cost = own.figure(figure)
        row[f"{figure}\nµs"] = number(quotient(cost, 1e-6))
        if "clips" in measured:
            row[f"clips/\n{figure}"] = times(quotient(measured["clips"].figure(figure), cost))
        row[f"{figure}\ngrowth"] = times(quotient(cost, smaller[name].figure(figure))) if smaller else ""
    return row


def _time_store(engine: str, facts: int, calls: int) -> Sample:
    example, work = runpy.run_path(str(SERVICE)), workload(facts, calls)
    store = example["handler"].store(engine)
    start, _ = _time_calls(example["Service"](store, lambda *_: None), work.loading)
    return _time_service(example, store, work, start)


def _time_file(engine: str, facts: int, calls: int) -> Sample:
    example, work = runpy.run_path(str(SERVICE)), workload(facts, calls)
    with tempfile.TemporaryDirectory() as folder:
        reopen = partial(example["handler"].open, Path(folder, "live.db"), engine)
        with reopen() as store:
            _time_calls(example["Service"](store, lambda *_: None), work.loading)
        start, again = timed(reopen)
        with again:
            expect(Counter(again.constraints()) == Counter(store.constraints()), True, "the reopened store")
            del store
            return _time_service(example, again, work, start)


def _time_calls(service: Any, calls: Sequence[Call]) -> tuple[Sample, list[Any]]:
    methods = {name: getattr(service, name) for name in {each.method for each in calls}}
    prepared = [(methods[name], args) for name, args in calls]
    return timed(lambda: [method(*args) for method, args in prepared])


def _time_service(example: dict[str, Any], store: Store, work: Workload, start: Sample) -> Sample:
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


def _time_clips(facts: int, calls: int) -> Sample:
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

    return _sample(work, facts, time_calls(work.loading)[0], change, look_up)


def _sample(work: Workload, facts: int, start: Sample, change: _Batch, look_up: _Batch) -> Sample:
    figures = {"facts": facts, "start": start.seconds}
    figures["change"], figures["news"] = _in_batches(change, work.changes)
    figures["look-up"], figures["dates"] = _in_batches(look_up, work.look_ups)
    return Sample(figures["change"] * len(work.changes), peak_bytes(), figures)


def _in_batches(batch: _Batch, calls: Sequence[Call]) -> tuple[float, int]:
    """The mean time, and a checksum of the answers. Keeping them all would time Python's collector."""
    seconds, checksum = 0.0, 0
    for first in range(0, len(calls), _BATCH):
        sample, answers = batch(calls[first : first + _BATCH])
        seconds += sample.seconds
        checksum += sum(map(hash, answers))
    return seconds / len(calls), checksum % 2**52  # a float holds it exactly
