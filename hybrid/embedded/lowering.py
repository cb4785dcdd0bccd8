"""From what the user wrote to the terms of one rule, clause or directive.

Arithmetic and calls of Python functions inside an argument become goals of their own, just before the
goal that needs their results.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Final

from hybrid.embedded.nodes import Kind, Node
from hybrid.embedded.notation import CONTROL, OPERATOR_NAMES, Role, argument_roles
from hybrid.embedded.sites import here
from hybrid.embedded.variable_names import VariableNames
from hybrid.embedded.vocabulary import function_name
from hybrid.language.terms import (
    NIL,
    PYTHON_TEST,
    PYTHON_VALUE,
    Function,
    Term,
    Value,
    Var,
    atom_or_compound,
    conjunction,
    conjuncts,
    make_chain,
    make_list,
)

_GOAL_KINDS: Final = (Kind.GOAL, Kind.EQUALITY, Kind.EITHER)
_COMPUTED_KINDS: Final = (Kind.ARITHMETIC, Kind.PYTHON)
_MISPLACED: Final = {
    Kind.TAIL: "a variable can be unpacked only at the end of a list, as in [First, *Rest]",
    Kind.PASSIVE: "only a rule's head can be passive",
}


class Lowering:
    def __init__(self) -> None:
        self._variables: dict[Node, Var] = {}
        self._names = VariableNames()
        self._results: list[Var] = []
        self._before: list[Value] = []  # what to compute before the goal at hand
        self.guard_calls: list[Node] = []

    def pattern(self, node: Node) -> Value:
        """A term in a place where nothing can run."""
        for part in _unquoted_parts(node):
            if part.kind in (*_COMPUTED_KINDS, *_GOAL_KINDS):
                raise part.site.error(
                    "a head only matches, so it cannot compute or test: use a variable and a guard, "
                    "or quote(...) to match the term as it is written"
                )
        return self._value(node)

    def guard(self, node: Node) -> Value:
        self.guard_calls += _calls(node)
        return self.goal(node, Role.ASK)

    def goal(self, node: Node, role: Role) -> Value:
        if node.kind in (Kind.LIST, Kind.TUPLE):
            return conjunction(goal for part in node.parts for goal in conjuncts(self.goal(part, role)))
        outer, self._before = self._before, []
        goal = self._single_goal(node, role)
        before, self._before = self._before, outer
        return conjunction([*before, goal])

    def _single_goal(self, node: Node, role: Role) -> Value:
        match node.kind:
            case Kind.TERM | Kind.GOAL:
                return self._call(node, role)
            case Kind.ARITHMETIC if node.label not in OPERATOR_NAMES:  # integer/1 is a function and a test
                return self._call(node, role)
            case Kind.EQUALITY:
                return self._equality(node, role)
            case Kind.EITHER:
                return make_chain(";", [self.goal(part, role) for part in node.parts])
            case Kind.PYTHON:
                call = node.label if role is Role.ASK else _NoneIsSuccess(Function(node.label))
                return Term(PYTHON_TEST, Function(call), *map(self._value, node.parts))
            case Kind.QUOTE:
                return self._value(node)
        site = here() if node.kind is Kind.VARIABLE else node.site  # a variable is made far from its rules
        raise site.error(_MISPLACED.get(node.kind) or _not_a_goal(node))

    def _call(self, node: Node, role: Role) -> Value:
        if node.is_declared:
            return self._value(node)
        name, arity = node.label, len(node.parts)
        args = []
        for part, inner in zip(node.parts, argument_roles(name, arity, role), strict=True):
            if inner is Role.FORMULA:
                args.append(self._formula(part))
            elif inner is Role.VALUE or (
                part.kind in (Kind.VARIABLE, Kind.CONSTANT) and (name, arity) not in CONTROL
            ):
                args.append(self._value(part))
            else:
                known = len(self._results)
                goal = self.goal(part, inner)
                # Without `^`, these two would group their solutions by our own variables.
                hidden = self._results[known:] if name in ("bagof", "setof") else []
                args.append(make_chain("^", [*hidden, goal]))
        return atom_or_compound(name, args)

    def _equality(self, node: Node, role: Role) -> Value:
        left, right = node.parts
        kinds = {left.kind, right.kind}
        if role is Role.TELL and node.label == "==":
            for result, source in ((left, right), (right, left)):
                if source.kind in _COMPUTED_KINDS and result.kind is not Kind.ARITHMETIC:
                    return self._computation(source, self._value(result))
            if Kind.ARITHMETIC not in kinds:
                return Term("=", self._value(left), self._value(right))
        for part in _unquoted_parts(node):
            if part.kind is Kind.VARIABLE and part not in self._variables:
                raise node.site.error(
                    f"nothing has given {part.label} a value, and here `==` and `!=` only compare; "
                    "to give it one, use prolog.unify(...) or prolog.is_(...)"
                )
        if Kind.ARITHMETIC in kinds:
            return Term("=:=" if node.label == "==" else "=\\=", self._formula(left), self._formula(right))
        return Term(node.label, self._value(left), self._value(right))

    def _computation(self, node: Node, result: Value) -> Term:
        if node.kind is Kind.PYTHON:
            return Term(PYTHON_VALUE, Function(node.label), *map(self._value, node.parts), result)
        return Term("is", result, self._formula(node))

    def _formula(self, node: Node) -> Value:
        if node.kind in (Kind.ARITHMETIC, Kind.TERM):
            return atom_or_compound(node.label, [self._formula(part) for part in node.parts])
        if node.kind in _GOAL_KINDS:
            raise node.site.error("expected a number to compute with, found a goal")
        return self._value(node)

    def _value(self, node: Node) -> Value:
        if node.kind in _COMPUTED_KINDS:
            result = self._names.new("Value")
            self._results.append(result)
            self._before.append(self._computation(node, result))
            return result
        if node.kind in _GOAL_KINDS:
            return self.goal(node, Role.ASK)
        return self._structure(node, self._value)

    def _quoted(self, node: Node) -> Value:
        if node.kind is Kind.PYTHON:
            raise node.site.error("a call of a Python function cannot be quoted")
        return self._structure(node, self._quoted)

    def _structure(self, node: Node, lower: Callable[[Node], Value]) -> Value:
        match node.kind:
            case Kind.CONSTANT:
                return str(node.label).lower() if type(node.label) is bool else node.label
            case Kind.VARIABLE:
                if node.label == "_":
                    return Var()
                if node not in self._variables:
                    self._variables[node] = self._names.new(node.label)
                return self._variables[node]
            case Kind.QUOTE:
                return self._quoted(node.parts[0])
            case Kind.LIST if node.parts and node.parts[-1].kind is Kind.TAIL:
                return make_list([lower(part) for part in node.parts[:-1]], lower(node.parts[-1].parts[0]))
            case Kind.LIST:
                return make_list([lower(part) for part in node.parts], NIL)
            case Kind.TUPLE if len(node.parts) < 2:
                raise node.site.error(
                    'a tuple in a term needs two items or more; for one variable, write (X,) = variables("X")'
                )
            case Kind.TUPLE | Kind.EITHER:
                return make_chain(node.label or ",", [lower(part) for part in node.parts])
            case Kind.TAIL | Kind.PASSIVE:
                raise node.site.error(_MISPLACED[node.kind])
        return atom_or_compound(node.label, [lower(part) for part in node.parts])


def _unquoted_parts(node: Node) -> Iterator[Node]:
    yield node
    if node.kind is not Kind.QUOTE:
        for part in node.parts:
            yield from _unquoted_parts(part)


def _calls(node: Node) -> Iterator[Node]:
    """The goals under the control constructs."""
    if node.kind in (Kind.LIST, Kind.TUPLE, Kind.EITHER) or (
        node.kind in (Kind.TERM, Kind.GOAL) and (node.label, len(node.parts)) in CONTROL
    ):
        for part in node.parts:
            yield from _calls(part)
    elif node.kind is Kind.TERM:
        yield node


class _NoneIsSuccess:
    """A body calls a function for its effect, and such a function returns nothing. A class pickles."""

    def __init__(self, function: Function) -> None:
        self._function = function
        self.__name__ = function_name(function.call)

    def __call__(self, *args: object) -> object:
        result = self._function.call(*args)
        return result is None or result


def _not_a_goal(node: Node) -> str:
    if node.kind is Kind.VARIABLE:
        return f"expected a goal, found the variable {node.label}; compare it, or use prolog.call(...)"
    if node.kind is Kind.ARITHMETIC:
        return "expected a goal, found arithmetic; for `&`, `|` and `~` write [a, b], either(a, b), not_(a)"
    if type(node.label) is bool:
        return (
            f"expected a goal, found {node.label}, which Python worked out at once: is there an `is`, or "
            "a function without @function? The constant goals are prolog.true() and prolog.fail()"
        )
    return f"expected a goal, found {node.label!r}; write goals as calls and comparisons, such as X > 0"
