"""Guesses what arguments hold, for specialised code. It tests each guess, so a wrong one only costs time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from hybrid.compiler import plan
from hybrid.language.terms import Term

_INTEGER_MODES = [Term("+", name) for name in ("int", "natural", "dense_int")]


def copies_in(occurrence: plan.Occurrence) -> dict[str, int]:
    """The locals that hold an argument of the active constraint, or its value, each with its position."""
    arity = len(occurrence.rule.source.heads[occurrence.head].args)
    copies = {f"{letter}{at}": at for letter in "av" for at in range(arity)}
    for node in plan.nodes(occurrence.steps):
        match node:
            case plan.Let(name, plan.Local(original)) if original in copies:
                copies[name] = copies[original]
    return copies


def integer_arguments(handler: plan.Plan, *, expects_floats: bool) -> list[set[int]]:
    """For each kind, those that are declared so or evaluated, unless a rule expects or posts another term."""
    found: list[set[int]] = [set() for _ in handler.declared_kinds]
    others: list[set[int]] = [set() for _ in handler.declared_kinds]
    for each in handler.program.constraints:
        declared = (at for at, mode in enumerate(each.annotations) if mode in _INTEGER_MODES)
        found[handler.kind_numbers[each.name, each.arity]].update(declared)
    for body in handler.bodies():
        new = {each.name for each in plan.nodes(body) if isinstance(each, plan.Fresh)}
        for post in (each for each in plan.nodes(body) if isinstance(each, plan.Post)):
            others[post.kind].update(at for at, arg in enumerate(post.args) if _is_no_integer(arg, new))
    for kind in handler.declared_kinds:
        for occurrence in kind.occurrences:
            copies = copies_in(occurrence)
            for name, is_integer in _expectations(occurrence.steps, *handler.bodies_of(occurrence.rule)):
                if name in copies and not (is_integer and expects_floats):
                    (found if is_integer else others)[kind.number].add(copies[name])
    return [mine - excluded for mine, excluded in zip(found, others, strict=True)]


def _is_no_integer(operand: plan.Operand, new_variables: set[str]) -> bool:
    match operand:
        case plan.Local(name):
            return name in new_variables
        case plan.Constant(value):
            return type(value) is not int
    return True


def _expectations(*code: object) -> Iterator[tuple[str, bool]]:
    """Locals, each with whether the rule takes it for an integer."""
    for node in plan.nodes(*code):
        match node:
            case plan.ReadNumber(_, plan.Local(name)) | plan.Evaluate(plan.Local(name)):
                yield name, True
            case plan.IsConstant(plan.Local(name) | plan.Deref(plan.Local(name)), value):
                yield from [] if type(value) is int else [(name, False)]
            case plan.HasFunctor(term) | plan.TypeTest(_, term) if node[0] != plan.HAS_NO_VARIABLE:
                yield from ((each.name, False) for each in plan.nodes(term) if isinstance(each, plan.Local))


def compounds_in(kind: plan.Kind) -> set[str]:
    """The locals whose values some occurrence matches with a compound."""
    parts = [*plan.nodes(*(each.steps for each in kind.occurrences))]
    terms = {f"v{at}": f"a{at}" for at in range(kind.arity)}
    for node in parts:
        match node:
            case plan.Let(name, plan.Deref(term)):
                terms[name] = term.name
    matched = (each.term for each in parts if isinstance(each, plan.HasFunctor))
    return {terms.get(each.name, each.name) for each in matched if isinstance(each, plan.Local)}


class Outputs:
    """The arguments of kinds and continuations that no rule looks at, and that some body binds.

    In `fib(N, M) <=> A is N - 1, B is N - 2, fib(A, X), fib(B, Y), M is X + Y` the second is one.
    """

    def __init__(self, handler: plan.Plan, integers: Sequence[set[int]]) -> None:
        self.of_kinds: list[set[int]] = [set() for _ in handler.declared_kinds]
        self.of_continuations: list[set[int]] = [set() for _ in handler.continuations]
        while True:
            before = [*self.of_kinds, *self.of_continuations]
            for number, continuation in reversed([*enumerate(handler.continuations)]):
                bound = set(self.bound_by(continuation.body))
                self.of_continuations[number] = {
                    at for at, name in enumerate(continuation.parameters) if name in bound
                }
            self.of_kinds = [
                set(self._of_kind(kind)).difference(kind.watched, integers[kind.number])
                for kind in handler.declared_kinds
            ]
            if before == [*self.of_kinds, *self.of_continuations]:
                return

    def _of_kind(self, kind: plan.Kind) -> Iterator[int]:
        for occurrence in kind.occurrences:
            if occurrence.removes_active:
                copies = copies_in(occurrence)
                yield from (copies[name] for name in self.bound_by(occurrence.rule.body) if name in copies)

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
