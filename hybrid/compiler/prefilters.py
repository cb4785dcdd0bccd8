"""Plans a partner prefilter, which tells which occurrences have a candidate at all. See plan.Prefilter."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TypeAlias

from hybrid.compiler import plan
from hybrid.language.terms import Var

_MOST_OCCURRENCES = 60  # one bit each

# Which argument of a partner must be which of the active constraint.
_Shared: TypeAlias = tuple[tuple[int, int], ...]


def plan_prefilter(occurrences: Sequence[plan.Occurrence]) -> plan.Prefilter | None:
    shared = {
        at: pairs
        for at, each in enumerate(occurrences[:_MOST_OCCURRENCES])
        if (pairs := _shared_with_partner(each))
    }
    covered = tuple(shared)
    scans = []
    while shared:
        uses = Counter(mine for pairs in shared.values() for mine in sorted({mine for _, mine in pairs}))
        position = uses.most_common(1)[0][0]
        bits: defaultdict[int, Counter[_Shared]] = defaultdict(Counter)
        for at, pairs in list(shared.items()):
            if any(mine == position for _, mine in pairs):
                bits[occurrences[at].partners[0].kind][shared.pop(at)] += 1 << at
        scans.append(plan.Scan(position, tuple(_candidate_test(kind, each) for kind, each in bits.items())))
    return plan.Prefilter(covered, tuple(scans)) if len(covered) > 2 * len(scans) else None


def _shared_with_partner(occurrence: plan.Occurrence) -> _Shared:
    if not occurrence.partners:
        return ()
    heads = occurrence.rule.source.heads
    mine = {arg: at for at, arg in enumerate(heads[occurrence.head].args) if isinstance(arg, Var)}
    theirs = heads[occurrence.partners[0].head].args
    return tuple((at, mine[arg]) for at, arg in enumerate(theirs) if isinstance(arg, Var) and arg in mine)


def _candidate_test(kind: int, bits: Counter[_Shared]) -> plan.CandidateTest:
    positions = sorted({theirs for pairs in bits for theirs, _ in pairs})
    return plan.CandidateTest(kind, tuple(positions), tuple(bits.items()))
