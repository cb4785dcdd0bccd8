"""Prints the statements of a body as Python."""

from __future__ import annotations

from hybrid.compiler import plan
from hybrid.compiler.source import Lines, continuation_name, kind_name
from hybrid.compiler.to_python.expressions import PythonExpressions, as_tuple


class PythonBodies:
    def __init__(self, handler: plan.Plan, out: Lines, expressions: PythonExpressions) -> None:
        self._plan = handler
        self._out = out
        self._expressions = expressions
        self.looping: plan.Kind | None = None  # posting this kind is a jump to the function's start

    def block(self, block: plan.Block) -> None:
        for statement in block:
            self.statement(statement)

    def statement(self, statement: plan.Statement) -> None:
        out, operand = self._out, self._expressions.operand
        match statement:
            case plan.Let(name, value):
                out.add(f"{name} = {operand(value)}")
            case plan.Fresh(name):
                out.add(f"{name} = fresh(s)")
            case plan.Rely(terms):
                out.add("if f is not None:", f"    rely(s, f, {', '.join(each.name for each in terms)})")
            case plan.Push(continuation, args):
                out.add(f"k = {as_tuple([continuation_name(self._plan, continuation), 'k', 'f', *args])}")
            case plan.Post(kind, args):
                if self.looping and self.looping.number == kind:
                    with out.block("if not s.limited:"):
                        targets = ["cause", *(f"a{position}" for position in range(len(args)))]
                        out.add(f"{', '.join(targets)} = {', '.join(['f', *map(operand, args)])}", "continue")
                post = f"post_{kind_name(self._plan.kinds[kind])}"
                out.add(f"return {as_tuple([post, 'k', 'f', *map(operand, args)])}")
            case plan.Unify(left, right):
                out.add(f"return unify(s, {operand(left)}, {operand(right)}, f, k)")
            case plan.PrologGoal(use, inputs):
                out.add(f"return {as_tuple([f's.session.goals[{use}]', 'k', 'f', *inputs])}")
            case plan.Branch(test, then, otherwise):
                with out.block(f"if {self._expressions.test(test)}:"):
                    self.block(then)
                self.block(otherwise)
            case plan.Fail():
                out.add("return fail(s, f, k)")
            case plan.Proceed():
                out.add("return k")
