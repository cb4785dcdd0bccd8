"""Prints the plan's operands and tests as C expressions. They hold no text of the user's, only numbers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from hybrid.compiler import plan
from hybrid.compiler.direct_firings import is_immediate
from hybrid.compiler.early_guards import divisors_in
from hybrid.compiler.to_c.floats import are_floats, on_doubles
from hybrid.language.arithmetic import FUNCTIONS
from hybrid.language.terms import CONS, NIL, Value

_Node = TypeVar("_Node")

_TYPE_TESTS = {
    "var": "is_cell({})",
    "nonvar": "!is_cell({})",
    "atom": "is_atom({})",
    "number": "is_number({})",
    "integer": "is_integer({})",
    "float": "has_type({}, FLOAT)",
    "atomic": "is_atomic({})",
    "compound": "is_compound({})",
    "callable": "is_callable({})",
    "string": "has_type({}, STRING)",
    "is_list": "is_list({})",
    "ground": "is_ground(s, {})",
    plan.HAS_NO_VARIABLE: "has_no_cell({})",
}
_COMPARISONS = {
    "<": "less(s, {0}, {1})",
    ">": "less(s, {1}, {0})",
    "<=": "at_most(s, {0}, {1})",
    ">=": "at_most(s, {1}, {0})",
    "==": "equals(s, {0}, {1})",
    "!=": "!equals(s, {0}, {1})",
}
# Each is in numbers.h, and with `small_` before its name in integers.h.
INLINE_FUNCTIONS = {
    ("+", 2): "plus",
    ("-", 2): "minus",
    ("*", 2): "times",
    ("/", 2): "divide",
    ("//", 2): "quotient",
    ("div", 2): "floor_quotient",
    ("mod", 2): "mod",
    ("rem", 2): "rem",
    ("min", 2): "minimum",
    ("max", 2): "maximum",
    ("/\\", 2): "bit_and",
    ("\\/", 2): "bit_or",
    ("xor", 2): "bit_xor",
    (">>", 2): "shift_right",
    ("<<", 2): "shift_left",
    ("-", 1): "negate",
    ("\\", 1): "complement",
    ("abs", 1): "absolute",
    ("sign", 1): "sign",
    ("**", 2): "power",
    ("^", 2): "power",
    ("gcd", 2): "common_divisor",
}
_LIKE_C = ("sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "exp", "log")
# Functions of one argument: the runtime's function, and the one from the C library that it applies.
THROUGH_C = {
    **{name: ("apply_to_float", name) for name in _LIKE_C},
    "float": ("apply_to_float", "as_it_is"),
    "integer": ("round_by", "round"),
    "round": ("round_by", "round"),
    "truncate": ("round_by", "trunc"),
    "floor": ("round_by", "floor"),
    "ceiling": ("round_by", "ceil"),
}


def array(items: Sequence[str], of: str = "Value") -> str:
    return f"({of}[]){{{', '.join(items)}}}" if items else "NULL"


def key(values: Sequence[str]) -> str:
    text = "0"
    for value in values:
        text = f"add_to_key({text}, {value})"
    return text


class CExpressions:
    """Also numbers the atoms, constants and functions, which the store hands over when it starts."""

    def __init__(self, *, expects_floats: bool) -> None:
        self._expects_floats = expects_floats
        self.symbols: dict[Value, int] = {NIL: 0, CONS: 1}
        self.constants: list[Value] = []
        self.functions: list[Callable[..., object]] = []
        self._places: dict[int, int] = {}  # in either list, by identity

    def _place(self, objects: list[Value], wanted: object) -> int:
        at = self._places.setdefault(id(wanted), len(objects))
        if at == len(objects):
            objects.append(wanted)
        return at

    def word(self, value: Value) -> int:
        """The bits of an immediate constant."""
        if type(value) is int:
            return (value << 1 | 1) % (1 << 64)
        return self.symbols.setdefault(value, len(self.symbols)) << 2 | 2

    def constant(self, value: Value) -> str:
        if not is_immediate(value):
            return f"s->constants.items[{self._place(self.constants, value)}]"
        if type(value) is int:
            return f"INTEGER({value})"
        return f"SYMBOL({self.symbols.setdefault(value, len(self.symbols))})"

    def operand(self, operand: plan.Operand) -> str:
        match operand:
            case plan.Local(name):
                return name
            case plan.Constant(value):
                return self.constant(value)
            case plan.Build(name, (first, second)):
                return f"build_pair(s, {self.constant(name)}, {self.operand(first)}, {self.operand(second)})"
            case plan.Build(name, args):
                return f"build(s, {self.constant(name)}, {self.arguments(args)})"
            case plan.Deref(term):
                return f"deref({term.name})"
            case plan.PartnerArgument(head, position):
                return f"p{head}->args[{position}]"
            case plan.Subterm(compound, position):
                return f"as_compound({compound.name})->args[{position}]"
            case plan.Evaluate(term):
                return f"evaluate(s, {self.operand(term)})"
            case plan.Operation() if fused := self._on_floats(
                "new_float(s, x0)", self.operand, operand, operand
            ):
                return fused
            case plan.Operation(name, args):
                function = self._place(self.functions, FUNCTIONS[name, len(args)])
                if inline := INLINE_FUNCTIONS.get((name, len(args))):
                    return f"{inline}(s, {function}, {', '.join(map(self.operand, args))})"
                if len(args) == 1 and name in THROUGH_C:
                    wrapper, operation = THROUGH_C[name]
                    return f"{wrapper}(s, {function}, {operation}, {self.operand(args[0])})"
                return f"apply(s, {function}, {self.arguments(args)})"
            case plan.PythonCall():
                return self._python_call(operand, for_value="true")

    def _on_floats(
        self, result: str, general: Callable[[_Node], str], node: _Node, *formulas: plan.Operand
    ) -> str | None:
        """`result` uses the formulas' values, x0 and x1. `general` prints the node for any numbers."""
        variables: dict[str, None] = {}
        values = [on_doubles(each, variables) for each in formulas] if self._expects_floats else []
        if not (variables and all(values) and any(isinstance(each, plan.Operation) for each in formulas)):
            return None
        self._expects_floats = False
        otherwise = general(node)
        self._expects_floats = True
        finite = "".join(f" && isfinite(x{at} = {value})" for at, value in enumerate(values))
        return f"({{ double x0, x1; {are_floats(variables)}{finite} ? {result} : {otherwise}; }})"

    def arguments(self, operands: Sequence[plan.Operand]) -> str:
        return f"{len(operands)}, {array([self.operand(each) for each in operands])}"

    def _python_call(self, call: plan.PythonCall, *, for_value: str) -> str:
        function = self._place(self.functions, call.function.call)
        return f"call_function(s, {function}, {self.arguments(call.args)}, {for_value})"

    def ask_kind(self, function: str, about: plan.IsSubsumed) -> str:
        return f"{function}_{about.kind}({', '.join(['s', *map(self.operand, about.args)])})"

    def passes_early(self, guard: plan.EarlyGuard) -> str:
        applies = [f"is_small({each.name})" for each in (*guard.outer, *guard.inner)]
        applies += [f"small({each.name})" for each in divisors_in(guard)]
        return f"!({' && '.join(applies)}) || {self.test(plan.AllOf(guard.tests))}"

    def key(self, values: Sequence[plan.Operand]) -> str:
        return key([self.operand(each) for each in values])

    def test(self, test: plan.Test) -> str:
        match test:
            case plan.IsConstant(term, value) if is_immediate(value):
                return f"({self.operand(term)} == {self.constant(value)})"
            case plan.IsConstant(term, value):
                return f"same_atomic({self.operand(term)}, {self.constant(value)})"
            case plan.HasFunctor(term, name, arity):
                return f"has_functor({self.operand(term)}, {self.constant(name)}, {arity})"
            case plan.Identical(left, right):
                return f"identical(s, {self.operand(left)}, {self.operand(right)})"
            case plan.Unifiable(left, right):
                return f"unifiable(s, {self.operand(left)}, {self.operand(right)})"
            case plan.Compare(operator, left, right, True):
                if fused := self._on_floats(f"x0 {operator} x1", self.test, test, left, right):
                    return fused
                return _COMPARISONS[operator].format(self.operand(left), self.operand(right))
            case plan.Compare(operator, left, right):
                return f"(compare_terms(s, {self.operand(left)}, {self.operand(right)}) {operator} 0)"
            case plan.TypeTest(name, term):
                return _TYPE_TESTS[name].format(self.operand(term))
            case plan.IsSubsumed():
                return self.ask_kind("is_subsumed", test)
            case plan.IsAwaited(term):
                return f"is_awaited(s, {self.operand(term)})"
            case plan.PythonTest(call):
                return self._python_call(call, for_value="false")
            case plan.Not(inner):
                return f"!{self.test(inner)}"
            case plan.AllOf(tests):
                return f"({' && '.join(map(self.test, tests)) or 'true'})"
            case plan.AnyOf(tests):
                return f"({' || '.join(map(self.test, tests)) or 'false'})"
