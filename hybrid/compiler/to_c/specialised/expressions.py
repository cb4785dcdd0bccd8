"""Prints operands and tests for specialised code.

Arithmetic is on small integers, and also on unboxed floats if the handler seems to use any. Every other
number takes a side exit, as does an error.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from hybrid.compiler import plan
from hybrid.compiler.direct_firings import is_immediate
from hybrid.compiler.to_c.expressions import INLINE_FUNCTIONS, THROUGH_C, CExpressions
from hybrid.language.terms import Value

# The functions of unboxed.h that give an integer for integers.
_CLOSED = frozenset({"plus", "minus", "times", "minimum", "maximum", "power", "negate", "absolute"})


class SpecialisedExpressions(CExpressions):
    def __init__(self, general: CExpressions, *, unboxes_floats: bool) -> None:
        super().__init__(expects_floats=False)
        self._general = general
        self._unboxes_floats = unboxes_floats
        self.integers: set[str] = set()  # the locals that are known to be small integers
        self.floats: set[str] = set()  # those that are expected to be floats
        self.compounds: set[str] = set()  # those that some head expects to be compounds

    def constant(self, value: Value) -> str:
        return self._general.constant(value)

    def is_integer(self, operand: plan.Operand) -> bool:
        """Whether it is a small one, unless it takes a side exit."""
        match operand:
            case plan.Local(name) | plan.Deref(plan.Local(name)):
                return name in self.integers
            case plan.Constant(value):
                return type(value) is int and is_immediate(value)
            case plan.Evaluate() | plan.Operation() if not self._unboxes_floats:
                return True
            case plan.Evaluate(term):
                return self.is_integer(term)
            case plan.Operation(name, args) if function := INLINE_FUNCTIONS.get((name, len(args))):
                return all(map(self.is_integer, args)) if function in _CLOSED else function != "divide"
        return False

    def _small(self, operand: plan.Operand) -> str:
        match operand:
            case plan.Evaluate(plan.Local() | plan.Constant() as term):
                return self._small(term)
            case plan.Local(name):
                return name if name in self.integers else f"SMALL_IN({name})"
            case plan.Constant(value) if self.is_integer(operand):
                return self.constant(value)
            case plan.Operation() if not self.is_integer(operand):
                return f"SMALL_OF({self._number(operand)})"
            case plan.Operation(name, args) if function := INLINE_FUNCTIONS.get((name, len(args))):
                return f"ON_SMALL({function}, {', '.join(map(self._small, args))})"
        return "SIDE_EXIT"

    def _number(self, operand: plan.Operand) -> str:
        match operand:
            case _ if self.is_integer(operand):
                return f"((Number){{{self._small(operand)}}})"
            case plan.Local(name) | plan.Evaluate(plan.Local(name)):
                return f"NUMBER({'float_in' if name in self.floats else 'in'}, {name})"
            case plan.Constant(value) if type(value) is float and math.isfinite(value):
                return f"((Number){{0, {value.hex()}}})"
            case plan.Operation(name, (number,)) if name in THROUGH_C:
                return f"NUMBER({', '.join([*THROUGH_C[name], self._number(number)])})"
            case plan.Operation(name, args) if function := INLINE_FUNCTIONS.get((name, len(args))):
                return f"NUMBER({function}, {', '.join(map(self._number, args))})"
        return "((Number){SIDE_EXIT})"

    def operand(self, operand: plan.Operand) -> str:
        match operand:
            case plan.Evaluate() | plan.Operation() if self.is_integer(operand):
                return self._small(operand)
            case plan.Evaluate(plan.Local(name)):
                return f"((void){self._number(operand)}, deref({name}))"
            case plan.Evaluate() | plan.Operation():
                return f"boxed(s, NUMBER(finite, {self._number(operand)}))"
            case plan.PythonCall():
                return "SIDE_EXIT"
            case plan.Deref(term) if term.name not in self.compounds:
                return term.name if term.name in self.integers else f"deref_rarely({term.name})"
            case plan.Build(name, (first, second)):
                return f"build_two(s, {self.constant(name)}, {self.operand(first)}, {self.operand(second)})"
        return super().operand(operand)

    def key(self, values: Sequence[plan.Operand]) -> str:
        text = "0"
        for each in values:
            function = "add_word_to_key" if self.is_integer(each) else "add_to_key"
            text = f"{function}({text}, {self.operand(each)})"
        return text

    def test(self, test: plan.Test) -> str:
        match test:
            case plan.Compare(operator, left, right, True):
                if self._unboxes_floats and not (self.is_integer(left) and self.is_integer(right)):
                    return f"COMPARE({self._number(left)}, {operator}, {self._number(right)})"
                return f"((int64_t){self._small(left)} {operator} (int64_t){self._small(right)})"
            case plan.Identical(left, right) if self.is_integer(left) or self.is_integer(right):
                return f"({self.operand(left)} == {self.operand(right)})"
            case plan.Identical(left, right):
                return f"are_identical(s, {self.operand(left)}, {self.operand(right)})"
            case plan.IsAwaited():  # what follows evaluates the term, and so takes a side exit
                return "false"
            case plan.PythonTest():
                return "SIDE_EXIT"
        return super().test(test)
