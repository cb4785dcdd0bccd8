"""Prints the plan's operands and tests as Python expressions."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from hybrid.compiler import plan
from hybrid.compiler.early_guards import DIVISIONS, divisors_in
from hybrid.compiler.scope import identifier
from hybrid.language.arithmetic import FUNCTIONS, are_equal
from hybrid.language.terms import NIL, Value

TYPE_TESTS = {
    "var": "type({}) is Cell",
    "nonvar": "type({}) is not Cell",
    "atom": "type({}) is str",
    "number": "type({}) in (int, float)",
    "integer": "type({}) is int",
    "float": "type({}) is float",
    "atomic": "type({}) not in (Cell, Term)",
    "compound": "type({}) is Term",
    "callable": "type({}) in (str, Term)",
    "string": "type({}) is String",
    "is_list": "is_list({})",
    "ground": "is_ground({})",
    plan.HAS_NO_VARIABLE: "(type({0}) in EXACT or has_no_cell({0}))",
}
_INLINE = frozenset({"+", "-", "*"})
# When all arguments are integers and the condition holds, the expression gives Prolog's result.
ON_INTEGERS = {
    ("mod", 2): ("{1}", "{0} % {1}"),
    ("div", 2): ("{1}", "{0} // {1}"),
    ("//", 2): ("{0} >= 0 < {1}", "{0} // {1}"),
    ("rem", 2): ("{0} >= 0 < {1}", "{0} % {1}"),
    ("min", 2): ("", "({0} if {0} < {1} else {1})"),
    ("max", 2): ("", "({0} if {0} > {1} else {1})"),
    ("abs", 1): ("", "abs({0})"),
    ("/\\", 2): ("", "{0} & {1}"),
    ("\\/", 2): ("", "{0} | {1}"),
    ("xor", 2): ("", "{0} ^ {1}"),
    (">>", 2): ("{1} >= 0", "{0} >> {1}"),
}


def as_tuple(items: Sequence[str]) -> str:
    return f"({', '.join(items)}{',' if len(items) == 1 else ''})"


def has_short_watch(name: str) -> str:
    return f"type({name}) is Cell and len({name}.watch) <= SHORT_WATCH"


def deref(name: str) -> str:
    return f"({name}.val if type({name}) is Cell else {name})"


def key(values: list[str]) -> str:
    return exact_key([f"({value} if type({value}) in EXACT else term_key({value}))" for value in values])


def exact_key(values: Sequence[str]) -> str:
    return values[0] if len(values) == 1 else as_tuple(values)


def are_exact(names: Sequence[str]) -> str:
    return " and ".join(f"type({name}) in EXACT" for name in names)


def _infix(operator: str, args: list[str]) -> str:
    return f"({f' {operator} '.join(args)})" if len(args) == 2 else f"({operator}{args[0]})"


def _squares(operand: plan.Operand) -> bool:
    """Whether repeating it could double an integer's length each time."""
    if not isinstance(operand, plan.Operation) or operand.name not in _INLINE:
        return False
    is_product = operand.name == "*" and not any(isinstance(arg, plan.Constant) for arg in operand.args)
    return is_product or any(map(_squares, operand.args))


class PythonExpressions:
    def __init__(self) -> None:
        self.constants: dict[str, object] = {}  # globals that the generated code needs
        self._names: dict[int, str] = {}
        self._temporaries = count()

    def constant(self, value: object, hint: str = "constant") -> str:
        if type(value) is str or (type(value) is int and abs(value) < 1 << 64):
            return ascii(value)
        if id(value) not in self._names:
            self._names[id(value)] = f"{identifier(hint).upper() or 'OPERATOR'}_{len(self._names)}"
            self.constants[self._names[id(value)]] = value
        return self._names[id(value)]

    def operand(self, operand: plan.Operand) -> str:
        match operand:
            case plan.Local(name):
                return name
            case plan.Constant(value):
                return self.constant(value)
            case plan.Build(name, args):
                return f"Term({name!a}, {', '.join(map(self.operand, args))})"
            case plan.Deref(term):
                return deref(term.name)
            case plan.PartnerArgument(head, position):
                return f"p{head}.args[{position}]"
            case plan.Subterm(compound, position):
                return f"{compound.name}.args[{position}]"
            case plan.Evaluate(plan.Local(name)):
                return f"({name} if type({name}) is int else evaluate({name}))"
            case plan.Evaluate(term):
                return f"evaluate({self.operand(term)})"
            case plan.Operation():
                return self._operation(operand)
            case plan.PythonCall():
                return self._python_call(operand, for_value=True)

    def _operation(self, operation: plan.Operation) -> str:
        if operation.name in _INLINE:
            # Python overflows to infinity where Prolog raises, so only then is the checked way taken.
            result = self._temporary()
            first = f"{result} := {self._inline(operation)}"
            is_fine = f"type({first}) is int or isfinite({result})"
            if _squares(operation):
                is_fine = f"-1e300 < ({first}) < 1e300 or is_of_fair_size({result})"
            return f"({result} if {is_fine} else {self._checked(operation)})"
        args = [self.operand(arg) for arg in operation.args]
        if (operation.name, len(args)) not in ON_INTEGERS:
            return f"{self._function(operation)}({', '.join(args)})"
        condition, formula = ON_INTEGERS[operation.name, len(args)]
        names = [arg if arg.isidentifier() or arg.isdigit() else self._temporary() for arg in args]
        types = [
            f"type({arg if arg == name else f'{name} := {arg}'})"
            for name, arg in zip(names, args, strict=True)
            if not arg.isdigit()
        ]
        applies = [" is ".join([*types, "int"]), *([condition.format(*names)] if condition else [])]
        fallback = f"{self._function(operation)}({', '.join(names)})"
        return f"({formula.format(*names)} if {' and '.join(applies)} else {fallback})"

    def early_guard(self, early_guard: plan.EarlyGuard) -> tuple[str, str]:
        """The conditions under which it applies, and under which the match then passes."""
        types = [
            *(f"type({each.name})" for each in early_guard.inner),
            early_guard.name if early_guard.outer else "int",
        ]
        tests = [
            f"{self._whole(each.left)} {each.operator} {self._whole(each.right)}"
            for each in early_guard.tests
        ]
        return " and ".join(
            [" is ".join(types), *(each.name for each in divisors_in(early_guard))]
        ), " and ".join(tests)

    def _whole(self, operand: plan.Operand) -> str:
        if not isinstance(operand, plan.Operation):
            return self.operand(operand)
        args = [self._whole(arg) for arg in operand.args]
        if operand.name in DIVISIONS:
            return f"({ON_INTEGERS[operand.name, 2][1].format(*args)})"
        return _infix(operand.name, args) if operand.name in _INLINE else f"{operand.name}({', '.join(args)})"

    def _inline(self, operand: plan.Operand) -> str:
        if not (isinstance(operand, plan.Operation) and operand.name in _INLINE):
            return self.operand(operand)
        return _infix(operand.name, [self._inline(arg) for arg in operand.args])

    def _checked(self, operand: plan.Operand) -> str:
        if not isinstance(operand, plan.Operation):
            return self.operand(operand)
        return f"{self._function(operand)}({', '.join(map(self._checked, operand.args))})"

    def _function(self, operation: plan.Operation) -> str:
        return self.constant(FUNCTIONS[operation.name, len(operation.args)], operation.name)

    def _python_call(self, call: plan.PythonCall, *, for_value: bool) -> str:
        args = "".join(f"{self.operand(arg)}, " for arg in call.args)
        return f"s.call_function({self.constant(call.function.call, 'function')}, ({args}), {for_value})"

    def _temporary(self) -> str:
        return f"t{next(self._temporaries)}"

    def _reusable(self, operand: plan.Operand) -> tuple[str, str]:
        """The operand as it must first be written, and as it can be written after that."""
        text = self.operand(operand)
        if text.isidentifier():
            return text, text
        name = self._temporary()
        return f"({name} := {text})", name

    def ask_kind(self, function: str, about: plan.IsSubsumed) -> str:
        return f"{function}_{about.kind}({', '.join(['s', *map(self.operand, about.args)])})"

    def test(self, test: plan.Test) -> str:
        match test:
            case plan.IsConstant(term, value):
                return self._is_constant(term, value)
            case plan.HasFunctor(term, name, arity):
                first, again = self._reusable(term)
                return (
                    f"(type({first}) is Term and {again}.name == {name!a} and len({again}.args) == {arity})"
                )
            case plan.Identical(left, right):
                (x_first, x), (y_first, y) = self._reusable(left), self._reusable(right)
                equal = f"({x} == {y} if type({y}) is int else identical({x}, {y}))"
                return f"({x_first} is {y_first} or (type({x}) is type({y}) is not Cell and {equal}))"
            case plan.Unifiable(left, right):
                return f"unifiable({self.operand(left)}, {self.operand(right)})"
            case plan.Compare("==" | "!=" as operator, left, right, True):
                (x_first, x), (y_first, y) = self._reusable(left), self._reusable(right)
                general = f"{self.constant(are_equal, 'are_equal')}({x}, {y}) {operator} True"
                return f"({x} {operator} {y} if type({x_first}) is type({y_first}) is int else {general})"
            case plan.Compare(operator, left, right, True):
                return f"{self.operand(left)} {operator} {self.operand(right)}"
            case plan.Compare(operator, left, right):
                return f"compare({self.operand(left)}, {self.operand(right)}) {operator} 0"
            case plan.TypeTest(name, term):
                return TYPE_TESTS[name].format(self.operand(term))
            case plan.IsSubsumed():
                return self.ask_kind("is_subsumed", test)
            case plan.IsAwaited(term):
                first, again = self._reusable(term)
                return f"(type({first}) is not int and is_awaited(s, {again}))"
            case plan.PythonTest(call):
                return self._python_call(call, for_value=False)
            case plan.Not(inner):
                return f"(not {self.test(inner)})"
            case plan.AllOf(tests):
                return f"({' and '.join(map(self.test, tests)) or True})"
            case plan.AnyOf(tests):
                return f"({' or '.join(map(self.test, tests)) or False})"

    def _is_constant(self, term: plan.Operand, value: Value) -> str:
        first, again = self._reusable(term)
        if value is NIL:
            return f"{first} is {self.constant(NIL, 'nil')}"
        if type(value) in (int, str):
            return f"(type({first}) is {type(value).__name__} and {again} == {self.constant(value)})"
        return f"identical({first}, {self.constant(value)})"
