"""The predicates that every handler may call, and the words for one that it may not."""

from __future__ import annotations

from collections.abc import Collection
from difflib import get_close_matches
from functools import cache
from importlib.resources import files

from hybrid.builtins.registry import BUILTINS, UNSUPPORTED
from hybrid.compiler.reserved import INLINE, PRIMITIVES
from hybrid.errors import TRY_PROLOG
from hybrid.language.load_time import WHILE_LOADING
from hybrid.language.loader import parse_program
from hybrid.language.modules import CLPFD, Indicator, library_exports
from hybrid.language.program import Clause, Program
from hybrid.language.rules import indicator_of
from hybrid.language.writer import write_indicator

_LIBRARY = files("hybrid.builtins") / "library"


def by_predicate(clauses: Collection[Clause]) -> dict[Indicator, list[Clause]]:
    grouped: dict[Indicator, list[Clause]] = {}
    for clause in clauses:
        indicator = indicator_of(clause.head)
        assert indicator
        grouped.setdefault(indicator, []).append(clause)
    return grouped


def _read(*names: str) -> dict[Indicator, list[Clause]]:
    texts = [(_LIBRARY / name).read_text("utf-8") for name in names]
    return by_predicate([clause for text in texts for clause in parse_program(text).clauses])


@cache
def control() -> dict[Indicator, list[Clause]]:
    """The part of the library that nearly every goal needs. The rest is read only if it is called."""
    return _read("control.pl")


@cache
def library() -> dict[Indicator, list[Clause]]:
    names = [each.name for each in _LIBRARY.iterdir() if each.name.endswith(".pl")]
    return control() | _read(*(name for name in names if name != "control.pl"))


def is_built_in(indicator: Indicator) -> bool:
    return any(indicator in each for each in (INLINE, PRIMITIVES, BUILTINS, control()))


def is_in_library(indicator: Indicator) -> bool:
    return is_built_in(indicator) or indicator in library()


def why_unsupported(indicator: Indicator, program: Program) -> str | None:
    """For a predicate that is not defined."""
    reason = UNSUPPORTED.get(indicator[0])
    if program.modules.bundled and indicator in library_exports(CLPFD):
        reason = "it is missing from this library(clpfd)"
    elif "bounds" in dict(program.libraries) and indicator in library_exports(CLPFD):
        reason = "library(bounds) is missing, but library(clpfd) is not"
    return reason and f"{write_indicator(*indicator)} is not supported: {reason}; {TRY_PROLOG}"


def why_unknown(indicator: Indicator, program: Program) -> str:
    own = [*((each.name, each.arity) for each in program.constraints), *by_predicate(program.clauses)]
    own = [each for each in own if not program.is_private(each[0])]
    name = write_indicator(*indicator)
    owners = program.modules.definers.get(indicator, [])
    if owners and program.file == WHILE_LOADING:
        return f"{name} is a constraint, and those cannot run while the files load"
    is_of_clpfd = indicator in library_exports(CLPFD) and not owners
    if is_of_clpfd and program.file == WHILE_LOADING:
        return f"{name} needs library(clpfd), which cannot run while the files load"
    if len(owners) > 1:
        return f"{name} is private to {' and '.join(owners)}; export it, or call it as {owners[0]}:Goal"
    known = [
        each for each in (*own, *INLINE, *PRIMITIVES, *BUILTINS, *library()) if not each[0].startswith("$")
    ]
    message = f"{name} is not defined"
    for candidates in (own, [] if is_of_clpfd else known):
        close = get_close_matches(indicator[0], dict(candidates), n=1, cutoff=0.75)
        if meant := sorted({each for each in candidates if each[0] in close and each != indicator}):
            return f"{message}; did you mean {' or '.join(write_indicator(*each) for each in meant)}?"
    if is_of_clpfd:
        return f"{message}; to import it, add `:- use_module(library(clpfd)).` to the handler"
    return f"{message}; if it is one of SWI-Prolog's own, use `--engine prolog`"
