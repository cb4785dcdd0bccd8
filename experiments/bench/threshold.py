"""`learn` beside the program `minisat`, on random 3-SAT at the threshold, where formulas are hardest."""

import random
import re
import shutil
import subprocess
from collections.abc import Sequence
from functools import partial

from experiments.bench.comparison import ByEngine
from experiments.bench.display import MICRO, MILLI, Table, name_of, number, times, whole
from experiments.bench.harness import Entry, Harness, Sample, adaptive, expect, scaled, timed
from experiments.bench.rounds import Rounds, ratio, within_rounds
from hybrid.sat.dimacs import format_dimacs
from hybrid.sat.encoding import boolean_handler
from hybrid.sat.formula import Formula
from hybrid.sat.solving import solve_formula

VARIABLES = 190
CLAUSES_PER_VARIABLE = 4.26
FORMULAS = 12
_MINISAT = "minisat"
_VERDICTS = {10: True, 20: False}  # by its exit code: whether there is a solution


def random_3sat(variables: int, seed: int) -> Formula:
    rng = random.Random(seed)
    clauses = (
        tuple(rng.choice((atom, -atom)) for atom in rng.sample(range(1, variables + 1), 3))
        for _ in range(round(CLAUSES_PER_VARIABLE * variables))
    )
    return Formula(variables, tuple(clauses))


def threshold_table(harness: Harness) -> Table:
    engine = adaptive(harness.engines)[0]
    variables = scaled(VARIABLES, harness.scale**0.15, least=10)  # the work grows exponentially
    timers = {engine: partial(_time_learning, engine)}
    if shutil.which(_MINISAT):
        timers[_MINISAT] = partial(_time_minisat)
    groups = {}
    for seed in range(scaled(FORMULAS, harness.scale)):
        formula = random_3sat(variables, seed)
        groups[f"seed {seed}"] = {
            solver: Entry("learn", f"3-SAT {seed}", solver, partial(timer, formula))
            for solver, timer in timers.items()
        }
    measured = harness.measure(groups)
    for each in measured.values():
        harness.agreed("verdicts", each.values())
    rows = [_row(name, engine, [each]) for name, each in measured.items()]
    rows.append(_row("all", engine, list(measured.values())))
    note = (
        "Both times include reading or posting."
        if _MINISAT in timers
        else "The ratios are left out, since the program minisat is not installed."
    )
    title = f"learn on random 3-SAT with {variables} variables and {CLAUSES_PER_VARIABLE} clauses for each"
    return Table(title, rows, [note])


def _row(name: str, engine: str, formulas: Sequence[ByEngine]) -> dict[str, str]:
    """The sums over the formulas."""

    def total(solver: str, figure: str) -> Rounds:
        return within_rounds(sum, (each[solver].figure(figure) for each in formulas))

    seconds = {
        solver: within_rounds(sum, (each[solver].seconds for each in formulas)) for solver in formulas[0]
    }
    row = {"formula": name, "satisfiable": whole(total(engine, "verdicts"))}
    for solver, time in seconds.items():
        conflicts = total(solver, "conflicts")
        row[f"{name_of(solver)}, ms"] = number(time, MILLI)
        row[f"{name_of(solver)}, conflicts"] = whole(conflicts)
        row[f"{name_of(solver)}, µs a conflict"] = number(ratio(time, conflicts), MICRO)
    if _MINISAT in seconds:
        row[f"{engine}, times as long as MiniSat"] = times(ratio(seconds[engine], seconds[_MINISAT]))
    return row


def _time_learning(engine: str, formula: Formula) -> Sample:
    solve_formula(Formula(1, ()), boolean_handler().store(engine), "learn")  # for lazy imports and compiling
    sample, found = timed(lambda: solve_formula(formula, boolean_handler().store(engine), "learn"))
    expect(found.values is None or formula.is_satisfied_by(found.values), True, "a model")
    figures = {"verdicts": float(found.status == "sat"), "conflicts": found.statistics.conflicts}
    return Sample(sample.seconds, sample.peak_bytes, figures)


def _time_minisat(formula: Formula) -> Sample:
    done = subprocess.run(
        [_MINISAT], input=format_dimacs(formula), capture_output=True, text=True, check=False
    )
    expect(done.returncode in _VERDICTS, True, "a verdict of minisat")
    reported = dict(re.findall(r"^(CPU time|conflicts) *: (\S+)", done.stdout, re.MULTILINE))
    figures = {"verdicts": float(_VERDICTS[done.returncode]), "conflicts": float(reported["conflicts"])}
    return Sample(float(reported["CPU time"]), None, figures)
