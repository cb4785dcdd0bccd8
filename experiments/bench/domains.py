"""Finite domains: our library(clpfd) and `hybrid.fd`, beside SWI-Prolog's library and CP-SAT."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from itertools import product

from experiments.bench import answers, resolver
from experiments.bench.comparison import ByEngine, at_scale, on_each, speed_cells, speed_table
from experiments.bench.display import Table, name_of, whole
from experiments.bench.harness import HANDLERS, Harness, Sample, adaptive, expect, scaled, timed
from experiments.bench.programs import Program, exponential
from experiments.bench.queries import run_in_prolog, time_call
from experiments.bench.turns import Pieces
from hybrid import TimeLimitError, fd

CP_SAT = "CP-SAT"
FEW_PACKAGES, PACKAGES = 30, 300
REPOSITORIES = 5  # of which the resolver's times and costs are added up
PROLOG_SECONDS = 5.0  # for each repository


PROGRAMS = {
    "queens": Program("fd_queens.pl", answers.queens, 11, 5, exponential(5)),
    "sudoku": Program("fd_sudoku.pl", int, 10, 1),
    "magic": Program("fd_magic.pl", answers.magic, 32, 2),
    "golomb": Program("fd_golomb.pl", answers.golomb, 8, 4, exponential(8)),
    "knapsack": Program("fd_knapsack.pl", answers.knapsack, 24, 6, exponential(1.8)),
}


def domains(harness: Harness) -> Iterator[Table]:
    solvers = [*harness.fast_engines, *([CP_SAT] if find_spec("ortools") else [])]
    if "native" in solvers and "python" in solvers and harness.scale > 0.1:  # it would take many minutes
        solvers.remove("python")
    groups = {}
    for name, program in PROGRAMS.items():
        case = f"{name} {(size := program.size(harness.scale))}"
        groups[case] = on_each(solvers, "domains", case, partial(_time_program, name, size))
    notes = [] if CP_SAT in solvers else ["CP-SAT is left out. To add it, install ortools."]
    yield speed_table(at_scale("library(clpfd)", harness.scale), harness.measure(groups, is_long=True), notes)
    yield _resolver_table(harness, solvers)


def _resolver_table(harness: Harness, solvers: Sequence[str]) -> Table:
    few, many = (scaled(each, harness.scale, least=6) for each in (FEW_PACKAGES, PACKAGES))
    # SWI-Prolog would only wait for its time limit on the larger size.
    by_size = {few: solvers} if few == many else {few: solvers, many: adaptive(solvers)}
    groups = {
        f"{size} packages, {objective}": on_each(
            by_size[size],
            "domains",
            f"resolver {size}, {objective}",
            partial(_time_resolver, size, objective),
        )
        for size, objective in product(by_size, resolver.OBJECTIVES)
    }
    rows = [
        _resolver_row(harness, name, each) for name, each in harness.measure(groups, is_long=True).items()
    ]
    note = f"Times and costs are sums over {REPOSITORIES} repositories, to the proof of the optimum."
    return Table("Choosing versions of packages with hybrid.fd", rows, [note])


def _resolver_row(harness: Harness, name: str, measured: ByEngine) -> dict[str, str]:
    gave_up = [solver for solver, each in measured.items() if -1 in each.figure("cost")]
    cost = harness.agreed("cost", [each for solver, each in measured.items() if solver not in gave_up])
    cells = {
        heading: f"> {cell}" if any(name_of(solver) in heading for solver in gave_up) else cell
        for heading, cell in speed_cells(measured).items()
    }
    return {"case": name, "least cost": whole(cost), **cells}


def _time_program(name: str, size: int, solver: str) -> Sample:
    program = PROGRAMS[name]
    if solver != CP_SAT:
        return time_call(HANDLERS / program.file, solver, program.call(size), program.call(program.least))
    from experiments.bench import cp_sat

    cp_sat.queens(program.least + 4)
    sample, answer = timed(lambda: cp_sat.PROGRAMS[name](size))
    expect(answer, program.answer(size), "answer")
    return sample


def _time_resolver(size: int, objective: str, solver: str) -> Pieces[Sample]:
    """If SWI-Prolog passes its limit, the time so far is a lower bound, and the figure `cost` is -1."""
    solve = (
        _in_prolog if solver == "prolog" else _in_cp_sat if solver == CP_SAT else partial(_in_store, solver)
    )
    solve(resolver.repository(6, 0), objective)
    seconds = cost = 0.0
    for seed in range(REPOSITORIES):
        yield
        try:
            sample = solve(resolver.repository(size, seed + 1), objective)
        except TimeLimitError:
            return Sample(seconds + PROLOG_SECONDS, None, {"cost": -1})
        seconds += sample.seconds
        cost += sample.figures["cost"]
    return Sample(seconds, sample.peak_bytes, {"cost": cost})


def _in_store(engine: str, packages: resolver.Repository, objective: str) -> Sample:
    sample, result = timed(lambda: resolver.resolve(fd.Model(engine=engine), packages, objective))
    expect(result.status, "sat", "status")
    return replace(sample, figures={"cost": result.cost or 0})


def _in_cp_sat(packages: resolver.Repository, objective: str) -> Sample:
    from experiments.bench import cp_sat

    sample, cost = timed(lambda: cp_sat.resolve(packages, objective))
    return replace(sample, figures={"cost": cost})


def _in_prolog(packages: resolver.Repository, objective: str) -> Sample:
    goal = f"resolve({', '.join(map(str, packages))}, {objective}, Cost)"
    sample, (bindings, _) = run_in_prolog(HANDLERS / "fd_resolver.pl", goal, PROLOG_SECONDS)
    return replace(sample, figures={"cost": int(bindings["Cost"])})
