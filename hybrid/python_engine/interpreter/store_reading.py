"""find_chr_constraint/1, and the constraints on one variable. A firing rests on those that it is shown."""

from __future__ import annotations

from collections.abc import Iterator

from hybrid.language.cells import Cell
from hybrid.language.inspection import deref, unifiable
from hybrid.language.rules import indicator_of
from hybrid.language.terms import Term, Value, make_list
from hybrid.python_engine.interpreter.procedures import claims_on, each_answer, read, rely_on, solve
from hybrid.python_engine.records import Cause
from hybrid.python_engine.state import Machine, Task, by_id
from hybrid.python_engine.unification import fail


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
                rely_on(s, f, [c, *claims_on(c.args)] if fits else claims_on(c.args))
            if fits:
                yield term


def constraints_on(s: Machine, task: Task) -> Task:
    """Oldest first."""
    _, k, f, variable, name, result = task
    read(s, f, variable, name)
    variable, name = deref(variable), deref(name)
    watchers = variable.watch if type(variable) is Cell else ()
    named = {c for c in watchers if c.live and c.table.kind.name == name and deref(c.args[0]) is variable}
    found = sorted(named, key=by_id)
    if s.labels and found:
        rely_on(s, f, [claim for c in found[::-1] for claim in (c, *claims_on(c.args[:1]))])
    return solve(s, k, f, [(result, make_list([make_list(c.args[1:]) for c in found]))])


def has_labels(s: Machine, task: Task) -> Task:
    _, k, f = task
    return k if s.labels else fail(s, f, k)
