"""Spare equations, which make many redundant ones cheap.

A check rests on the path that made it redundant. So with `X = 1` under n labels, each deletion would post all
the others again. Checks that crowd on one variable become spares instead. A spare rests on nothing but its
cause. It is listed at its variables, and when one of those moves, spares are posted only until it is back.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from hybrid.language.cells import Cell
from hybrid.language.inspection import deref, has_no_cell, identical
from hybrid.language.terms import Value
from hybrid.python_engine.classes import SavedCell
from hybrid.python_engine.records import Check, Firing, stands
from hybrid.python_engine.state import Machine

# How many checks on one variable a deletion just posts again. Their order decides a search's explanations,
# and so its steps. A search adds one input for a variable, and its rules may add any number.
_MOST_INPUTS = 2
_MOST_FROM_RULES = 256


class Spares(list[Check]):
    """Those of one variable, the next to be used last. Some may have been used or deleted."""

    sweep_at = 0


def choose_spares(s: Machine, checks: list[Check]) -> list[Check]:
    """Among those that a deletion is about to undo, and whose causes stand."""
    if len(checks) <= _MOST_INPUTS:
        return []
    holding = [check for check in checks if _are_plainly_equal(check.left, check.right)]
    inputs = [check for check in holding if not isinstance(check.cause, Firing | Check)]
    from_rules = [check for check in holding if isinstance(check.cause, Firing | Check)]
    spares = _crowded(inputs, _MOST_INPUTS)
    if len(from_rules) > _MOST_FROM_RULES and not s.plan.has_direct_firings:  # those are made for searches
        spares += _crowded(from_rules, _MOST_FROM_RULES)
    return spares


def _crowded(checks: list[Check], most: int) -> list[Check]:
    counts = Counter(cell for check in checks for cell in _variables_of(check))
    return [check for check in checks if any(counts[cell] > most for cell in _variables_of(check))]


def _variables_of(check: Check) -> list[Cell]:
    return [side for side in (check.left, check.right) if type(side) is Cell]


def _are_plainly_equal(left: Value, right: Value) -> bool:
    """So they stay equal until one of the two is itself moved."""
    left, right = deref(left), deref(right)
    return left is right or (has_no_cell(left) and has_no_cell(right) and identical(left, right))


def list_spares(checks: list[Check]) -> None:
    for check in reversed(checks):
        check.is_spare = True
        for cell in _variables_of(check):
            if not hasattr(cell, "spares"):
                cell.spares = Spares()
            cell.spares.append(check)


def _is_unused(spare: Check) -> bool:
    return spare.is_spare and stands(spare.cause)


def needed_spares(moved: Iterable[SavedCell]) -> Iterator[Check]:
    """Those that no longer hold. Posting each before asking for the next keeps them few."""
    for saved in sorted(
        (each for each in moved if hasattr(each.cell, "spares")), key=lambda each: each.cell.serial
    ):
        for spare in reversed(saved.cell.spares):
            if _are_plainly_equal(saved.cell, saved.val):
                break
            if _is_unused(spare) and not _are_plainly_equal(spare.left, spare.right):
                yield spare


def sweep_spares(moved: Iterable[SavedCell], listed: Iterable[Check]) -> None:
    """After a deletion, since taking that back would need them."""
    for cell in [
        *(saved.cell for saved in moved),
        *(cell for check in listed for cell in _variables_of(check)),
    ]:
        spares = getattr(cell, "spares", None)
        while spares and not _is_unused(spares[-1]):
            spares.pop()
        if spares and len(spares) > spares.sweep_at:
            spares[:] = filter(_is_unused, spares)
            spares.sweep_at = 2 * len(spares)
