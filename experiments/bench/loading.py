"""How the time and the memory for reading and posting a formula grow with its size."""

import random
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

from experiments.bench.display import Table, mebibytes, milliseconds, times
from experiments.bench.harness import Entry, Harness, Sample, adaptive, expect, scaled, timed
from experiments.bench.rounds import ratio
from hybrid.prolog.worker import peak_bytes
from hybrid.sat.dimacs import format_dimacs, read_dimacs
from hybrid.sat.encoding import boolean_handler, post
from hybrid.sat.formula import Clause, Formula

_CLAUSES_PER_VARIABLE = 4


def loading(harness: Harness) -> Iterator[Table]:
    few = scaled(20_000, harness.scale, least=100)
    engines, sizes = adaptive(harness.fast_engines), (few, 10 * few)
    if not engines:
        return
    entries = {}
    with tempfile.TemporaryDirectory() as scratch:
        for clauses in sizes:
            file = Path(scratch, f"{clauses}.cnf")
            file.write_text(format_dimacs(_satisfied_by_ones(clauses)))
            for engine in engines:
                entries[engine, clauses] = Entry(
                    "load", f"{clauses:,} clauses", engine, partial(_time_loading, file, engine)
                )
        measured = harness.measure_group(entries)
    rows = []
    for engine, clauses in product(engines, sizes):
        own, small = measured[engine, clauses], measured[engine, few]
        added = own.figure("added_bytes")
        row = {
            "engine": engine,
            "clauses": f"{clauses:,}",
            "ms": milliseconds(own),
            "MiB added": mebibytes(added),
        }
        if clauses != few:
            row[f"times as long as {few:,} clauses"] = times(ratio(own.seconds, small.seconds))
            row["times as much memory"] = times(ratio(added, small.figure("added_bytes")))
        rows.append(row)
    note = f"The DIMACS file has random clauses of three literals, {_CLAUSES_PER_VARIABLE} for each variable."
    yield Table("Reading and posting a formula", rows, [note])


def _satisfied_by_ones(clause_count: int) -> Formula:
    rng = random.Random(clause_count)
    variables = range(1, clause_count // _CLAUSES_PER_VARIABLE + 1)
    clauses: list[Clause] = []
    while len(clauses) < clause_count:
        clause = tuple(rng.choice((variable, -variable)) for variable in rng.sample(variables, 3))
        if max(clause) > 0:
            clauses.append(clause)
    return Formula(len(variables), tuple(clauses))


def _time_loading(file: Path, engine: str) -> Sample:
    store = boolean_handler().store(engine=engine)
    before = peak_bytes()
    sample, variables = timed(lambda: post(read_dimacs(file), store))
    added = peak_bytes() - before
    for variable in variables:
        store.equal(variable, 1)
    expect((store.is_consistent(), store.constraints()), (True, []), "store under the planted model")
    return Sample(sample.seconds, sample.peak_bytes, {"added_bytes": added})
