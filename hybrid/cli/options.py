"""The options that several commands share, and the types of their values."""

import argparse
import math
import os

from hybrid.handler import ENGINES as STORE_ENGINES

ENGINES = (*STORE_ENGINES, "prolog")


def seconds(text: str) -> float:
    """A time limit."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"expected a positive number of seconds, such as 2.5, not {text!r}")
    return value


def count(text: str) -> int:
    """A number of things."""
    if not (text.isascii() and text.isdigit() and text.strip("0")):
        raise argparse.ArgumentTypeError(f"expected a positive whole number, not {text!r}")
    return int(text)


def readable(text: str) -> str:
    """A place that a handler may read."""
    if text != "-" and not os.path.exists(text):
        raise argparse.ArgumentTypeError(f"expected a folder or a file that exists, or -, not {text!r}")
    return text


def add_handler(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a handler: a Prolog file, or a .py module of rules")


def add_goal(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-q", "--query", dest="goal", metavar="GOAL", required=True, help="the goal, in Prolog's syntax"
    )


def add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--allow-read",
        action="append",
        type=readable,
        default=[],
        metavar="DIR",
        help="let the handler read this folder or file, or with -, standard input; it may be repeated",
    )


def add_limits(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--timeout", type=seconds, metavar="SECS", help="give up on a goal after this long")
    parser.add_argument(
        "--max-firings",
        type=count,
        metavar="N",
        help="give up on a goal after this many firings; native and python also count calls of clauses",
    )
