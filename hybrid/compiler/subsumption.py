"""Finds the firings that need no record, as their result is removed at once. See plan.Subsumption."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from hybrid.compiler import plan
from hybrid.compiler.conditions import NUMERIC_COMPARISONS, TERM_COMPARISONS, signature
from hybrid.language.arithmetic import VOLATILE_FUNCTIONS
from hybrid.language.program import Rule
from hybrid.language.terms import Term, Value, Var, conjuncts, variables_of

_Indicator = tuple[str, int]
_TRANSITIVE = {
    name: operator for name, operator in (NUMERIC_COMPARISONS | TERM_COMPARISONS).items() if operator != "!="
}


class Order(NamedTuple):
    """What one rule asks of the constraint that it keeps, `p0`, and the one that it removes, `a0, a1...`."""

    key: frozenset[int]  # the arguments that they share
    numbers: frozenset[int]  # those that must be numbers
    comparisons: tuple[tuple[int, plan.Compare], ...]  # each with its argument


def find_orders(rules: Iterable[Rule], redefined: Container[object]) -> dict[_Indicator, list[Order]]:
    """The kinds that only their first rules remove, each by subsumption, with those rules' orders."""
    found: defaultdict[_Indicator, list[Order]] = defaultdict(list)
    met: set[_Indicator] = set()
    unfit: set[_Indicator] = set()
    for rule in rules:
        kinds = [(head.name, len(head.args)) for head in rule.heads]
        if kinds[0] not in met and (order := _order_of(rule, redefined)):
            found[kinds[0]].append(order)
        else:
            met.update(kinds)
            unfit.update(kind for kind, head in zip(kinds, rule.heads, strict=True) if head.removed)
    # Two orders together need not be transitive, unless one is for duplicates.
    return {
        kind: orders
        for kind, orders in found.items()
        if kind not in unfit and sum(len(each.key) < kind[1] for each in orders) <= 1
    }


def _order_of(rule: Rule, redefined: Container[object]) -> Order | None:
    if [head.removed for head in rule.heads] != [False, True] or rule.body != "true":
        return None
    kept, removed = rule.heads
    if (kept.name, len(kept.args)) != (removed.name, len(removed.args)) or removed.passive:
        return None
    if not all(isinstance(arg, Var) for arg in (*kept.args, *removed.args)):
        return None
    pairs = list(zip(kept.args, removed.args, strict=True))
    if any(uses > 1 for uses in Counter(arg for pair in pairs for arg in set(pair)).values()):
        return None
    places = {arg: at for at, pair in enumerate(pairs) for arg in pair}
    numbers, comparisons = set(), []
    for goal in conjuncts(rule.guard):
        if goal == "true":
            continue
        if type(goal) is not Term or signature(goal) in redefined:
            return None
        if not all(isinstance(arg, Var) and arg in places for arg in goal.args):
            return None
        at = places[goal.args[0]]
        if signature(goal) == ("number", 1):
            numbers.add(at)
        elif goal.name in _TRANSITIVE and len(goal.args) == 2 and set(goal.args) == set(pairs[at]):
            left, right = (_kept(at) if arg is kept.args[at] else _new(at) for arg in goal.args)
            is_numeric = goal.name in NUMERIC_COMPARISONS
            comparisons.append((at, plan.Compare(_TRANSITIVE[goal.name], left, right, is_numeric)))
            numbers.update([at] if is_numeric else [])
        elif signature(goal) not in (("nonvar", 1), ("ground", 1)):
            return None
    key = frozenset(at for at, (mine, theirs) in enumerate(pairs) if mine is theirs)
    return Order(key, frozenset(numbers), tuple(comparisons))


def _kept(position: int) -> plan.Operand:
    return plan.PartnerArgument(0, position)


def _new(position: int) -> plan.Operand:
    return plan.Local(f"a{position}")


def key_of(orders: Sequence[Order]) -> tuple[int, ...]:
    return tuple(sorted(frozenset.intersection(*(each.key for each in orders))))


def plan_subsumption(orders: Sequence[Order], arity: int, via: int, rederivation: int) -> plan.Subsumption:
    numbers = {at for each in orders for at in each.numbers}
    tests = ["number" if at in numbers else plan.HAS_NO_VARIABLE for at in range(arity)]

    def holds(order: Order) -> plan.Test:
        same = (plan.Identical(_kept(at), _new(at)) for at in sorted(order.key))
        return plan.AllOf((*same, *(each for _, each in order.comparisons)))

    def is_reflexive(order: Order) -> plan.Test:
        return plan.AllOf(
            tuple(each._replace(left=_new(at), right=_new(at)) for at, each in order.comparisons)
        )

    return plan.Subsumption(
        via,
        tuple(map(_new, key_of(orders))),
        fits_new=plan.AllOf(tuple(plan.TypeTest(name, _new(at)) for at, name in enumerate(tests))),
        fits_kept=plan.AllOf(tuple(plan.TypeTest(name, _kept(at)) for at, name in enumerate(tests))),
        holds=plan.AnyOf(tuple(map(holds, orders))),
        absorbs_itself=plan.AnyOf(tuple(map(is_reflexive, orders))),
        rederivation=rederivation,
    )


def only_result(rule: plan.RulePlan, guard: Iterable[plan.Step]) -> plan.Post | None:
    """The one constraint that a propagation rule posts, if firing again would post the same and no more."""
    *start, last = rule.body
    if not (
        rule.skips_history and isinstance(last, plan.Post) and all(type(each) is plan.Let for each in start)
    ):
        return None
    return None if any(map(_may_differ, plan.nodes(*guard, *rule.body))) else last


def _may_differ(node: object) -> bool:
    match node:
        case plan.Operation(name) | plan.Evaluate(plan.Constant(str(name))):
            return name in VOLATILE_FUNCTIONS
    return isinstance(node, plan.PythonCall)


def key_patterns(rule: Rule, key: Sequence[int]) -> dict[int, Value] | None:
    """The arguments of the key that the heads alone decide. None if a join could start from none."""
    result = [goal for goal in conjuncts(rule.body) if goal != "true"][-1]
    known = set(variables_of(*(arg for head in rule.heads for arg in head.args)))
    patterns = {at: result.args[at] for at in key if known.issuperset(variables_of(result.args[at]))}
    return patterns if len(patterns) == len(key) or variables_of(*patterns.values()) else None
