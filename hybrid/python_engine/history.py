"""The propagation history, which keeps a rule from firing twice on the same constraints."""

from __future__ import annotations

from hybrid.compiler.plan import RulePlan
from hybrid.python_engine.state import Constraint, by_id

Heads = tuple[Constraint, ...]


def _entry(rule: RulePlan, heads: Heads) -> tuple[Constraint, tuple[int, ...]]:
    """The youngest head holds the entry, so a constraint's history is bounded and goes with it."""
    if len(heads) == 2:
        first, second = heads
        return (first if first.id > second.id else second), (rule.number, first.id, second.id)
    return max(heads, key=by_id), (rule.number, *map(by_id, heads))


def has_fired(rule: RulePlan, heads: Heads) -> bool:
    holder, entry = _entry(rule, heads)
    return holder.history is not None and entry in holder.history


def remember(rule: RulePlan, heads: Heads) -> None:
    holder, entry = _entry(rule, heads)
    if holder.history is None:
        holder.history = {entry}
    else:
        holder.history.add(entry)


def forget(rule: RulePlan, heads: Heads) -> None:
    holder, entry = _entry(rule, heads)
    if holder.history is not None:
        holder.history.discard(entry)
