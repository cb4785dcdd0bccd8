"""The C for joins, and for resuming one, that inlined.py and specialised/ both print.

A resumption is a task. It holds the occurrence to go on with, the id of each partner, the place of the last
among its candidates, and the id of the active constraint, whose memory may be reused once it is removed.
"""

from __future__ import annotations

from hybrid.compiler import plan
from hybrid.compiler.source import Lines
from hybrid.compiler.to_c.expressions import array


def open_join(out: Lines, occurrence: plan.Occurrence, partner: plan.Partner, candidates: str) -> None:
    """Opens a loop that sets `p0`, `p1`... to each candidate."""
    head, partners = partner.head, occurrence.partners
    level = partners.index(partner)
    out.add(f"Candidates candidates{head} = {candidates};")
    count = f"candidates{head}.count"
    if occurrence.resumes:
        bounded = f"older(candidates{head}, id{level}{'' if partner is partners[-1] else ' + 1'}, guess)"
        same = " && ".join(f"p{outer.head}->id == id{at}" for at, outer in enumerate(partners[:level]))
        count = f"{same} ? {bounded} : {count}" if same else bounded
    out.open(f"for (size_t at{head} = {count}; at{head}--;)")
    out.add(f"Constraint *p{head} = as_constraint(candidates{head}.items[at{head}]);")


def skip_unless_partner(occurrence: plan.Occurrence, partner: plan.Partner) -> str:
    """It must be live, and not be matched already."""
    others = "".join(f" || p{partner.head} == {_head(occurrence, each)}" for each in partner.differs_from)
    return f"if (!is_live_as(p{partner.head}, {partner.kind}){others}) continue;"


def _head(occurrence: plan.Occurrence, head: int) -> str:
    return "c" if head == occurrence.head else f"p{head}"


def heads_of(occurrence: plan.Occurrence) -> str:
    return array([_head(occurrence, at) for at in range(len(occurrence.rule.source.heads))], "Constraint *")


def _are_never_woken(occurrence: plan.Occurrence) -> str:
    return " && ".join(["c->never_woken", *(f"p{each.head}->never_woken" for each in occurrence.partners)])


def is_not_in_history(occurrence: plan.Occurrence) -> str:
    is_new = f"!has_fired({occurrence.rule.number}, {heads_of(occurrence)})"
    if occurrence.rule.skips_history:
        is_youngest = "".join(f" && p{each.head}->id < c->id" for each in occurrence.partners)
        if occurrence.rule.is_rederivable:
            is_new = f"(c->was_woken || (true{is_youngest})) && {is_new}"
        is_new = f"({_are_never_woken(occurrence)} ? !s->labelled{is_youngest} : {is_new})"
    return f"!c || {is_new}"


def enter_in_history(occurrence: plan.Occurrence) -> list[str]:
    """For a firing that rests on no label."""
    rule = occurrence.rule
    needed = f"if (!({_are_never_woken(occurrence)})) " if rule.skips_history else ""
    return [] if rule.removed else [f"{needed}propagate(s, {rule.number}, {heads_of(occurrence)});"]


def resumption_size(kind: plan.Kind) -> int:
    return kind.depth + 5


def resumption_starts(kind: plan.Kind) -> list[int]:
    return sorted({at + (not each.partners) for at, each in enumerate(kind.occurrences) if each.resumes})


def resumption_words(kind: plan.Kind, at: int) -> list[str]:
    partners = kind.occurrences[at].partners
    ids = [f"p{each.head}->id" for each in partners]
    place = f"at{partners[-1].head}" if partners else "0"
    words = str(at if ids else at + 1), *ids, *["NEWEST"] * (kind.depth - len(ids)), place, "c->id"
    return [f"INTEGER({each})" for each in words]


def read_resumption(out: Lines, kind: plan.Kind, if_removed: str) -> None:
    """From `task`, which has been popped."""
    depth = kind.depth
    out.add(f"c = as_constraint(task[{depth + 3}]);")
    out.add(f"if (!is_live(c) || INTEGER(c->id) != task[{depth + 2}]) {if_removed};")
    out.add(*(f"id{level} = small(task[{level + 1}]);" for level in range(depth)))
    out.add("start = small(task[0]);", f"guess = small(task[{depth + 1}]);")
