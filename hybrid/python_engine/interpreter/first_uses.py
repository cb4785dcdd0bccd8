"""Finds the goals of a clause that can put a value straight into a new variable's slot.

That saves making the variable, and the occurs check on binding it, which walks the whole value.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from hybrid.language.terms import (
    Term,
    Value,
    Var,
    conjunction,
    conjuncts,
    is_compound,
    occurrences_in,
    variables_of,
)

_DEEPEST = 30  # of nested branches; further in, all variables are made beforehand


class FirstUse(NamedTuple):
    """Stands in a body for `Pattern = Source`, or for `Pattern is Source`."""

    pattern: Value
    source: Value
    evaluates: bool
    variables: list[Var]  # those of the pattern that nothing uses before this goal


class FirstUses:
    def __init__(self, body: Value, known: Collection[Var]) -> None:
        self.variables: set[Var] = set()  # of all the FirstUses
        self._uses = Counter(occurrences_in(body))
        self._seen = set(known)
        self.body = self._branch(body, 0)

    def _branch(self, branch: Value, depth: int) -> Value:
        """A variable that is also used outside the branch must exist even if the branch is not taken."""
        if is_compound(branch, ";", 2) and depth < _DEEPEST:
            return Term(";", *(self._branch(side, depth + 1) for side in branch.args))
        uses = Counter(occurrences_in(branch))
        own = {variable for variable, count in uses.items() if count == self._uses[variable]}
        if is_compound(branch, "->", 2):
            return Term("->", *(self._sequence(side, own, depth) for side in branch.args))
        return self._sequence(branch, own, depth)

    def _sequence(self, goals: Value, own: set[Var], depth: int) -> Value:
        return conjunction([self._goal(goal, own, depth) for goal in conjuncts(goals)])

    def _goal(self, goal: Value, own: set[Var], depth: int) -> Value:
        if is_compound(goal, ";", 2) and depth < _DEEPEST:
            return self._branch(goal, depth + 1)
        variables = variables_of(goal)
        new = [each for each in variables if each in own and each not in self._seen]
        self._seen.update(variables)
        for pattern, source in _readings(goal) if new else ():
            if set(new).isdisjoint(variables_of(source)):
                self.variables.update(new)
                return FirstUse(pattern, source, goal.name == "is", new)
        return goal


def _readings(goal: Value) -> list[tuple[Value, ...]]:
    if is_compound(goal, "=", 2):
        return [goal.args, goal.args[::-1]]
    return [goal.args] if is_compound(goal, "is", 2) and isinstance(goal.args[0], Var) else []
