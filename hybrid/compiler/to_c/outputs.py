"""Finds the outputs of kinds and continuations: arguments that no rule looks at, and that some body binds.

In `fib(N, M) <=> A is N - 1, B is N - 2, fib(A, X), fib(B, Y), M is X + Y` the second argument is one.
Specialised code passes a hole for it where it can. A wrong guess costs only a test.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from hybrid.compiler import plan


class Outputs:
    def __init__(self, handler: plan.Plan) -> None:
        self.of_kinds: list[set[int]] = [set() for _ in handler.kinds]
        self.of_continuations: list[set[int]] = [set() for _ in handler.continuations]
        while True:
            before = [*self.of_kinds, *self.of_continuations]
            for number, continuation in reversed([*enumerate(handler.continuations)]):
                bound = set(self.bound_by(continuation.body))
                self.of_continuations[number] = {
                    at for at, name in enumerate(continuation.parameters) if name in bound
                }
            self.of_kinds = [set(self._of_kind(kind)).difference(kind.watched) for kind in handler.kinds]
            if before == [*self.of_kinds, *self.of_continuations]:
                return

    def _of_kind(self, kind: plan.Kind) -> Iterator[int]:
        positions: dict[plan.Operand, int] = {plan.Local(f"a{at}"): at for at in range(kind.arity)}
        for occurrence in kind.occurrences:
            bound = set(self.bound_by(occurrence.rule.body) if occurrence.removes_active else ())
            for step in occurrence.steps:
                match step:
                    case plan.Let(name, plan.Local() as value) if name in bound and value in positions:
                        yield positions[value]

    def bound_by(self, statements: Sequence[plan.Statement]) -> Iterator[str]:
        """The locals that are a side of an equation, or are passed on as outputs."""
        for statement in statements:
            operands: Sequence[plan.Operand] = ()
            match statement:
                case plan.Branch(_, then, otherwise):
                    yield from self.bound_by(then + otherwise)
                case plan.Push(continuation, args):
                    yield from (args[at] for at in self.of_continuations[continuation])
                case plan.Post(kind, args):
                    operands = [args[at] for at in self.of_kinds[kind]]
                case plan.Unify(left, right):
                    operands = left, right
            yield from (each.name for each in operands if isinstance(each, plan.Local))
