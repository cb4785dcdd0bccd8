"""`solve`: decide a DIMACS file, and answer in the format of the SAT competitions."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING

from hybrid.cli.options import seconds
from hybrid.errors import HybridError
from hybrid.python_engine.search import STRATEGIES, SearchResult
from hybrid.sat.dimacs import read_dimacs
from hybrid.sat.encoding import boolean_handler
from hybrid.sat.formula import Formula, literals_of
from hybrid.sat.solving import solve_formula

if TYPE_CHECKING:
    from hybrid.bridge import CbtResult

_ANSWERS = {"sat": ("SATISFIABLE", 10), "unsat": ("UNSATISFIABLE", 20), "timeout": ("UNKNOWN", 0)}
_LINE_WIDTH = 80


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit codes: 10 satisfiable, 20 unsatisfiable, 0 out of time, 1 bad input, 2 bad usage."
    parser.add_argument(
        "file", metavar="FILE", help="a CNF file, plain or gz, xz or bz2; - reads standard input"
    )
    parser.add_argument(
        "--strategy", choices=list(STRATEGIES), help="how to search (default: cbj; on prolog, cbt)"
    )
    parser.add_argument(
        "--engine",
        choices=["auto", "native", "python", "prolog"],
        default="auto",
        help="what runs the rules (default: auto, which is native where there is a C compiler)",
    )
    parser.add_argument(
        "--timeout", type=seconds, metavar="SECS", help="answer UNKNOWN after this long in posting and search"
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.engine == "prolog" and arguments.strategy not in (None, "cbt"):
        arguments.usage_error(f"--engine prolog runs only --strategy cbt, not {arguments.strategy}")
    formula = read_dimacs(arguments.file)
    result = _solve(formula, arguments)
    model = result.values or ()
    if result.status == "sat" and not formula.is_satisfied_by(model):
        raise HybridError(f"{arguments.file}: the model found does not satisfy the clauses; this is a bug")
    answer, exit_code = _ANSWERS[result.status]
    print(f"c steps {result.steps}")
    print(f"s {answer}")
    if result.status == "sat":
        print("\n".join(_value_lines(literals_of(model))))
    return exit_code


def _solve(formula: Formula, arguments: argparse.Namespace) -> SearchResult | CbtResult:
    if arguments.engine == "prolog":
        from hybrid.bridge import run_cbt  # slow to import, and the other engines do without it

        return run_cbt(formula, arguments.timeout)
    store = boolean_handler().store(engine=arguments.engine)
    return solve_formula(formula, store, arguments.strategy or "cbj", arguments.timeout)


def _value_lines(literals: list[int]) -> Iterator[str]:
    line = "v"
    for word in map(str, (*literals, 0)):
        if len(line) + 1 + len(word) > _LINE_WIDTH:
            yield line
            line = "v"
        line += " " + word
    yield line
