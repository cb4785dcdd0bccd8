"""The entry point of `hybrid-chr` and `python -m hybrid`.

A command is a module of this package with `add_arguments(parser)` and `run(arguments) -> exit code`.
Only the chosen command is imported, so that adding one never slows the others.
"""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

from hybrid.cli.guard import run_guarded
from hybrid.version import installed_version

COMMANDS = {
    "solve": "decide whether a DIMACS CNF formula is satisfiable",
    "run": "run a goal on a handler and show its first answer",
    "check": "run a goal on every engine that can, and show any difference",
    "repl": "keep a store between goals, with delete and why",
    "port": "write a handler in the other language: Prolog as Python, or Python as Prolog",
    "compare": "run the paper's searches on CNF files, and compare the engines",
    "doctor": "show which engines work here, and how to fix those that do not",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    return run_guarded(lambda: _run(sys.argv[1:] if argv is None else argv))


def _run(argv: Sequence[str]) -> int:
    arguments = _parser(chosen=argv[0] if argv else None).parse_args(argv)
    code: int = arguments.run(arguments)
    return code


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="hybrid-chr", description="Adaptive Constraint Handling Rules.")
    parser.add_argument("--version", action=_PrintVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # An abbreviation that works today would break when a later option shares its start.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            module = import_module(f"hybrid.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run, usage_error=command.error)
    return parser


class _PrintVersion(argparse.Action):
    """Unlike argparse's own action, this looks the version up only on request, which is slow."""

    def __call__(self, parser: argparse.ArgumentParser, *_args: object, **_options: object) -> None:
        print(parser.prog, installed_version())
        parser.exit()
