"""Prints operands and tests for specialised code, where any number but a small integer takes a side exit."""

from __future__ import annotations

from hybrid.compiler import plan
from hybrid.compiler.direct_firings import is_immediate
from hybrid.compiler.to_c.expressions import INLINE_FUNCTIONS, CExpressions


class IntegerExpressions(CExpressions):
    def __init__(self, general: CExpressions) -> None:
        super().__init__(expects_floats=False)
        self._general = general
        self.integers: set[str] = set()  # the locals that are known to be small integers

    def constant(self, value: object) -> str:
        return self._general.constant(value)

    def number(self, operand: plan.Operand) -> str:
        match operand:
            case plan.Evaluate(term):
                return self.number(term)
            case plan.Local(name):
                return name if name in self.integers else f"SMALL_IN({name})"
            case plan.Constant(value) if type(value) is int and is_immediate(value):
                return self.constant(value)
            case plan.Operation(name, args) if function := INLINE_FUNCTIONS.get((name, len(args))):
                return f"ON_SMALL({function}, {', '.join(map(self.number, args))})"
        return "SIDE_EXIT"

    def operand(self, operand: plan.Operand) -> str:
        match operand:
            case plan.Evaluate() | plan.Operation() | plan.PythonCall():
                return self.number(operand)
            case plan.Build(name, (first, second)):
                return f"build_two(s, {self.constant(name)}, {self.operand(first)}, {self.operand(second)})"
        return super().operand(operand)

    def test(self, test: plan.Test) -> str:
        match test:
            case plan.Compare(operator, left, right, True):
                return f"((int64_t){self.number(left)} {operator} (int64_t){self.number(right)})"
            case plan.IsAwaited():  # what follows evaluates the term, and so takes a side exit
                return "false"
            case plan.PythonTest():
                return "SIDE_EXIT"
        return super().test(test)
