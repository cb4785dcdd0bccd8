"""`port`: write a Prolog handler as a Python module of rules, or such a module as Prolog."""

from __future__ import annotations

import argparse
import io
import sys

from hybrid.cli.handlers import is_python_module, read_program
from hybrid.porting.to_prolog import write_prolog
from hybrid.porting.to_python import write_python

_WRITERS = {"python": write_python, "prolog": write_prolog}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The result goes to standard output, in UTF-8. Porting a Python module runs it."
    parser.add_argument("file", metavar="FILE", help="a handler: Python rules if it ends in .py, else Prolog")
    parser.add_argument("--to", choices=list(_WRITERS), required=True, help="the language to write")


def run(arguments: argparse.Namespace) -> int:
    if is_python_module(arguments.file) == (arguments.to == "python"):
        arguments.usage_error(f"{arguments.file} is already {arguments.to.title()}, to judge by its name")
    text = _WRITERS[arguments.to](read_program(arguments.file))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # what both languages will read it as, in any locale
    sys.stdout.write(text)
    return 0
