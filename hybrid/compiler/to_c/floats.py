"""Prints a formula as C on doubles, for when all its variables are floats. Only its result is allocated."""

from __future__ import annotations

import math

from hybrid.compiler import plan
from hybrid.language.program import Program
from hybrid.language.terms import Term, Value

_EXACT = 1 << 53  # up to here, every integer is a double


def mentions_floats(program: Program) -> bool:
    """Other handlers would only pay for the test."""
    todo: list[Value] = [part for rule in program.rules for part in (rule.guard, rule.body)]
    todo += [annotation for each in program.constraints for annotation in each.annotations]
    while todo:
        if type(term := todo.pop()) is float or term == "float":
            return True
        todo += term.args if type(term) is Term else ()
    return False


def on_doubles(formula: plan.Operand, variables: dict[str, None]) -> str | None:
    """None if C might compute something else than Prolog. Adds to the locals that must be floats.

    An overflow on the way leaves an infinity or a NaN in the result, so it is enough to check that.
    """
    match formula:
        case plan.Local(name) | plan.Evaluate(plan.Local(name)):
            variables[name] = None
            return f"double_in({name})"
        case plan.Constant(value) if (type(value) is float and math.isfinite(value)) or _is_exact(value):
            return f"({float(value).hex()})"
        case plan.Operation("+" | "-" | "*" | "/" as operator, (left, right)):
            divides_by_variable = operator == "/" and not isinstance(right, plan.Constant)
            if divides_by_variable or all(isinstance(each, plan.Constant) for each in (left, right)):
                return None
            first, second = on_doubles(left, variables), on_doubles(right, variables)
            return first and second and f"({first} {operator} {second})"
    return None


def _is_exact(value: Value) -> bool:
    return type(value) is int and abs(value) <= _EXACT


def are_floats(variables: dict[str, None]) -> str:
    return " && ".join(f"has_type(deref({name}), FLOAT)" for name in variables)
