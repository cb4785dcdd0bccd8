"""`--trace`: each firing as its source rule, with the constraints that it matched put in."""

from __future__ import annotations

import os
import sys

from hybrid.embedded.python_calls import with_calls_named
from hybrid.language.operators import ARGUMENT_PRIORITY, Operators
from hybrid.language.program import Rule
from hybrid.language.terms import Term, Value, Var, conjuncts, make_list, variables_of
from hybrid.language.transform import substitute
from hybrid.language.writer import write_term


class Trace:
    def __init__(self, operators: Operators) -> None:
        self._operators = operators
        self._firings = 0

    def __call__(self, rule: Rule, constraints: list[Term]) -> None:
        if rule.position.in_library:
            return
        self._firings += 1
        place = f"{os.path.basename(rule.position.file)}:{rule.position.line}"
        name = "" if rule.name is None else f"{rule.name} @ "
        sys.stdout.flush()  # to keep the handler's output in its place among these lines
        print(f"[{self._firings}] {place}: {name}{self._instance(rule, constraints)}", file=sys.stderr)

    def _instance(self, rule: Rule, constraints: list[Term]) -> str:
        sides: dict[bool, list[Value]] = {False: [], True: []}
        for head, constraint in zip(rule.heads, constraints, strict=True):
            sides[head.removed].append(constraint)
        heads = " \\ ".join(self._joined(side) for side in sides.values() if side)
        values = _values_in(rule, constraints)
        parts = [rule.body] if rule.guard == "true" else [rule.guard, rule.body]
        right = " | ".join(
            self._joined(conjuncts(substitute(with_calls_named(part), values.__getitem__))) for part in parts
        )
        return f"{heads} {'<=>' if sides[True] else '==>'} {right}"

    def _joined(self, goals: list[Value]) -> str:
        return ", ".join(write_term(goal, self._operators, priority=ARGUMENT_PRIORITY) for goal in goals)


def _values_in(rule: Rule, constraints: list[Term]) -> dict[Var, Value]:
    """The rule's other variables get an underscore, to tell them from the goal's."""
    values = {each: Var("_" + each.name.lstrip("_")) for each in variables_of(rule.guard, rule.body)}
    patterns = [Term(head.name, *head.args) for head in rule.heads]
    todo: list[tuple[Value, Value]] = list(zip(patterns, constraints, strict=True))
    while todo:
        pattern, term = todo.pop()
        if isinstance(pattern, Var):
            values[pattern] = term
        elif type(pattern) is Term:
            todo += zip(pattern.args, (make_list(term) if type(term) is list else term).args, strict=True)
    return values
