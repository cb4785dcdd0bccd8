"""The strategy `learn` beside MiniSat, which python-sat brings."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from importlib.util import find_spec

from experiments.bench.backtracking import sum_up
from experiments.bench.comparison import ByEngine, on_each
from experiments.bench.display import MILLI, Table, milliseconds, name_of, number, origin_note, times, whole
from experiments.bench.harness import Harness, Sample, adaptive, timed
from experiments.bench.rounds import ratio
from experiments.bench.threshold import threshold_table
from experiments.bench.turns import Pieces
from experiments.measuring import measure
from experiments.runs import Instance, Outcome, Run, Status
from experiments.terminal import printable

TIMEOUT_SECONDS = 60.0
_MINISAT = "minisat"
_MAX_NAME_LENGTH = 24


def learning(harness: Harness) -> Iterator[Table]:
    if not adaptive(harness.engines):
        return
    aim = harness.aim_instances()
    yield _table(harness, "the AIM instances", {f"all {len(aim)}": aim}, origin_note(harness.paper_instances))
    for folder, instances in harness.folders.items():
        yield _table(harness, printable(str(folder)), {each.name: [each] for each in instances}, [])
    yield threshold_table(harness)


def _table(harness: Harness, source: str, cases: dict[str, Sequence[Instance]], notes: list[str]) -> Table:
    solvers = [*adaptive(harness.fast_engines), *([_MINISAT] if find_spec("pysat") else [])]
    groups = {case: on_each(solvers, "learn", case, partial(_time_solver, cases[case])) for case in cases}
    rows = [_row(harness, case, len(cases[case]), each) for case, each in harness.measure(groups).items()]
    about_minisat = (
        "MiniSat is version 2.2, from python-sat."
        if _MINISAT in solvers
        else "MiniSat is left out, since python-sat is not installed."
    )
    limit = f"Times are for posting plus search, with a limit of {TIMEOUT_SECONDS:g} s for each instance."
    return Table(f"learn on {source}", rows, [f"{limit} {about_minisat}", *notes])


def _row(harness: Harness, case: str, count: int, by_solver: ByEngine) -> dict[str, str]:
    timeouts = {name: count - min(each.figure("settled"), default=count) for name, each in by_solver.items()}
    settled = {name: each for name, each in by_solver.items() if not timeouts[name]}
    ours = [each for name, each in settled.items() if name != _MINISAT]
    row = {"case": printable(case)[:_MAX_NAME_LENGTH], "steps": whole(harness.agreed("steps", ours))}
    for name, each in by_solver.items():
        row[f"{name_of(name)}, ms"] = (
            f"{timeouts[name]:.0f} timeout" if timeouts[name] else milliseconds(each)
        )
    if count > 1:
        first, *_ = by_solver.values()
        row[f"slowest instance on {first.engine}, ms"] = number(first.figure("slowest"), MILLI)
    for each in ours if _MINISAT in settled else []:
        row[f"{each.engine}, times as long as MiniSat"] = times(
            ratio(each.seconds, settled[_MINISAT].seconds)
        )
    return row


def _time_solver(instances: Sequence[Instance], solver: str) -> Pieces[Sample]:
    results = {}
    for instance in instances:
        run = Run(instance, solver, "learn", TIMEOUT_SECONDS)
        if solver == _MINISAT:
            results[run] = _in_minisat(instance)
        else:
            outcome = measure(run)
            results[replace(run, instance=_judged(instance, outcome))] = outcome
        yield
    return sum_up(results)


def _judged(instance: Instance, outcome: Outcome) -> Instance:
    """A model proves "sat". For "unsat" we need a second opinion."""
    if instance.expected or outcome.status != "unsat" or not find_spec("pysat"):
        return instance
    return replace(instance, expected="sat" if _in_minisat(instance).status == "sat" else None)


def _in_minisat(instance: Instance) -> Outcome:
    from pysat.solvers import Minisat22  # type: ignore[import-untyped]

    clauses = [list(clause) for clause in instance.formula.clauses]
    with Minisat22() as solver:
        timer = threading.Timer(TIMEOUT_SECONDS, solver.interrupt)
        timer.start()
        try:
            posting, _ = timed(lambda: solver.append_formula(clauses))
            search, verdict = timed(lambda: solver.solve_limited(expect_interrupt=True))
        finally:
            timer.cancel()
        true = set(solver.get_model() or ())
    model = tuple(int(variable in true) for variable in range(1, instance.formula.variable_count + 1))
    status: Status = "timeout" if verdict is None else "sat" if verdict else "unsat"
    return Outcome(status, None, posting.seconds + search.seconds, search.peak_bytes, model)
