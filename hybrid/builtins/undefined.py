"""Finds the calls in a handler that cannot work."""

from __future__ import annotations

from collections.abc import Iterator

from hybrid.builtins.vocabulary import (
    by_predicate,
    is_in_library,
    why_unknown,
    why_unsupported,
)
from hybrid.compiler.reserved import CONSTRUCTS, PROTECTED
from hybrid.language.declarations import unqualified
from hybrid.language.modules import Indicator
from hybrid.language.program import Position, Program
from hybrid.language.resolver import LIBRARY_PREFIX
from hybrid.language.rules import indicator_of
from hybrid.language.terms import PYTHON_TEST, PYTHON_VALUE, Term, Value, is_compound
from hybrid.language.writer import write_indicator

_TAKING_GOALS = {**CONSTRUCTS, ("catch", 3): (0, 2)}
_DEFINING = frozenset({"assert", "asserta", "assertz", "retractall"})


def complaints(program: Program) -> Iterator[str]:
    for predicate, (first, *_) in by_predicate(program.clauses).items():
        if predicate in PROTECTED:
            yield f"{first.position}: {write_indicator(*predicate)} is built in, so its clauses are ignored"
    called: dict[Indicator, Position] = {}
    defined: set[Indicator | None] = {*program.defined()}
    own = defined - PROTECTED
    for body, position in program.bodies():
        for goal in () if position.in_library else _calls(body, own):
            if indicator := indicator_of(goal):
                called.setdefault(indicator, position)
            if type(goal) is Term and goal.name in _DEFINING:
                added = unqualified(goal.args[0])
                defined.add(indicator_of(added.args[0] if is_compound(added, ":-", 2) else added))
    for indicator, position in called.items():
        if indicator[0] in (PYTHON_TEST, PYTHON_VALUE) or indicator[0].startswith(LIBRARY_PREFIX):
            continue
        if indicator not in defined and not is_in_library(indicator):
            yield f"{position}: {why_unsupported(indicator, program) or why_unknown(indicator, program)}"


def _calls(body: Value, own: set[Indicator | None]) -> Iterator[Value]:
    todo = [body]
    while todo:
        goal = todo.pop()
        if (indicator := indicator_of(goal)) in _TAKING_GOALS and indicator not in own:
            todo += [goal.args[at] for at in reversed(_TAKING_GOALS[indicator])]
        else:
            yield goal
