"""Guards that a deletion concerns although no rule has fired: those that lack a value, or had failed."""

from __future__ import annotations

from hybrid.compiler.plan import RulePlan
from hybrid.language.arithmetic import Number
from hybrid.language.cells import Cell
from hybrid.language.evaluation import evaluate
from hybrid.language.inspection import cells_in
from hybrid.language.program import Position, Rule
from hybrid.language.terms import Value
from hybrid.python_engine.forest import readings
from hybrid.python_engine.history import has_fired, remember
from hybrid.python_engine.premises import causes_of
from hybrid.python_engine.records import Claim, new_firing
from hybrid.python_engine.state import AWAITS_ALL, Constraint, Machine
from hybrid.store.nodes import GOAL_NUMBER

# A failed guard is recorded as a propagation by this rule, for each constraint that it found. The heads are
# the active constraint and that one.
_SOURCE = Rule(None, (), "true", "true", Position("<guard>", 1), "")
FAILED_GUARD = RulePlan(GOAL_NUMBER, _SOURCE, (), (), (), (), reads_late=False, retries=False, body=())


def is_awaited(s: Machine, *terms: Value) -> bool:
    """Whether a guard that needs the terms' values waits for them, where it would otherwise raise.

    After the deletion, it waits only for a value that was taken from under some constraint.
    """
    if not (s.deleting or s.deleted_at):
        return False
    unbound = (cell for cell in cells_in(*terms) if type(cell.val) is Cell)
    if s.deleted_at == AWAITS_ALL:
        for cell in (awaited := list(unbound)):
            cell.lost_value = True
        return bool(awaited)
    return any(
        s.deleting
        or (hasattr(cell, "lost_value") and any(c.live and c.id <= s.deleted_at for c in cell.val.watch))
        for cell in unbound
    )


def guard_number(s: Machine, term: Value) -> Number | None:
    """None if the guard waits for a value."""
    return None if is_awaited(s, term) else evaluate(term)


class Failure(list[Claim]):
    """What a guard had read of the store when it failed."""

    def __bool__(self) -> bool:
        return False


def retry_on_deletion(s: Machine, c: Constraint, read: Failure) -> None:
    """Deleting something that the guard found will wake the constraint."""
    for found in read if s.recording else ():
        if isinstance(found, Constraint) and not has_fired(FAILED_GUARD, (c, found)):
            bindings = readings(found.args)
            if causes_of([found, *bindings]):
                s.trail.append(new_firing(FAILED_GUARD, (c, found), bindings, None))
                remember(FAILED_GUARD, (c, found))
