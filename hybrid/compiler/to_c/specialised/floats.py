"""Guesses where floats are, for specialised code. It tests each guess, so a wrong one only costs time."""

from __future__ import annotations

from hybrid.compiler import plan
from hybrid.compiler.to_c.expressions import INLINE_FUNCTIONS, THROUGH_C
from hybrid.compiler.to_c.floats import mentions_floats
from hybrid.language.terms import Term

_CONTAGIOUS = frozenset({"plus", "minus", "times", "divide", "power", "negate", "absolute"})


def expects_floats(handler: plan.Plan) -> bool:
    names = {each.name for each in handler.code() if isinstance(each, plan.Operation)}
    return mentions_floats(handler.program) or not names.isdisjoint({"/", *THROUGH_C})


def float_locals(handler: plan.Plan) -> list[set[str]]:
    """For each rule. An argument is a float if it is declared so, or if some rule posts one there."""
    found: list[set[str]] = [set() for _ in handler.rules]
    arguments = {
        (handler.kind_numbers[each.name, each.arity], at)
        for each in handler.program.constraints
        for at, mode in enumerate(each.annotations)
        if type(mode) is Term and mode.args == ("float",)
    }
    size = -1
    while size < (size := len(arguments) + sum(map(len, found))):
        for kind in handler.declared_kinds:
            for occurrence in kind.occurrences:
                floats = found[occurrence.rule.number]
                floats |= {f"a{at}" for number, at in arguments if number == kind.number}
                _follow(handler, occurrence, floats, arguments)
                floats -= {f"a{at}" for at in range(kind.arity)}
    return found


def _follow(
    handler: plan.Plan, occurrence: plan.Occurrence, floats: set[str], arguments: set[tuple[int, int]]
) -> None:
    kinds = {each.head: each.kind for each in occurrence.partners}
    for node in plan.nodes(occurrence.steps, *handler.bodies_of(occurrence.rule)):
        match node:
            case plan.Let(name, plan.PartnerArgument(head, at)) if (kinds[head], at) in arguments:
                floats.add(name)
            case plan.Let(name, value) | plan.ReadNumber(name, value) if _is_float(value, floats):
                floats.add(name)
            case plan.Post(kind, args):
                arguments.update((kind, at) for at, arg in enumerate(args) if _is_float(arg, floats))


def _is_float(operand: plan.Operand, floats: set[str]) -> bool:
    match operand:
        case plan.Local(name) | plan.Evaluate(plan.Local(name)):
            return name in floats
        case plan.Constant(value):
            return type(value) is float
        case plan.Operation(name) if name in THROUGH_C:
            return THROUGH_C[name][0] == "apply_to_float"
        case plan.Operation(name, args) if INLINE_FUNCTIONS.get((name, len(args))) in _CONTAGIOUS:
            return any(_is_float(each, floats) for each in args)
    return False
