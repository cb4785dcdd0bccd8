"""Early guards: the comparisons that a guard starts with, tried on integers as soon as they are known."""

from __future__ import annotations

from hybrid.compiler import plan
from hybrid.compiler.conditions import NUMERIC_COMPARISONS, signature
from hybrid.language.terms import Term, Value, Var, conjuncts, variables_of

_TOTAL = frozenset({("+", 2), ("-", 2), ("*", 2), ("-", 1), ("abs", 1), ("min", 2), ("max", 2)})
DIVISIONS = frozenset({"mod", "div"})


def leading_comparisons(guard: Value) -> list[Term]:
    found = []
    for goal in conjuncts(guard):
        if not (type(goal) is Term and len(goal.args) == 2 and goal.name in NUMERIC_COMPARISONS):
            break
        if not all(map(_is_on_integers, goal.args)):
            break
        found.append(goal)
    return found


def _is_on_integers(term: Value) -> bool:
    """Whether integers give an integer, unless a divisor, which is simple enough to test, is 0."""
    if type(term) is not Term:
        return _is_simple(term)
    if term.name in DIVISIONS and len(term.args) == 2:
        return _is_on_integers(term.args[0]) and _is_simple(term.args[1]) and term.args[1] != 0
    return signature(term) in _TOTAL and all(map(_is_on_integers, term.args))


def _is_simple(term: Value) -> bool:
    return type(term) is int or isinstance(term, Var)


def plan_early_guard(
    name: str, comparisons: list[Term], terms: dict[Var, plan.Local], outer: set[Var]
) -> plan.EarlyGuard:
    def operand(term: Value) -> plan.Operand:
        if type(term) is Term:
            return plan.Operation(term.name, tuple(map(operand, term.args)))
        return terms[term] if isinstance(term, Var) else plan.Constant(term)

    variables = variables_of(*comparisons)
    return plan.EarlyGuard(
        name,
        tuple(terms[each] for each in variables if each in outer),
        tuple(terms[each] for each in variables if each not in outer),
        tuple(
            plan.Compare(NUMERIC_COMPARISONS[each.name], operand(each.args[0]), operand(each.args[1]))
            for each in comparisons
        ),
    )


def divisors_in(early_guard: plan.EarlyGuard) -> list[plan.Local]:
    """The early guard applies only if these are not 0."""
    found, todo = [], [side for test in early_guard.tests for side in (test.left, test.right)]
    while todo:
        if isinstance(operand := todo.pop(), plan.Operation):
            todo += operand.args
            if operand.name in DIVISIONS and isinstance(operand.args[1], plan.Local):
                found.append(operand.args[1])
    return found
