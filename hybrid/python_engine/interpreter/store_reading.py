"""The predicates that look at the constraint store. A firing rests on the constraints that it is shown."""

from __future__ import annotations

from collections.abc import Iterator

from hybrid.language.cells import Cell
from hybrid.language.inspection import deref, unifiable
from hybrid.language.terms import Term, Value, is_compound
from hybrid.python_engine.firing import rest_on
from hybrid.python_engine.interpreter.procedures import Indicator, Procedure, claims_on, each_answer, read
from hybrid.python_engine.records import Cause
from hybrid.python_engine.state import Machine, Task


def _find_constraint(s: Machine, k: Task, f: Cause, args: tuple[Value, ...]) -> Task:
    read(s, f, *args)
    pattern, equations = deref(args[0]), []
    if is_compound(pattern, ":", 2):
        module, pattern = map(deref, pattern.args)
        equations = [(module, s.plan.program.module or "user")]
    return each_answer(s, k, f, ([*equations, (pattern, term)] for term in _shown(s, f, pattern)))


def _shown(s: Machine, f: Cause, pattern: Value) -> Iterator[Value]:
    """In SWI-Prolog's order: by declaration, and the newest of a kind first."""
    name = pattern.name if type(pattern) is Term else pattern
    for table in s.tables:
        if type(pattern) is not Cell and table.kind.name != name:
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


def _show_store(s: Machine, k: Task, f: Cause, args: tuple[Value, ...]) -> Task:
    """The files of a handler share one store, so with several it is shown under any module's name."""
    read(s, f, *args)
    program, module = s.plan.program, deref(args[0])
    if type(module) is str and module != (program.module or "user") and len(program.sources) == 1:
        return k
    constraint = s.session.fresh()
    show = Term("forall", Term("find_chr_constraint", constraint), Term(",", Term("print", constraint), "nl"))
    return s.session.namespace.call_in_library(s, k, f, show)


STORE_READERS: dict[Indicator, Procedure] = {
    ("find_chr_constraint", 1): _find_constraint,
    ("current_chr_constraint", 1): _find_constraint,
    ("chr_show_store", 1): _show_store,
}
