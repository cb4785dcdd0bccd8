"""Deletion among many derived facts: memory for each, and time beside clingo's for starting again."""

import random
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from statistics import mean, median
from typing import TypeVar

from experiments.bench.comparison import ByEngine
from experiments.bench.datalog import PROGRAMS, Fact, clingo_with, inputs_of
from experiments.bench.display import MILLI, Table, milliseconds, number, times, whole
from experiments.bench.harness import HANDLERS, Entry, Harness, Sample, adaptive, scaled, timed
from experiments.bench.rounds import ratio
from experiments.bench.turns import Pieces
from hybrid import Handler, Store
from hybrid.prolog.worker import peak_bytes

_Item = TypeVar("_Item")

_DELETIONS = 100  # in each round
_MISSING = 10  # so many of the deleted inputs are not yet added again
_PIECES = 10  # of building, and again of deleting
# In millions of facts. A million of the other two would take minutes in each round.
_SIZES = {"closure": (0.1, 1), "points_to": (0.1,), "shortest_paths": (0.1,)}


def facts(harness: Harness) -> Iterator[Table]:
    reference = "clingo" if find_spec("clingo") else "fresh"
    count = scaled(_DELETIONS, min(1, 100 * harness.scale), least=3)
    engines = adaptive(harness.fast_engines)
    groups = {
        (program, engine, size): _entries(program, engine, size * harness.scale, count, reference)
        for program in PROGRAMS
        for engine in engines
        for size in _SIZES[program][: 2 if engine == "native" else 1]
    }
    building, deleting = [], []
    for (program, engine, _), each in harness.measure(groups, is_long=True).items():
        harness.agreed("answers", [each["labelled"], each[reference]])
        name = {"program": program, "engine": engine, "facts": whole(each["labelled"].figure("constraints"))}
        building.append(name | _building_cells(each))
        deleting.append(name | _deleting_cells(each))
    if not engines:
        return
    note = (
        "Each input has a label. Bytes are the growth of the peak memory, divided by the facts in the store."
    )
    yield Table("Building many derived facts", building, [note])
    note = (
        f"Each round deletes another {count} random inputs, and adds each again {_MISSING} deletions later."
    )
    check = (
        "clingo grounds what is left from scratch, and its answer must be the store's."
        if reference == "clingo"
        else "clingo is left out, and a fresh store checks the answers. To add it, install clingo."
    )
    yield Table("Deleting among them", deleting, [f"{note} {check}"])


def _entries(program: str, engine: str, size: float, count: int, reference: str) -> dict[str, Entry]:
    inputs = inputs_of(program, size)
    case = f"{program}, {len(inputs):,} inputs"
    again = (
        partial(_time_clingo, program)
        if reference == "clingo"
        else partial(_time_fresh_store, program, engine)
    )
    return {
        "plain": Entry(
            "facts",
            f"{case}, building on {engine}",
            "plain",
            partial(_time_building, program, engine, inputs),
        ),
        "labelled": Entry(
            "facts", case, engine, partial(_time_changes, program, engine, inputs, count), takes_round=True
        ),
        reference: Entry(
            "facts", case, reference, partial(_time_again, again, inputs, count), takes_round=True
        ),
    }


def _building_cells(measured: ByEngine) -> dict[str, str]:
    seconds = measured["labelled"].figure("building_seconds")
    return {
        "building, ms": number(seconds, MILLI),
        "times as long as without labels": times(ratio(seconds, measured["plain"].seconds)),
        "bytes a fact": whole(measured["labelled"].figure("bytes_built")),
    }


def _deleting_cells(measured: ByEngine) -> dict[str, str]:
    seconds = {average: measured["labelled"].figure(f"{average}_seconds") for average in ("median", "mean")}
    cells = {f"{average} deletion, ms": number(each, MILLI) for average, each in seconds.items()}
    if clingo := measured.get("clingo"):
        cells["clingo, ms"] = milliseconds(clingo)
        for average, each in seconds.items():
            cells[f"{average}, times as fast as clingo"] = times(ratio(clingo.seconds, each))
    return cells | {"bytes a fact afterwards": whole(measured["labelled"].figure("bytes_after"))}


def _changes(inputs: Sequence[Fact], count: int, seed: int) -> list[tuple[Fact, Fact | None]]:
    """Pairs of an input to delete, and one that was deleted earlier and is now added again."""
    rng, standing, missing, changes = random.Random(seed), list(inputs), list[Fact](), []
    for _ in range(count):
        missing.append(standing.pop(rng.randrange(len(standing))))
        added = missing.pop(0) if len(missing) > min(_MISSING, len(inputs) // 10 + 1) else None
        changes.append((missing[-1], added))
        standing += [added] if added else []
    return changes


def _survivors(inputs: Sequence[Fact], changes: Iterable[tuple[Fact, Fact | None]]) -> list[Fact]:
    standing = dict.fromkeys(inputs)
    for deleted, added in changes:
        del standing[deleted]
        standing.update({added: None} if added else {})
    return list(standing)


def _new_store(program: str, engine: str) -> Store:
    return Handler.load(HANDLERS / f"{program}.chr").store(engine)


def _build(store: Store, inputs: Iterable[Fact], is_labelled: bool) -> None:
    for fact in inputs:
        store.add(*fact, by=fact if is_labelled else None)


def _cut(items: Sequence[_Item]) -> list[Sequence[_Item]]:
    return [items[len(items) * at // _PIECES : len(items) * (at + 1) // _PIECES] for at in range(_PIECES)]


def _build_in_pieces(store: Store, inputs: Sequence[Fact], is_labelled: bool) -> Pieces[float]:
    seconds = 0.0
    for piece in _cut(inputs):
        seconds += timed(partial(_build, store, piece, is_labelled))[0].seconds
        yield
    return seconds


def _time_building(program: str, engine: str, inputs: Sequence[Fact]) -> Pieces[Sample]:
    seconds = yield from _build_in_pieces(_new_store(program, engine), inputs, is_labelled=False)
    return Sample(seconds, peak_bytes())


def _time_changes(program: str, engine: str, inputs: Sequence[Fact], count: int, seed: int) -> Pieces[Sample]:
    changes, store = _changes(inputs, count, seed), _new_store(program, engine)
    empty = peak_bytes()
    building = yield from _build_in_pieces(store, inputs, is_labelled=True)
    built, seconds = peak_bytes(), []
    for piece in _cut(changes):
        for deleted, added in piece:
            started = time.process_time()
            store.delete(deleted)
            seconds.append(time.process_time() - started)
            _build(store, [added] if added else [], is_labelled=True)
        yield
    after = peak_bytes()
    figures = _answers_in(program, store)
    figures |= {
        "building_seconds": building,
        "bytes_built": (built - empty) / figures["constraints"],
        "bytes_after": (after - empty) / figures["constraints"],
        "median_seconds": median(seconds),
        "mean_seconds": mean(seconds),
    }
    return Sample(sum(seconds), after, figures)


def _time_again(
    from_scratch: Callable[[Sequence[Fact]], Sample], inputs: Sequence[Fact], count: int, seed: int
) -> Pieces[Sample]:
    """This cannot be cut, so it waits until half of the deletions are done."""
    for _ in range(_PIECES + _PIECES // 2):
        yield
    return from_scratch(_survivors(inputs, _changes(inputs, count, seed)))


def _time_fresh_store(program: str, engine: str, inputs: Sequence[Fact]) -> Sample:
    store = _new_store(program, engine)
    sample, _ = timed(partial(_build, store, inputs, is_labelled=False))
    return replace(sample, figures=_answers_in(program, store))


def _time_clingo(program: str, inputs: Sequence[Fact]) -> Sample:
    """Grounding decides every atom, so nothing is left to solve."""
    control = clingo_with(inputs)
    sample, _ = timed(partial(PROGRAMS[program].ground, control))
    atoms = control.symbolic_atoms.by_signature(*PROGRAMS[program].result)
    derived = ([each.number for each in atom.symbol.arguments] for atom in atoms if atom.is_fact)
    return replace(sample, figures={"answers": _checksum(derived)})


def _answers_in(program: str, store: Store) -> dict[str, float]:
    constraints = store.constraints()
    derived = (each.args for each in constraints if each.name == PROGRAMS[program].result[0])
    return {"constraints": len(constraints), "answers": _checksum(derived)}


def _checksum(rows: Iterable[Sequence[int]]) -> int:
    """Of a multiset. A float holds it exactly."""
    return sum(hash(tuple(row)) for row in rows) % 2**52
