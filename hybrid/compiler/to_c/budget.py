"""Chooses what is inlined and what is specialised, so that the C compiler's time is bounded.

Costs are estimates of that time, roughly in milliseconds. They depend on the plan alone.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from itertools import accumulate

from hybrid.compiler import plan
from hybrid.language.argument_modes import is_ground_mode

_BUDGET = 3500  # a handler that costs no more is inlined whole
_LEAST_BUDGET = 500  # however large a handler is, its small kinds may be its inner loops
_LARGEST_KIND = 2500  # above this, the time for one function grows much faster than its size
_SPECIALISED_BUDGET = 1200  # likewise
_COSTS: dict[type, int] = {
    plan.Partner: 12,
    **dict.fromkeys((plan.Operation, plan.Compare, plan.Identical, plan.Post, plan.Push), 2),
    **dict.fromkeys((plan.Require, plan.Deref, plan.Evaluate, plan.ReadNumber, plan.Build), 1),
}
_COMPUTATIONS = plan.Operation, plan.Compare, plan.Build, plan.HasFunctor


def inlined_kinds(handler: plan.Plan) -> set[int]:
    """The cheapest kinds. The budget shrinks by as much as the handler exceeds it, so there is no cliff."""
    costs = _costs(handler)
    chosen = set(range(handler.program.private_kinds))  # a library's are few, and are its users' inner loops
    left = max(_BUDGET - max(sum(costs[len(chosen) :]) - _BUDGET, 0), _LEAST_BUDGET)
    for number, cost in sorted([*enumerate(costs)][len(chosen) :], key=lambda pair: pair[1]):
        if cost > min(left, _LARGEST_KIND):
            break
        chosen.add(number)
        left -= cost
    return chosen


def is_specialised(handler: plan.Plan, inlined: Collection[int]) -> bool:
    """It gains nothing for a handler that only relates variables and constants."""
    program, costs = handler.program, _costs(handler)
    if program.private_kinds or sum(costs) > _BUDGET or len(inlined) < len(costs):
        return False
    modes = (mode for each in program.constraints for mode in each.annotations)
    return any(isinstance(each, _COMPUTATIONS) for each in handler.code()) or any(map(is_ground_mode, modes))


def specialised_occurrences(handler: plan.Plan, *, expects_floats: bool) -> set[tuple[int, int]]:
    """Pairs of a kind and a place. Inner loops are likeliest in cheap kinds that rules post."""
    costs, of_kinds = _costs_of_occurrences(handler), _costs(handler)
    posted = {each.kind for each in handler.code() if isinstance(each, plan.Post)}

    def rank(pair: tuple[int, int]) -> tuple[bool, bool, int]:
        kind, at = pair
        return kind not in posted, len(handler.kinds[kind].occurrences[at].partners) > 1, of_kinds[kind]

    ranked = sorted(((kind, at) for kind, each in enumerate(costs) for at in range(len(each))), key=rank)
    totals = accumulate(costs[kind][at] for kind, at in ranked)
    budget = _SPECIALISED_BUDGET // (2 if expects_floats else 1)
    return {pair for pair, total in zip(ranked, totals, strict=True) if total <= budget}


def _costs(handler: plan.Plan) -> list[int]:
    return [10 + sum(each) for each in _costs_of_occurrences(handler)]


def _costs_of_occurrences(handler: plan.Plan) -> list[list[int]]:
    rests = Counter[int]()  # the cost of each rule's continuations
    for continuation in handler.continuations:
        rests[continuation.rule] += 1 + _cost_of_code(continuation.body)
    return [
        [
            10 + _cost_of_code(each.steps, each.rule.body) + rests[each.rule.number]
            for each in kind.occurrences
        ]
        for kind in handler.kinds
    ]


def _cost_of_code(*parts: tuple[object, ...]) -> int:
    return sum(_COSTS.get(type(node), 0) for node in plan.nodes(*parts))
