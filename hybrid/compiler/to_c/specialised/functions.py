"""Prints a kind as a recursive C function, if it only computes one integer from others, as `fib(N, M)` does.

A processor predicts its returns, and no task is pushed. It has no effects. So if it meets anything else, or
goes too deep, the whole call is abandoned and the kind's activation does the work.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from hybrid.compiler import plan
from hybrid.compiler.source import Lines, kind_name
from hybrid.compiler.to_c.expressions import CExpressions
from hybrid.compiler.to_c.specialised.expressions import SpecialisedExpressions


class _NoFunction(Exception):
    pass


def print_functions(
    handler: plan.Plan, out: Lines, general: CExpressions, outputs: Sequence[set[int]]
) -> dict[int, int]:
    """Returns the kinds that got one, each with the position of its output."""
    functions = {kind: min(each) for kind, each in enumerate(outputs) if len(each) == 1}
    while True:
        texts = {kind: _Function(handler, general, functions, kind).lines() for kind in functions}
        if all(texts.values()):
            break
        functions = {kind: at for kind, at in functions.items() if texts[kind]}
    out.add(*(f"{text[0]};" for text in texts.values()), *(line for text in texts.values() for line in text))
    return functions


class _Function:
    def __init__(
        self, handler: plan.Plan, general: CExpressions, functions: Mapping[int, int], kind: int
    ) -> None:
        self._plan = handler
        self._functions = functions
        self._kind = handler.kinds[kind]
        self._out = Lines()
        self._expressions = SpecialisedExpressions(general, unboxes_floats=False)
        self._inputs = [f"a{at}" for at in range(self._kind.arity) if at != functions[kind]]
        self._output = ""  # the rule's name for it

    def lines(self) -> list[str]:
        """The first is its head. There are none if the kind is no function."""
        out = self._out
        parameters = ["Machine *s", "int64_t fuel", "int depth", *(f"Value {each}" for each in self._inputs)]
        out.add(f"static Result function_{kind_name(self._kind)}({', '.join(parameters)})")
        with out.block("{", "}"):
            out.add("if (RARELY(!depth)) goto side_exit;", "again:;")
            out.add(*(f"Value v{at} = a{at};" for at in self._kind.inspected))
            try:
                for occurrence in self._kind.occurrences:
                    self._occurrence(occurrence)
            except _NoFunction:
                return []
            out.add("side_exit: COLD;", "return (Result){0};")
        return out.lines

    def _occurrence(self, occurrence: plan.Occurrence) -> None:
        out, depth = self._out, self._out.depth
        if occurrence.partners or not occurrence.removes_active:
            raise _NoFunction
        self._expressions.integers = {*self._inputs, *(f"v{at}" for at in self._kind.inspected)}
        self._output = ""
        out.open("")
        for step in occurrence.steps:
            match step:
                case plan.Let(name, plan.Local(given)) if given == f"a{self._functions[self._kind.number]}":
                    self._output = name
                case plan.Let(name, value) | plan.ReadNumber(name, value):
                    self._let(name, value)
                case plan.Require(test):
                    out.open(f"if ({self._test(test)})")
                case _:
                    raise _NoFunction
        out.add(f"if (RARELY(--fuel < 0)) fuel = refuel(s, fuel, {occurrence.rule.number});")
        self._block(occurrence.rule.body, set())
        out.close(depth)

    def _block(self, block: plan.Block, new: set[str]) -> None:
        """`new` has the variables that are waiting for the result of a call."""
        out = self._out
        match block:
            case (plan.Rely(), *rest):
                self._block(tuple(rest), new)
            case (plan.Fresh(name), *rest):
                self._block(tuple(rest), new | {name})
            case (plan.Let(name, value), *rest):
                self._let(name, value)
                self._block(tuple(rest), new)
            case (plan.Branch(test, then, otherwise),):
                known = self._expressions.integers
                for opening, side in (f"if ({self._test(test)}) {{", then), ("else {", otherwise):
                    self._expressions.integers = known.copy()
                    with out.block(opening, "}"):
                        self._block(side, new)
            case (plan.Push(continuation), plan.Post() as post) if (result := self._result_of(post)) in new:
                out.add(f"Value {result} = RESULT_OF({self._call(post)});")
                self._expressions.integers.add(result)
                self._block(self._plan.continuations[continuation].body, new - {result})
            case (plan.Post() as post,) if self._result_of(post) == self._output:
                self._last_call(post)
            case (plan.Unify(plan.Local(self._output), value),) | (
                plan.Unify(value, plan.Local(self._output)),
            ):
                out.add(f"return (Result){{{self._integer(value)}, fuel}};")
            case (plan.Fail(),):
                out.add("goto side_exit;")
            case _:
                raise _NoFunction

    def _result_of(self, post: plan.Post) -> str:
        result = post.args[self._functions[post.kind]] if post.kind in self._functions else None
        if not isinstance(result, plan.Local):
            raise _NoFunction
        return result.name

    def _arguments(self, post: plan.Post) -> list[str]:
        return [self._integer(each) for at, each in enumerate(post.args) if at != self._functions[post.kind]]

    def _call(self, post: plan.Post) -> str:
        args = ["s", "fuel", "depth - 1", *self._arguments(post)]
        return f"function_{kind_name(self._plan.kinds[post.kind])}({', '.join(args)})"

    def _last_call(self, post: plan.Post) -> None:
        if post.kind == self._kind.number:
            pairs = zip(self._inputs, self._arguments(post), strict=True)
            self._out.add(*(f"{name} = {value};" for name, value in pairs), "goto again;")
        else:
            self._out.add(f"return {self._call(post)};")

    def _let(self, name: str, value: plan.Operand) -> None:
        self._out.add(f"Value {name} = {self._integer(value)};")
        self._expressions.integers.add(name)

    def _integer(self, operand: plan.Operand) -> str:
        if not self._expressions.is_integer(operand):
            raise _NoFunction
        return self._checked(self._expressions.operand(operand), plan.nodes(operand))

    def _test(self, test: plan.Test) -> str:
        return self._checked(self._expressions.test(test), plan.nodes(test))

    def _checked(self, text: str, parts: Iterable[object]) -> str:
        names = {each.name for each in parts if isinstance(each, plan.Local)}
        if "SIDE_EXIT" in text or not names <= self._expressions.integers:
            raise _NoFunction
        return text
