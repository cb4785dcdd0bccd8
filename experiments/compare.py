"""Run the paper's searches on the AIM instances, print its two tables, and cross-validate the engines."""

import argparse
import io
import sys
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from experiments import record
from experiments.executor import execute_all
from experiments.instances import Selection, find_instances
from experiments.machine import usable_cores
from experiments.options import check_writable, count, names_from
from experiments.paper import PAPER_STRATEGIES
from experiments.runs import Instance, Results, Run
from experiments.sweep import ENGINES, Engines, longest_first, plan_runs, prepare_engines
from experiments.tables import build_tables
from experiments.terminal import paragraph, render
from experiments.validation import find_disagreements
from hybrid.cli.guard import run_guarded
from hybrid.cli.options import seconds
from hybrid.python_engine.search import STRATEGIES

# What --quick does with instances whose difficulty is unknown.
QUICK_COUNT = 4
QUICK_TIMEOUT_SECONDS = 1.0


def main(argv: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the terminal's encoding lacks
    return run_guarded(lambda: _compare(options))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m experiments.compare",
        description=__doc__,
        epilog="Without --instances, the paper's 24 instances come from $HYBRID_AIM_DIR, the cache or "
        "SATLIB; failing those, similar ones are generated. Exits 1 if runs disagree or one crashes.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("--instances", type=Path, metavar="DIR", help="run every CNF file in DIR")
    add("--only", metavar="GLOB", help="run the instances whose stem matches, such as 'aim-50-2_0-*'")
    add(
        "--engines",
        type=names_from(ENGINES),
        default="auto,prolog",
        metavar="A,B",
        help=f"among {', '.join(ENGINES)}; prolog runs cbt alone (default: %(default)s)",
    )
    add(
        "--strategies",
        type=names_from(STRATEGIES),
        default=",".join(PAPER_STRATEGIES),
        metavar="A,B",
        help=f"among {', '.join(STRATEGIES)} (default: %(default)s)",
    )
    add("--timeout", type=seconds, metavar="SECS", help="time limit of each run (default: none)")
    add("--jobs", type=count, default=usable_cores(), metavar="N", help="runs at once (default: all cores)")
    add("--quick", action="store_true", help="run only a few easy instances")
    add("--offline", action="store_true", help="never download the instances")
    add("--json", type=Path, metavar="FILE", help="also write the runs to FILE")
    return parser


def _compare(options: argparse.Namespace) -> int:
    if options.json:
        check_writable(options.json)
    selection = find_instances(options.instances, options.only, options.offline)
    if selection.notice:
        print(paragraph(selection.notice), end="\n\n", flush=True)
    instances, timeout = selection.instances, options.timeout
    if options.quick:
        instances, timeout = _quick(selection, timeout)
    engines = prepare_engines(options.engines, options.strategies)
    results = _execute(plan_runs(instances, engines.names, options.strategies, timeout), options.jobs)
    disagreements = find_disagreements(results)
    try:
        _print_tables(results, selection, engines, timeout)
        return _conclude(results, disagreements)
    finally:  # A closed pipe must not cost the record, nor a full disk the tables.
        if options.json:
            options.json.write_text(record.to_json(results, selection, engines, disagreements))


def _quick(selection: Selection, timeout: float | None) -> tuple[list[Instance], float | None]:
    if known := selection.known_quick():
        return known, timeout
    smallest = sorted(selection.instances, key=lambda each: each.formula.variable_count)[:QUICK_COUNT]
    return [each for each in selection.instances if each in smallest], timeout or QUICK_TIMEOUT_SECONDS


def _execute(runs: Sequence[Run], jobs: int) -> Results:
    with closing(execute_all(longest_first(runs), jobs)) as ended:
        outcomes = dict(tqdm(ended, total=len(runs), unit="run", leave=False, file=sys.stderr))
    return {run: outcomes[run] for run in runs}


def _print_tables(results: Results, selection: Selection, engines: Engines, timeout: float | None) -> None:
    for table in build_tables(results, engines.prolog_advice):
        print(render(table), end="\n\n")
    print(paragraph(f"Instances: {selection.folder or 'generated'}"))
    print("Times are CPU time for posting plus search." + (f" Time limit: {timeout:g} s." if timeout else ""))
    if engines.bridge:
        print(f"SWI-Prolog {engines.prolog_version} ran through {engines.bridge}.")


def _conclude(results: Results, disagreements: Sequence[str]) -> int:
    failures = [
        f"{run.instance.name}: {run.solver} {outcome.status}: {outcome.detail}"
        for run, outcome in results.items()
        if outcome.status in ("crashed", "killed")
    ]
    finished = sum(outcome.finished for outcome in results.values())
    if disagreements:
        print(f"Cross-validation FAILED. Disagreements: {len(disagreements)}.", flush=True)
    elif finished:
        print(f"Cross-validation passed on {finished} of {len(results)} runs.", flush=True)
    else:
        print("No run finished, so nothing was cross-validated.", flush=True)
    for problem in (*disagreements, *failures):
        print(paragraph(f"error: {problem}"), file=sys.stderr)
    return 1 if disagreements or failures else 0


if __name__ == "__main__":
    sys.exit(main())
