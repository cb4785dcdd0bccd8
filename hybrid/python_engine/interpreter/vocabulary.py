"""The predicates that every handler may call, and the words for one that it may not."""

from __future__ import annotations

from collections.abc import Collection
from difflib import get_close_matches
from functools import cache
from importlib.resources import files

from hybrid.language.loader import parse_program
from hybrid.language.program import Clause, Program
from hybrid.language.rules import indicator_of
from hybrid.language.writer import write_indicator
from hybrid.python_engine.interpreter import builtins, database  # noqa: F401 (they register themselves)
from hybrid.python_engine.interpreter.compiler import CONSTRUCTS
from hybrid.python_engine.interpreter.procedures import Indicator
from hybrid.python_engine.interpreter.registry import BUILTINS, UNSUPPORTED
from hybrid.python_engine.interpreter.store_reading import STORE_READERS

CALLS = frozenset(("call", arity) for arity in range(1, 12))
PRIMITIVES = frozenset({("=", 2), ("throw", 1), *CALLS, *CONSTRUCTS, *STORE_READERS})
TRY_PROLOG = "SWI-Prolog can run it: use `--engine prolog`"


def by_predicate(clauses: Collection[Clause]) -> dict[Indicator, list[Clause]]:
    grouped: dict[Indicator, list[Clause]] = {}
    for clause in clauses:
        indicator = indicator_of(clause.head)
        assert indicator
        grouped.setdefault(indicator, []).append(clause)
    return grouped


@cache
def library() -> dict[Indicator, list[Clause]]:
    sources = [each for each in (files(__package__) / "library").iterdir() if each.name.endswith(".pl")]
    return by_predicate(
        [clause for each in sources for clause in parse_program(each.read_text("utf-8")).clauses]
    )


def is_built_in(indicator: Indicator) -> bool:
    return indicator in PRIMITIVES or indicator in BUILTINS


def why_unsupported(indicator: Indicator) -> str | None:
    reason = UNSUPPORTED.get(indicator[0])
    return reason and f"{write_indicator(*indicator)} is not supported: {reason}; {TRY_PROLOG}"


def why_unknown(indicator: Indicator, program: Program) -> str:
    own = [*((each.name, each.arity) for each in program.constraints), *by_predicate(program.clauses)]
    known = [each for each in (*own, *PRIMITIVES, *BUILTINS, *library()) if not each[0].startswith("$")]
    close = get_close_matches(indicator[0], {name for name, _ in known}, n=1, cutoff=0.75)
    message = f"{write_indicator(*indicator)} is not defined"
    if meant := sorted({each for each in known if each[0] in close and each != indicator}):
        return f"{message}; did you mean {' or '.join(write_indicator(*each) for each in meant)}?"
    return f"{message}; if it is one of SWI-Prolog's own, use `--engine prolog`"
