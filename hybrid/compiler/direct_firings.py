"""Finds the first occurrences of a kind that can be tried without an activation. See plan.DirectFiring."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from hybrid.compiler import plan
from hybrid.language.terms import NIL, Value


def is_immediate(value: Value) -> bool:
    """Whether the native engine holds the constant in a machine word."""
    return type(value) is str or value is NIL or (type(value) is int and -(1 << 62) <= value < 1 << 62)


def plan_direct_firings(occurrences: Sequence[plan.Occurrence]) -> Iterator[plan.DirectFiring]:
    for occurrence in occurrences:
        rule, steps = occurrence.rule, list(occurrence.steps)
        if occurrence.partners or not occurrence.removes_active or rule.source.guard != "true":
            return
        named = {step.name: step.value for step in steps if isinstance(step, plan.Let)}
        while steps and isinstance(steps[-1], plan.Let):
            steps.pop()
        yield plan.DirectFiring(rule, tuple(steps), _sides(rule, named))


def _sides(rule: plan.RulePlan, named: dict[str, plan.Operand]) -> tuple[plan.Side, plan.Side] | None:
    if len(rule.body) > 1 or not isinstance(equation := rule.body[0], plan.Unify):
        return None
    arguments = {f"a{at}": at for at in range(len(rule.source.heads[0].args))}

    def side(operand: plan.Operand) -> plan.Side | None:
        if isinstance(operand, plan.Local) and isinstance(value := named[operand.name], plan.Local):
            return arguments.get(value.name)
        return operand if isinstance(operand, plan.Constant) and is_immediate(operand.value) else None

    left, right = map(side, equation)
    if (
        left is None
        or right is None
        or (isinstance(left, plan.Constant) and isinstance(right, plan.Constant))
    ):
        return None
    return left, right
