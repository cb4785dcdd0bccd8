"""Records a firing, and what it reads."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from hybrid.compiler.plan import RulePlan
from hybrid.language.cells import Cell
from hybrid.language.terms import Term, Value
from hybrid.python_engine.deferred import make_deferred_records
from hybrid.python_engine.forest import readings
from hybrid.python_engine.history import Heads, remember
from hybrid.python_engine.premises import causes_of, claims_of_match
from hybrid.python_engine.records import NO_HISTORY, Cause, Claim, Firing, Propagation, Reading, new_firing
from hybrid.python_engine.state import Machine
from hybrid.python_engine.tables import discard, remove

_RECENT = 64  # a loop in a body reads the same again and again


def fire(s: Machine, rule: RulePlan, heads: Heads, terms_read: tuple[Value, ...] = ()) -> Cause:
    """Fires a rule while labels are in use. Returns the cause of all that its body does."""
    premises = None
    reads: Sequence[Claim] = ()
    for term in terms_read:
        if type(term) is Cell or type(term) is Term:
            reads = readings(terms_read, rule.shallow_reads)
            break
    if not (s.in_frame or rule.reads_late):
        premises = causes_of([*claims_of_match(rule, heads), *reads])
        if not premises:
            _fire_for_good(s, rule, heads)
            return None
    firing = new_firing(rule, heads, reads, premises)
    s.trail.append(firing)
    for head in rule.removed:
        remove(heads[head])
    if not rule.removed:
        remember(rule, heads)
        s.derived += rule.is_rederivable
    return firing


def fire_without_history(s: Machine, rule: RulePlan, heads: Heads) -> Cause:
    """See plan.NotAbsorbed."""
    if not s.recording or not (s.in_frame or causes_of(claims_of_match(rule, heads))):
        return None
    firing = new_firing(rule, heads, NO_HISTORY, None)
    s.derived += 1
    s.trail.append(firing)
    return firing


def _fire_for_good(s: Machine, rule: RulePlan, heads: Heads) -> None:
    for head in rule.removed:
        if heads[head].live:
            discard(s, heads[head])
    if not rule.removed:
        propagate(s, rule, heads)


def rely(s: Machine, firing: Cause, *terms: Value) -> None:
    """Makes a firing rest on the bindings that its body reads in the terms."""
    if firing is not None and s.recording:
        rest_on(s, firing, readings(terms))


def rest_on(s: Machine, firing: Cause, claims: Iterable[Claim]) -> None:
    if not (isinstance(firing, Firing) and s.recording):
        return
    make_deferred_records(s)
    more = [
        claim
        for claim in dict.fromkeys(claims)
        if any(cause is not firing for cause in causes_of([claim])) and claim not in firing.reads[-_RECENT:]
    ]
    if more:
        s.trail.append(Reading(firing, len(firing.reads)))
        if isinstance(firing.reads, list):
            firing.reads += more
        else:
            firing.reads = more
        firing.premises = None


def propagate(s: Machine, rule: RulePlan, heads: Heads) -> None:
    """Enters a permanent firing in the history."""
    for c in heads:
        if c.id > s.floor:
            break
    else:
        s.trail.append(Propagation(rule, heads))
    remember(rule, heads)
