"""How the time and the memory for reading and posting a formula grow with its size."""

import random
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from experiments.bench.display import Table, mebibytes, milliseconds, quotient, times
from experiments.bench.harness import Harness, Measurement, Sample, expect, scaled, timed
from hybrid.prolog.worker import peak_bytes
from hybrid.sat.dimacs import format_dimacs, read_dimacs
from hybrid.sat.encoding import boolean_handler, post
from hybrid.sat.formula import Clause, Formula

_CLAUSES_PER_VARIABLE = 4


def loading(harness: Harness) -> Iterator[Table]:
    few = scaled(20_000, harness.scale, least=100)
    rows = []
    smaller: dict[str, Measurement] = {}
    with tempfile.TemporaryDirectory() as scratch:
        for clauses in (few, 10 * few):
            case, file = f"{clauses:,} clauses", Path(scratch, f"{clauses}.cnf")
            file.write_text(format_dimacs(_satisfied_by_ones(clauses)))
            for engine in harness.adaptive_engines:
                measured = harness.measure("load", case, engine, partial(_time_loading, file, engine))
                added = measured.figure("added_bytes")
                row = {"\ncase": case, "\nengine": engine, "\nms": milliseconds(measured)}
                row["added\nMiB"] = mebibytes(added)
                if before := smaller.get(engine):
                    row["growth of\ntime"] = times(quotient(measured.seconds, before.seconds))
                    row["growth of\nmemory"] = times(quotient(added, before.figure("added_bytes")))
                smaller[engine] = measured
                rows.append(row)
    if rows:
        note = f"A DIMACS file of random clauses: three literals each, {_CLAUSES_PER_VARIABLE} per variable."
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
