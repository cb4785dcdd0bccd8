"""Finds the occurrences of a compact kind that can be looked up by an argument, as Prolog indexes clauses.

A switch is a run of occurrences that each need some constant or functor in the same argument. That is their
key. The occurrences of `f(a) <=> ...`, `f(g(X)) <=> ...` and `f(a) ==> ...` are one, with keys a, g and a.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from hybrid.compiler import plan
from hybrid.compiler.direct_firings import is_immediate
from hybrid.language.terms import Value


class Switch(NamedTuple):
    position: int  # of the argument
    keys: dict[int, Value]  # by the number of the occurrence


def switches(kind: plan.Kind) -> Iterator[Switch]:
    """An occurrence with several keys goes by the argument that has the most different ones in the kind."""
    positions = {f"v{at}": at for at in kind.inspected}
    keys = [dict(_keys(each, positions)) for each in kind.occurrences]
    variety = Counter(position for position, _ in {pair for each in keys for pair in each.items()})
    chosen = [max(each, key=variety.__getitem__, default=None) for each in keys]
    for position, run in groupby(range(len(keys)), chosen.__getitem__):
        if position is not None:
            yield Switch(position, {at: keys[at][position] for at in run})


def _keys(occurrence: plan.Occurrence, positions: dict[str, int]) -> Iterator[tuple[int, Value]]:
    """Only from the steps that have no effect, so that skipping the occurrence is the same as trying it."""
    for step in () if occurrence.stores_first else occurrence.steps:
        match step:
            case plan.Require(plan.IsConstant(term, key) | plan.HasFunctor(term, key)):
                if isinstance(term, plan.Local) and term.name in positions and is_immediate(key):
                    yield positions[term.name], key
            case plan.Let(_, plan.Local() | plan.Deref() | plan.Subterm()):
                pass
            case _:
                return
