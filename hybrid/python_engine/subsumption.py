"""Forgets constraints that better ones have replaced, and derives them again. See plan.Subsumption."""

from __future__ import annotations

from hybrid.language.inspection import has_no_cell
from hybrid.python_engine.history import forget
from hybrid.python_engine.records import Cause, Firing, Record, standing_dependents
from hybrid.python_engine.state import Constraint, Machine, Task
from hybrid.python_engine.tables import unstored

MOST_DERIVED = 4096  # before a call commits the trail, which would otherwise hold on to all that is replaced


def forget_subsumed(s: Machine, committed: list[object]) -> None:
    """Makes absorbed firings of those whose result led to nothing but its removal. It can stop anywhere."""
    todo = {each.heads[1].cause for each in committed if type(each) is Firing and each.rule.subsumes}
    while todo:
        freed: set[Cause] = set()
        for firing in todo:
            if type(firing) is Firing and (removal := _only_removal(firing)):
                kept = removal.heads[0]
                kept.has_absorbed = True
                freed.update(c.cause for c in (kept, *firing.heads) if not c.live)
                forget(firing.rule, firing.heads)
                firing.undone = removal.undone = True
                _let_go(removal)
                _let_go(firing)
        todo = freed


def _let_go(firing: Firing) -> None:
    for premise in firing.premises or ():
        premise.forgotten = getattr(premise, "forgotten", 0) + 1
        if 2 * premise.forgotten > len(premise.dependents):
            premise.dependents, premise.forgotten = standing_dependents(premise), 0
    firing.dependents, firing.premises, firing.heads = [], [], ()


def _only_removal(firing: Firing) -> Firing | None:
    """The firing that removed its result, if nothing else rests on it and no binding played a part."""
    if firing.undone or firing.reads or not firing.rule.is_rederivable:
        return None
    removal = None
    for each in firing.dependents:
        if isinstance(each, Record) and not each.undone:
            if not (type(each) is Firing and each.rule.subsumes and each.heads[1].cause is firing):
                return None
            removal = each
    return removal if removal and all(has_no_cell(arg) for c in removal.heads for arg in c.args) else None


def rederivation(s: Machine, lost: Constraint) -> Task:
    """The task that joins the rules again from the key of a deleted constraint."""
    assert lost.table.kind.subsumption
    table = s.tables[lost.table.kind.subsumption.rederivation]
    c = unstored(s, table, lost.args, None)
    c.live = table.wake
    c.never_woken = True  # so it passes over heads that had all fired before the first label
    return c.live, None, c
