"""`repl`: a store that lasts between goals, with delete and why."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Collection
from contextlib import ExitStack, redirect_stdout, suppress
from typing import TextIO

from hybrid.cli import options
from hybrid.cli.conversation import Conversation
from hybrid.cli.goals import LimitOptions, locating_errors, started_store
from hybrid.cli.guard import for_any_command
from hybrid.cli.handlers import HandlerFile
from hybrid.cli.screen import Screen
from hybrid.cli.trace import Trace
from hybrid.errors import HybridError
from hybrid.language.operators import Operators
from hybrid.language.program import Program
from hybrid.language.reader import read_term, without_prompt
from hybrid.language.source import SourceError
from hybrid.store.persistence.store import PersistentStore

HELP = """\
GOAL         add a goal to the store; it gets a number, and its variables last
;            the next answer to the last goal
delete N...  take back these goals, and all that rests on them; or `delete all`
why          explain the conflict
why TERM     explain a constraint, a variable's value, or an equation such as X = Y
store        show the variables and the store
goals        list the goals in force
quit         leave; so do `halt` and Ctrl-D
Rules, clauses and declarations belong in the handler's file.
Where the handler has a name such as `store` itself, put a colon before the command."""

_COMMAND = re.compile(
    r"(:?)(?:(delete|why)(?:\s+(.*?)|\((.*)\))?|(store|goals|help|quit|halt))\s*\.?", re.DOTALL
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = HELP
    options.add_handler(parser)
    parser.add_argument("--trace", action="store_true", help="show each firing on standard error")
    parser.add_argument(
        "--store", metavar="FILE", help="keep the goals in this file, and start with those in it"
    )
    options.add_reading(parser)
    options.add_limits(parser)


def run(arguments: argparse.Namespace) -> int:
    if sys.stdin is None:
        raise HybridError("standard input is closed, so there are no goals to read")
    handler = HandlerFile(arguments.file).handler
    program, terminal = handler.program, sys.stdout
    limits, screen = LimitOptions(arguments.timeout, arguments.max_firings), Screen(terminal)
    trace = Trace(program.operators) if arguments.trace else None
    engine = handler.new_engine("python" if trace or handler.why_not_native() else "native", trace)
    store = started_store(engine, limits, screen, arguments.allow_read)
    with ExitStack() as stack:
        if arguments.store is not None:
            with locating_errors(arguments.file), redirect_stdout(screen):
                store = stack.enter_context(PersistentStore(engine, arguments.store))
        screen.end_line()
        _greet(terminal)
        return _converse(Conversation(store, limits), program, arguments.file, screen)


def _converse(conversation: Conversation, program: Program, path: str, screen: Screen) -> int:
    defined = program.defined()
    while True:
        try:
            text = _read_entry(program.operators)
            with locating_errors(path), redirect_stdout(screen):
                reply = _reply(conversation, text, defined)
            screen.show(reply)
        except EOFError:
            return 0
        except (HybridError, MemoryError) as error:
            screen.end_line()
            message = for_any_command(str(error)) if isinstance(error, HybridError) else "out of memory"
            print(f"error: {message}", file=sys.stderr)
        except KeyboardInterrupt:
            if not sys.stdin.isatty():
                raise
            screen.end_line()
            print("\ninterrupted", file=sys.stderr)


def _greet(terminal: TextIO) -> None:
    if sys.stdin.isatty() and terminal.isatty():
        with suppress(ImportError):
            import readline  # noqa: F401 (it gives input() editing and a history)
        print("Type a goal, or `help`.")


def _read_entry(operators: Operators) -> str:
    """A line, and as many more as a goal needs to be whole. An empty line ends it in any case."""
    text = ""
    while not text or text.startswith("%"):
        text = without_prompt(_read_line("?- ")).strip()
    with suppress(EOFError):
        while _is_unfinished(text, operators) and (more := _read_line("|  ")).strip():
            text += "\n" + more
    return text.rstrip()


def _read_line(prompt: str) -> str:
    try:
        line = input(prompt if sys.stdin.isatty() else "")
        return line.encode("utf-8", "surrogateescape").decode()  # bytes that the locale could not read
    except UnicodeDecodeError as error:
        raise HybridError(f"the input is not {error.encoding} text") from None


def _is_unfinished(text: str, operators: Operators) -> bool:
    try:
        read_term(text, operators)
    except SourceError as error:
        return error.cause.endswith("found the end of the text") and not _COMMAND.fullmatch(text)
    return False


def _reply(conversation: Conversation, text: str, defined: Collection[tuple[str, int]]) -> str:
    if text == ";":
        return conversation.next_answer()
    if not (command := _COMMAND.fullmatch(text)):
        return conversation.post(text)
    colon, verb, spaced, bracketed, word = command.groups()
    if not (colon or spaced) and any(name == (verb or word) for name, _ in defined):
        return conversation.post(text)
    match verb or word:
        case "delete":
            return conversation.delete(spaced or bracketed or "")
        case "why":
            return conversation.why(spaced or bracketed or "")
        case "store":
            return conversation.store()
        case "goals":
            return conversation.goals()
        case "help":
            return HELP
    raise EOFError
