"""Deletion among many derived facts: memory for each, and time beside clingo's for starting again."""

import random
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from statistics import mean, median

from experiments.bench.datalog import PROGRAMS, Fact, clingo_with, inputs_of
from experiments.bench.display import Table, milliseconds, number, quotient, times, whole
from experiments.bench.harness import HANDLERS, Harness, Measurement, Sample, scaled, timed
from hybrid import Handler, Store
from hybrid.prolog.worker import peak_bytes

_DELETIONS = {"native": 1_000, "python": 100}
_MISSING = 10  # so many of the deleted inputs are not yet added again


def facts(harness: Harness) -> Iterator[Table]:
    has_clingo = find_spec("clingo") is not None
    rows = [
        _row(harness, program, scale, engine, has_clingo)
        for program in PROGRAMS
        for scale in (harness.scale / 10, harness.scale)
        for engine in harness.adaptive_engines
        if engine == "native" or scale < harness.scale
    ]
    notes = [
        "build: with a label on each input, and that over the time without labels. bytes: the growth of the "
        f"peak memory for each constraint, then and after {_DELETIONS['native']:,} inputs were deleted "
        f"and added again ({_DELETIONS['python']} on python). clingo: from scratch, on what is left.",
        *(
            []
            if has_clingo
            else ["clingo is left out: `pip install clingo`. A fresh store checks the answers."]
        ),
    ]
    if rows:
        yield Table("Deleting among many derived facts", rows, notes)


def _row(harness: Harness, program: str, scale: float, engine: str, has_clingo: bool) -> dict[str, str]:
    inputs = inputs_of(program, scale)
    case = f"{program}, {len(inputs):,} inputs"
    changes = _changes(inputs, scaled(_DELETIONS[engine], min(1, 100 * harness.scale), least=3))
    builds = harness.measure_in_turn(
        "facts",
        f"{case}, building on {engine}",
        {
            how: partial(_time_building, program, engine, inputs, how == "labelled")
            for how in ("plain", "labelled")
        },
    )
    changed = harness.measure("facts", case, engine, partial(_time_changes, program, engine, inputs, changes))
    survivors = _survivors(inputs, changes)
    again = partial(_time_clingo, program) if has_clingo else partial(_time_fresh_store, program, engine)
    scratch = harness.measure("facts", case, "clingo" if has_clingo else "fresh", partial(again, survivors))
    harness.agreed("answers", [changed, scratch])
    return {
        "\nprogram": program,
        "\nengine": engine,
        **_cells(builds, changed, scratch if has_clingo else None),
    }


def _cells(
    builds: dict[str, Measurement], changed: Measurement, clingo: Measurement | None
) -> dict[str, str]:
    deletion = changed.figure("median_seconds")
    cells = {
        "\nfacts": whole(changed.figure("constraints")),
        "build\nms": milliseconds(builds["labelled"]),
        "over\nplain": times(quotient(builds["labelled"].seconds, builds["plain"].seconds)),
        "bytes\nbuilt": whole(changed.figure("bytes_built")),
        "bytes\nafter": whole(changed.figure("bytes_after")),
        "median ms\nto delete": number(quotient(deletion, 1e-3)),
        "mean\nms": number(quotient(changed.figure("mean_seconds"), 1e-3)),
    }
    if clingo:
        cells |= {
            "clingo\nms": milliseconds(clingo),
            "clingo/\nmedian": times(quotient(clingo.seconds, deletion)),
        }
    return cells


def _changes(inputs: Sequence[Fact], count: int) -> list[tuple[Fact, Fact | None]]:
    """Pairs of an input to delete, and one that was deleted earlier and is now added again."""
    rng, standing, missing, changes = random.Random(count), list(inputs), list[Fact](), []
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


def _time_building(program: str, engine: str, inputs: Sequence[Fact], is_labelled: bool) -> Sample:
    return timed(partial(_build, _new_store(program, engine), inputs, is_labelled))[0]


def _time_changes(
    program: str, engine: str, inputs: Sequence[Fact], changes: Iterable[tuple[Fact, Fact | None]]
) -> Sample:
    store = _new_store(program, engine)
    empty = peak_bytes()
    _build(store, inputs, is_labelled=True)
    built, seconds = peak_bytes(), []
    for deleted, added in changes:
        started = time.process_time()
        store.delete(deleted)
        seconds.append(time.process_time() - started)
        _build(store, [added] if added else [], is_labelled=True)
    after = peak_bytes()
    figures = _answers_in(program, store)
    figures |= {
        "bytes_built": (built - empty) / figures["constraints"],
        "bytes_after": (after - empty) / figures["constraints"],
        "median_seconds": median(seconds),
        "mean_seconds": mean(seconds),
    }
    return Sample(sum(seconds), after, figures)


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
