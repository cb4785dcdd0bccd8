"""Time the engines beside SWI-Prolog and other peers. They take turns, and their answers are checked."""

import argparse
import math
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from hybrid.cli.namespace import use_our_experiments

if __name__ == "__main__":
    use_our_experiments()

from experiments.bench import classic, programs, pure
from experiments.bench.backtracking import step_costs, table_2
from experiments.bench.changes import solving_again
from experiments.bench.deletion import cycles, deletion
from experiments.bench.display import SpeedUp, Table
from experiments.bench.domains import domains
from experiments.bench.facts import facts
from experiments.bench.harness import Harness, adaptive
from experiments.bench.learning import learning
from experiments.bench.live import live
from experiments.bench.loading import loading
from experiments.bench.record import draw_saved, to_json
from experiments.bench.rule_programs import compare_queries
from experiments.bench.startup import startup
from experiments.bench.terms import terms
from experiments.instances import find_instances
from experiments.machine import Machine, this_machine
from experiments.options import check_system, check_writable, names_from
from experiments.report.folder import check_chart_file
from experiments.terminal import paragraph
from hybrid import bridge
from hybrid.cli.guard import run_guarded
from hybrid.cli.options import count
from hybrid.errors import EngineUnavailableError, HybridWarning, UsageError
from hybrid.sat.encoding import boolean_handler

ENGINES = ("native", "python", "prolog")
ROUNDS, LONG_ROUNDS = 3, 2
# The sections whose programs can also be chosen one by one: a title, the programs, and what runs them.
GROUPS: dict[str, tuple[str, Mapping[str, Any], Callable[..., Iterator[Table]]]] = {
    "classic": ("Classic programs", classic.PROGRAMS, compare_queries),
    "pure": ("Other pure handlers", pure.PROGRAMS, partial(compare_queries, is_slow_on_python=True)),
    "programs": ("Realistic handlers", programs.REALISTIC, programs.compare_calls),
    "plain": ("Plain Prolog", programs.PLAIN, programs.compare_calls),
}
SUITES: dict[str, Callable[[Harness], Iterator[Table]]] = {
    "terms": terms,
    "cbt": table_2,
    "steps": step_costs,
    "startup": startup,
    "delete": deletion,
    "facts": facts,
    "live": live,
    "cycles": cycles,
    "load": loading,
    "learn": learning,
    "resolve": solving_again,
    "domains": domains,
}
_CHARTED_SUITES = ("cbt", "domains")  # as are all groups


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(argv)
    if options.from_json is None:
        return run_guarded(lambda: _bench(options))
    given = {name for name, value in vars(options).items() if value != parser.get_default(name)}
    if given - {"offline"} != {"from_json", "chart"}:
        parser.error("--from-json only draws: it needs --chart, and takes no option for measuring")
    return run_guarded(lambda: _redraw(options))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m experiments.bench",
        description=__doc__,
        epilog="Exits 1 if an answer is wrong or a run crashes.",
        allow_abbrev=False,
    )
    single = [name for _, names, _ in GROUPS.values() for name in names]
    groups = [f"{group} (or any of {', '.join(names)})" for group, (_, names, _) in GROUPS.items()]
    add = parser.add_argument
    add(
        "--only",
        type=names_from([*GROUPS, *single, *SUITES]),
        default=[*GROUPS, *SUITES],
        metavar="A,B",
        help=f"among {', '.join([*groups, *SUITES])} (default: all)",
    )
    add(
        "--engines",
        type=names_from(ENGINES),
        metavar="A,B",
        help=f"among {', '.join(ENGINES)} (default: all, but python only where it takes seconds)",
    )
    add("--scale", type=_scales, metavar="X,Y", help="fractions of the full size (default: 1)")
    add(
        "--repeat",
        type=count,
        metavar="N",
        help=f"the number of rounds (default: {ROUNDS}, or {LONG_ROUNDS} for long tables)",
    )
    add("--quick", action="store_true", help="make the defaults --scale 0.1 --repeat 1")
    add(
        "--instances",
        type=Path,
        action="append",
        default=[],
        metavar="DIR",
        help="also give learn the CNF files in DIR; may be repeated",
    )
    add("--offline", action="store_true", help="never download the AIM instances")
    add("--json", type=Path, metavar="FILE", help="also write every sample to FILE")
    add("--markdown", action="store_true", help="print the tables in Markdown")
    add("--chart", type=Path, metavar="FILE", help="draw the speed-ups over SWI-Prolog, as SVG, PNG or PDF")
    add("--from-json", type=Path, metavar="FILE", help="measure nothing, and draw --chart from this file")
    return parser


def _scales(text: str) -> list[float]:
    try:
        scales = sorted({float(part) for part in text.split(",")})
    except ValueError:
        scales = [math.nan]
    if not all(0 < scale <= 1 for scale in scales):
        raise argparse.ArgumentTypeError(f"expected numbers above 0 and at most 1, not {text!r}")
    return scales


def _bench(options: argparse.Namespace) -> int:
    check_system()
    if options.json:
        check_writable(options.json)
    if options.chart:
        check_chart_file(options.chart)
    folders = {each: find_instances(each, None, offline=True).instances for each in options.instances}
    engines, machine = _find_engines(options.engines)
    if options.chart:
        _check_something_to_draw(engines, options.only)
    spares_python = "native" in engines and not options.engines
    fast_engines = [engine for engine in engines if not (spares_python and engine == "python")]
    scales = options.scale or [0.1 if options.quick else 1.0]
    repeat = options.repeat or (1 if options.quick else None)
    harness = Harness(
        engines, fast_engines, scales, repeat or ROUNDS, repeat or LONG_ROUNDS, folders, options.offline
    )
    print(paragraph(str(machine)))
    print(paragraph(_method(harness)))
    speed_ups: list[SpeedUp] = []
    try:
        for table in _tables(harness, options.only):
            speed_ups += table.speed_ups
            print(f"\n{table.markdown() if options.markdown else table.text()}", flush=True)
    finally:  # Ctrl-C keeps what was measured.
        if options.json:
            options.json.write_text(to_json(harness, machine, speed_ups))
    for error in harness.errors:
        print(paragraph(f"error: {error}"), file=sys.stderr)
    if options.chart and speed_ups:
        from experiments.bench.chart import speed_chart  # needs matplotlib

        speed_chart(speed_ups).save(options.chart)
    return 1 if harness.errors else 0


def _redraw(options: argparse.Namespace) -> int:
    draw_saved(options.from_json, options.chart)
    return 0


def _method(harness: Harness) -> str:
    fewer = f" ({harness.long_rounds} in the longest tables)" if harness.long_rounds < harness.rounds else ""
    ratios = (
        f"Figures are medians of {harness.rounds} rounds{fewer}. A ratio is taken within each round, "
        "and shown as median (least-most)."
        if harness.rounds > 1
        else "There is one round, so the ratios have no spread."
    )
    return f"Times are CPU time without start-up or compiling, and MiB is a process's peak memory. {ratios}"


def _check_something_to_draw(engines: Sequence[str], only: Sequence[str]) -> None:
    if "prolog" not in engines or not adaptive(engines):
        raise UsageError("--chart draws speed-ups over SWI-Prolog, so it needs the engine prolog and another")
    if all(name in SUITES and name not in _CHARTED_SUITES for name in only):
        raise UsageError(f"--chart needs one of the sections {', '.join([*GROUPS, *_CHARTED_SUITES])}")


def _find_engines(chosen: Sequence[str] | None) -> tuple[list[str], Machine]:
    """An engine that is missing is an error if it was chosen, and is otherwise left out with a warning."""
    wanted = [engine for engine in ENGINES if engine in (chosen or ENGINES)]
    missing = {}
    if "native" in wanted and (reason := boolean_handler().why_not_native()):
        missing["native"] = reason
    prolog = bridge.status() if "prolog" in wanted else None
    if prolog and not prolog.available:
        missing["prolog"] = str(prolog)
    for engine, reason in missing.items():
        if chosen:
            raise EngineUnavailableError(reason)
        warnings.warn(f"{engine} is left out: {reason}", HybridWarning, stacklevel=2)
    machine = this_machine(prolog.version, prolog.name) if prolog else this_machine(None, None)
    return [engine for engine in wanted if engine not in missing], machine


def _tables(harness: Harness, only: Sequence[str]) -> Iterator[Table]:
    for group, (title, members, compare) in GROUPS.items():
        if chosen := {name: each for name, each in members.items() if name in only or group in only}:
            yield from compare(harness, title, chosen)
    for name, suite in SUITES.items():
        if name in only:
            yield from suite(harness)


if __name__ == "__main__":
    sys.exit(main())
