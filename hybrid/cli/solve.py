"""`solve`: decide a DIMACS file, and answer in the format of the SAT competitions."""

from __future__ import annotations

import argparse
import os
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from hybrid.cli.options import ENGINES, seconds
from hybrid.errors import HybridError
from hybrid.sat.dimacs import format_dimacs, read_dimacs
from hybrid.sat.encoding import boolean_handler
from hybrid.sat.formula import Formula, literals_of
from hybrid.sat.solving import solve_formula
from hybrid.search import STRATEGIES, SearchResult

if TYPE_CHECKING:
    from hybrid.bridge import CbtResult

_ANSWERS = {"sat": ("SATISFIABLE", 10), "unsat": ("UNSATISFIABLE", 20), "timeout": ("UNKNOWN", 0)}
_LINE_WIDTH = 80


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit codes: 10 satisfiable, 20 unsatisfiable, 0 out of time, 1 bad input, 2 bad usage."
    file = parser.add_argument(
        "file", metavar="FILE", help="a CNF file, plain or gz, xz or bz2; - reads standard input"
    )
    file.required = False  # in `solve --core FILE`, argparse gives it to the option
    parser.add_argument(
        "--strategy", choices=list(STRATEGIES), help="how to search (default: learn; on prolog, cbt)"
    )
    parser.add_argument(
        "--engine",
        choices=ENGINES,
        default="auto",
        help="what runs the rules (default: auto, which is native where there is a C compiler)",
    )
    parser.add_argument(
        "--timeout", type=seconds, metavar="SECS", help="answer UNKNOWN after this long in posting and search"
    )
    parser.add_argument(
        "--core",
        nargs="?",
        const="-",
        metavar="OUT",
        help="if there is no model, write an unsatisfiable subset of the clauses to OUT, or after the answer",
    )


def run(arguments: argparse.Namespace) -> int:
    _settle_usage(arguments)
    formula = read_dimacs(arguments.file)
    result = _solve(formula, arguments)
    model = result.values or ()
    if result.status == "sat" and not formula.is_satisfied_by(model):
        raise HybridError(f"{arguments.file}: the model found does not satisfy the clauses; this is a bug")
    answer, exit_code = _ANSWERS[result.status]
    print(f"c steps {result.steps}")
    print(f"s {answer}")
    if result.status == "sat":
        print("\n".join(f"v {line}" for line in _wrapped([*literals_of(model), 0])))
    elif result.status == "unsat" and arguments.core is not None:
        assert isinstance(result, SearchResult)
        _write_core(formula, result.explanation, arguments.core)
    return exit_code


def _settle_usage(arguments: argparse.Namespace) -> None:
    if arguments.file is None:
        if arguments.core is None:
            arguments.usage_error("the following arguments are required: FILE")
        arguments.file, arguments.core = arguments.core, "-"
    if arguments.engine == "prolog" and arguments.strategy not in (None, "cbt"):
        arguments.usage_error(f"--engine prolog runs only --strategy cbt, not {arguments.strategy}")
    if arguments.engine == "prolog" and arguments.core is not None:
        arguments.usage_error("--core needs explanations, which --engine prolog does not give")
    if arguments.core not in (None, "-"):
        _check_core_file(arguments.core, arguments.file)


def _check_core_file(path: str, formula_path: str) -> None:
    """Before the search, which may take hours."""
    if not os.path.exists(path):
        is_writable = bool(path) and os.access(os.path.dirname(path) or ".", os.W_OK)
    elif formula_path != "-" and os.path.samefile(path, formula_path):
        raise HybridError(f"{path}: the core would overwrite the formula; name another file")
    else:
        is_writable = not os.path.isdir(path) and os.access(path, os.W_OK)
    if not is_writable:
        raise HybridError(f"{path}: the core cannot be written there")


def _write_core(formula: Formula, labels: frozenset[Hashable], path: str) -> None:
    indexes = [index for index in range(len(formula.clauses)) if index in labels]
    core = Formula(formula.variable_count, tuple(formula.clauses[index] for index in indexes))
    comments = [f"an unsatisfiable core: {len(indexes)} of {len(formula.clauses)} clauses, namely"]
    text = format_dimacs(core, comments + _wrapped(index + 1 for index in indexes))
    if path == "-":
        print(text, end="")
    else:
        Path(path).write_text(text, encoding="ascii")


def _solve(formula: Formula, arguments: argparse.Namespace) -> SearchResult | CbtResult:
    if arguments.engine == "prolog":
        from hybrid.bridge import run_cbt  # slow to import, and the other engines do without it

        return run_cbt(formula, arguments.timeout)
    store = boolean_handler().store(engine=arguments.engine)
    strategy = arguments.strategy or "learn"
    return solve_formula(formula, store, strategy, arguments.timeout, core=arguments.core is not None)


def _wrapped(numbers: Iterable[int]) -> list[str]:
    """Lines that leave room for a letter and a space in front."""
    lines: list[str] = []
    for word in map(str, numbers):
        if lines and len(lines[-1]) + 1 + len(word) <= _LINE_WIDTH - 2:
            lines[-1] += " " + word
        else:
            lines.append(word)
    return lines
