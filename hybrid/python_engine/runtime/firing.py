"""Records a firing, and keeps the propagation history."""

from __future__ import annotations

from hybrid.language.terms import Value
from hybrid.python_engine.compiler.plan import RulePlan
from hybrid.python_engine.runtime.forest import edges_read
from hybrid.python_engine.runtime.premises import causes, matching_edges, premises_of
from hybrid.python_engine.runtime.records import Cause, Firing, Propagation, Reading, Record, Simplification
from hybrid.python_engine.runtime.state import Constraint, Machine
from hybrid.python_engine.runtime.tables import by_id, discard, remove

Heads = tuple[Constraint, ...]


def fire(s: Machine, rule: RulePlan, heads: Heads, reads: tuple[Value, ...] = ()) -> Cause:
    """Fires a rule while labels are in use. Returns the cause of all that its body does."""
    premises = None
    read = causes(edges_read(reads)) if reads else []
    if read or not s.lazy:
        premises = causes(heads) + causes(matching_edges(rule, heads)) + read
        if not (premises or s.lazy or rule.reads_late):
            _fire_for_good(s, rule, heads)
            return None
    firing = Firing()
    firing.rule = rule
    firing.heads = heads
    firing.premises = premises
    s.trail.append(firing)
    for head in rule.removed:
        remove(heads[head])
    if not rule.removed:
        remember(rule, heads)
    return firing


def spare_firing(c: Constraint) -> Simplification:
    firing = Simplification()
    firing.heads = (c,)
    firing.head = c
    c.spare = firing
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
        rest_on(s, firing, causes(edges_read(terms)))


def rest_on(s: Machine, firing: Record, records: list[Record]) -> None:
    if more := [record for record in records if record is not firing]:
        premises = premises_of(firing)
        s.trail.append(Reading(firing, len(premises)))
        premises += more


def _entry(rule: RulePlan, heads: Heads) -> tuple[Constraint, tuple[int, ...]]:
    """The youngest head holds the entry, so a constraint's history is bounded and goes with it."""
    if len(heads) == 2:
        first, second = heads
        return (first if first.id > second.id else second), (rule.number, first.id, second.id)
    return max(heads, key=by_id), (rule.number, *map(by_id, heads))


def has_fired(rule: RulePlan, heads: Heads) -> bool:
    holder, entry = _entry(rule, heads)
    return holder.history is not None and entry in holder.history


def propagate(s: Machine, rule: RulePlan, heads: Heads) -> None:
    """Enters a permanent firing in the history."""
    holder, entry = _entry(rule, heads)
    if holder.id <= s.floor:
        s.trail.append(Propagation(rule, heads))
    _enter(holder, entry)


def remember(rule: RulePlan, heads: Heads) -> None:
    _enter(*_entry(rule, heads))


def _enter(holder: Constraint, entry: tuple[int, ...]) -> None:
    if holder.history is None:
        holder.history = {entry}
    else:
        holder.history.add(entry)


def forget(rule: RulePlan, heads: Heads) -> None:
    holder, entry = _entry(rule, heads)
    if holder.history is not None:
        holder.history.discard(entry)
