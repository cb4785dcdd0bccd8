"""Finding and reading the files of a handler."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from typing import Final

from hybrid.errors import HybridError, LimitError
from hybrid.language.declarations import listed
from hybrid.language.rules import indicator_of
from hybrid.language.source import Source
from hybrid.language.terms import CONS, Term, Value, is_compound
from hybrid.language.writer import write_term
from hybrid.text import decode_text

MAX_FILE_BYTES: Final = 32 * 2**20
EXTENSIONS: Final = (".pl", ".chr", ".prolog")
# The goals that load files.
LOADING: Final = frozenset(
    {(name, 1) for name in ("consult", "reconsult", "ensure_loaded", "include", "compile", "qcompile")}
    | {(name, arity) for name in ("use_module", "reexport", "autoload", "load_files") for arity in (1, 2)}
    | {(CONS, 2)}
)
_MOST_ALIASES: Final = 10  # that lead to one another


class UnreadableFileError(HybridError):
    """A handler's file is missing, or cannot be opened."""


def read_source(path: str) -> Source:
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise UnreadableFileError(f"{path}: cannot read it: {getattr(error, 'strerror', error)}") from None
    if len(data) > MAX_FILE_BYTES:
        raise LimitError(f"{path}: a handler's file may have at most {MAX_FILE_BYTES // 2**20} MB")
    return Source(decode_text(data), path)


def find_files(wanted: Value, beside: str, folders_of: Callable[[str], list[Value]]) -> list[str]:
    """What a directive in the file `beside` means by `name`, `a/b` or `alias(name)`. A `*` may match many."""
    for name in _names(wanted, folders_of, _MOST_ALIASES):
        for folder in (os.path.dirname(beside), ""):
            path = os.path.join(folder, name)
            candidates = [path + extension for extension in EXTENSIONS]
            candidates.insert(0 if path.endswith(EXTENSIONS) else len(candidates), path)
            if found := next(filter(os.path.isfile, candidates), None):
                return [found]
            if "*" in name and (matches := _matches(folder, name)):
                return matches
    return []


def _matches(folder: str, pattern: str) -> list[str]:
    import glob  # few handlers need it

    return sorted(filter(os.path.isfile, glob.glob(os.path.join(glob.escape(folder), pattern))))


def loaded_by(goal: Value) -> list[Value]:
    """The files and libraries that the goal names, if it is one that loads."""
    if indicator_of(goal) not in LOADING:
        return []
    return listed(goal if goal.name == CONS else goal.args[0])


def library_name(wanted: Value) -> str:
    """`clpfd` for `library(clp/clpfd)`, and nothing for what is no library."""
    is_library = any(is_compound(wanted, alias, 1) for alias in ("library", "chr", "swi", "pce"))
    return write_term(wanted.args[0], quoted=False).rpartition("/")[2] if is_library else ""


def _names(wanted: Value, folders_of: Callable[[str], list[Value]], depth: int) -> Iterator[str]:
    if type(wanted) is not Term or len(wanted.args) != 1:
        name = write_term(wanted, quoted=False)
        yield name if "\0" in name else os.path.expanduser(name)
    elif depth:
        for folder in folders_of(wanted.name):
            for name in _names(folder, folders_of, depth - 1):
                yield os.path.join(name, write_term(wanted.args[0], quoted=False))
