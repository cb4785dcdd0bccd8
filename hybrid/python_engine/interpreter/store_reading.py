"""find_chr_constraint/1. A firing rests on the constraints that it is shown."""

from __future__ import annotations

from collections.abc import Iterator

from hybrid.language.cells import Cell
from hybrid.language.inspection import deref, unifiable
from hybrid.language.rules import indicator_of
from hybrid.language.terms import Term, Value
from hybrid.python_engine.firing import rest_on
from hybrid.python_engine.interpreter.procedures import claims_on, each_answer, read
from hybrid.python_engine.records import Cause
from hybrid.python_engine.state import Machine, Task


def find_constraint(s: Machine, task: Task) -> Task:
    _, k, f, pattern = task
    read(s, f, pattern)
    pattern = deref(pattern)
    return each_answer(s, k, f, ([(pattern, term)] for term in _shown(s, f, pattern)))


def _shown(s: Machine, f: Cause, pattern: Value) -> Iterator[Value]:
    """In SWI-Prolog's order: by declaration, and the newest of a kind first."""
    for table in s.tables:
        if type(pattern) is not Cell and (table.kind.name, table.kind.arity) != indicator_of(pattern):
            continue
        for c in reversed(table.live_members()):
            term = Term(table.kind.name, *c.args) if c.args else table.kind.name
            fits = unifiable(pattern, term)
            if s.labels:
                claims = [c, *claims_on(c.args)] if fits else claims_on(c.args)
                if s.guarding is None:
                    rest_on(s, f, claims)
                else:
                    s.guarding += claims
            if fits:
                yield term
