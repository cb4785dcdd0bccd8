"""Turns arithmetic and side-effect-free goals into the plan's operands and tests."""

from __future__ import annotations

from hybrid.compiler import plan
from hybrid.compiler.scope import Scope
from hybrid.language.arithmetic import FUNCTIONS
from hybrid.language.inspection import same_functor
from hybrid.language.terms import PYTHON_TEST, Function, Term, Value, Var, conjuncts, is_compound

NUMERIC_COMPARISONS = {"<": "<", ">": ">", "=<": "<=", ">=": ">=", "=:=": "==", "=\\=": "!="}
TERM_COMPARISONS = {"@<": "<", "@>": ">", "@=<": "<=", "@>=": ">="}
_STABLE_TYPE_TESTS = frozenset(
    {
        "nonvar",
        "atom",
        "number",
        "integer",
        "float",
        "atomic",
        "compound",
        "callable",
        "string",
        "is_list",
        "ground",
    }
)


def signature(goal: Value) -> tuple[str, int] | None:
    if type(goal) is str:
        return goal, 0
    return (goal.name, len(goal.args)) if type(goal) is Term else None


def expression(term: Value, scope: Scope) -> plan.Operand:
    if type(term) in (int, float):
        return plan.Constant(term)
    if isinstance(term, Var) and term in scope.numbers:
        return plan.Local(scope.numbers[term])
    if type(term) is Term and signature(term) in FUNCTIONS:
        return plan.Operation(term.name, tuple(expression(arg, scope) for arg in term.args))
    return plan.Evaluate(scope.term(term))


def is_python_call(goal: Value, name: str) -> bool:
    return type(goal) is Term and goal.name == name and type(goal.args[0]) is Function


def python_call(args: tuple[Value, ...], scope: Scope) -> plan.PythonCall:
    return plan.PythonCall(args[0], tuple(scope.term(arg) for arg in args[1:]))


def condition(goal: Value, scope: Scope) -> plan.Test | None:
    """The goal as a test, or None if it could bind a variable or needs an interpreter."""
    if signature(goal) in scope.redefined:
        return None
    if is_python_call(goal, PYTHON_TEST) and scope.knows(goal):
        return plan.PythonTest(python_call(goal.args, scope))
    match signature(goal):
        case ("true" | "otherwise", 0):
            return plan.AllOf(())
        case ("fail" | "false", 0):
            return plan.AnyOf(())
        case (",", 2):
            tests = _conditions(conjuncts(goal), scope)
            return None if tests is None else plan.AllOf(tests)
        case (";", 2):
            return _alternatives(goal.args[0], goal.args[1], scope)
        case ("\\+", 1):
            inner = condition(goal.args[0], scope)
            return None if inner is None else plan.Not(inner)
        case (name, 1) if (name in _STABLE_TYPE_TESTS or name == "var") and scope.knows(goal):
            return plan.TypeTest(name, scope.value(goal.args[0]))
        case (name, 2) if scope.knows(goal):
            return _comparison(name, goal.args[0], goal.args[1], scope)
    return None


def _conditions(goals: list[Value], scope: Scope) -> tuple[plan.Test, ...] | None:
    tests = tuple(test for goal in goals if (test := condition(goal, scope)) is not None)
    return tests if len(tests) == len(goals) else None


def _alternatives(first: Value, second: Value, scope: Scope) -> plan.Test | None:
    if not is_compound(first, "->", 2):
        tests = _conditions([first, second], scope)
        return None if tests is None else plan.AnyOf(tests)
    tests = _conditions([*first.args, second], scope)
    if tests is None:
        return None
    test, then, otherwise = tests
    return plan.AnyOf((plan.AllOf((test, then)), plan.AllOf((plan.Not(test), otherwise))))


def _comparison(name: str, left: Value, right: Value, scope: Scope) -> plan.Test | None:
    if name in NUMERIC_COMPARISONS:
        return plan.Compare(NUMERIC_COMPARISONS[name], expression(left, scope), expression(right, scope))
    if name in TERM_COMPARISONS:
        return plan.Compare(TERM_COMPARISONS[name], scope.value(left), scope.value(right), numeric=False)
    if name == "==":
        return _same(left, right, scope)
    if name == "\\==" or (name == "\\=" and scope.locked):
        return plan.Not(_same(left, right, scope))
    if name == "\\=":
        return plan.Not(plan.Unifiable(scope.value(left), scope.value(right)))
    return None


def _same(left: Value, right: Value, scope: Scope) -> plan.Test:
    """Two compounds that are written out need not be built."""
    if same_functor(left, right) and not (left._ground or right._ground):
        return plan.AllOf(tuple(_same(*pair, scope) for pair in zip(left.args, right.args, strict=True)))
    return identical(scope.value(left), scope.value(right))


def identical(left: plan.Operand, right: plan.Operand) -> plan.Test:
    for term, other in ((left, right), (right, left)):
        if isinstance(other, plan.Constant) and type(other.value) is not Term:
            return plan.IsConstant(term, other.value)
    return plan.Identical(left, right)


def is_monotonic(guard: Value, *, locked: bool) -> bool:
    """Whether taking a binding away can never make the guard true."""
    stable = {"=", "==", "is", *NUMERIC_COMPARISONS, *(() if locked else ("\\=",))}
    for goal in conjuncts(guard):
        name, arity = signature(goal) or ("", 0)
        if not (
            goal == "true" or (arity == 2 and name in stable) or (arity == 1 and name in _STABLE_TYPE_TESTS)
        ):
            return False
    return True
