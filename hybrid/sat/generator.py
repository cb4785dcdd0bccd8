"""Seeded 3-SAT instances in the style of the AIM set (Asahiro, Iwama and Miyano), not that set itself.

An instance starts from clauses whose answer is plain: the empty clause, or a chain of implications that
forces one planted model. Resolution is then run backwards: a clause is replaced by two that resolve to it.
The new clauses imply the old one, so no model is gained, and both are chosen to keep the planted model.
Each instance therefore has exactly one model, or none, by construction.
"""

import random
from collections.abc import Sequence
from typing import TypeVar

from hybrid.errors import UsageError
from hybrid.sat.formula import Clause, Formula

_Item = TypeVar("_Item")

_VARIABLES = 50
_WIDTH = 3
# For each class (clauses per variable, answer), the seeds of its four instances. Any seed gives a correct
# instance, but the cost of search varies widely; these were picked to cover the AIM set's range.
_SEEDS = {
    ("1_6", "yes1"): (64, 92, 89, 71),
    ("1_6", "no"): (147, 134, 140, 155),
    ("2_0", "yes1"): (267, 250, 215, 259),
    ("2_0", "no"): (326, 346, 383, 371),
    ("3_4", "yes1"): (407, 412, 401, 400),
    ("6_0", "yes1"): (532, 514, 524, 511),
}
_RECIPES = {
    f"aim-{_VARIABLES}-{ratio}-{answer}-{number}": (float(ratio.replace("_", ".")), answer == "yes1", seed)
    for (ratio, answer), seeds in _SEEDS.items()
    for number, seed in enumerate(seeds, 1)
}

AIM_NAMES = tuple(_RECIPES)


def generate_aim(name: str) -> Formula:
    """The generated counterpart of an AIM instance with 50 variables, such as "aim-50-1_6-yes1-1"."""
    if name not in _RECIPES:
        raise UsageError(f"no generated instance is called {name!r}; the names are {', '.join(AIM_NAMES)}")
    ratio, satisfiable, seed = _RECIPES[name]
    return generate(round(_VARIABLES * ratio), satisfiable, seed)


def generate(clause_count: int, satisfiable: bool, seed: int) -> Formula:
    """Distinct clauses of three variables each, with exactly one model or with none."""
    builder = _Builder(seed)
    if satisfiable:
        builder.plant_model()
        builder.split_up_to(clause_count)
    else:
        # A small contradiction among unrelated clauses is what backjumping finds and backtracking does not.
        builder.add(())
        builder.split_up_to(clause_count // 3)
        builder.pad_up_to(clause_count)
    return Formula(_VARIABLES, tuple(builder.clauses))


class _Builder:
    def __init__(self, seed: int) -> None:
        # Of the generator's methods, only random() is promised to stay the same across Python versions.
        self.random = random.Random(seed).random
        self.uses = dict.fromkeys(range(1, _VARIABLES + 1), 0)
        self.model: set[int] = set()
        self.clauses: list[Clause] = []

    def add(self, literals: Sequence[int]) -> None:
        self.clauses.append(_ordered(literals))
        for literal in literals:
            self.uses[abs(literal)] += 1

    def remove(self, clause: Clause) -> None:
        self.clauses.remove(clause)
        for literal in clause:
            self.uses[abs(literal)] -= 1

    def plant_model(self) -> None:
        """Force each variable in turn by two of those forced before it."""
        forced: list[int] = []
        for variable in self._shuffled(list(self.uses)):
            literal = self._signed(variable)
            self.add([literal, *(-premise for premise in self._rarest_first(forced)[: _WIDTH - 1])])
            forced.append(literal)
        self.model = set(forced)

    def split_up_to(self, clause_count: int) -> None:
        while len(self.clauses) < clause_count:
            shortest = min(map(len, self.clauses))
            clause = self._choice([clause for clause in self.clauses if len(clause) == shortest])
            halves = self._split(clause)
            if all(map(self._is_acceptable, halves)):
                self.remove(clause)
                for half in halves:
                    self.add(half)

    def pad_up_to(self, clause_count: int) -> None:
        while len(self.clauses) < clause_count:
            clause = _ordered([self._signed(v) for v in self._rarest_first(list(self.uses))[:_WIDTH]])
            if self._is_acceptable(clause):
                self.add(clause)

    def _split(self, clause: Clause) -> tuple[Clause, Clause]:
        """Two clauses whose resolvent is the clause."""
        others = [variable for variable in self.uses if variable not in clause and -variable not in clause]
        pivot = self._signed(self._rarest_first(others)[0])
        literals = self._shuffled(clause)
        return _ordered([*literals[: _WIDTH - 1], pivot]), _ordered([*literals[1 - _WIDTH :], -pivot])

    def _is_acceptable(self, clause: Clause) -> bool:
        return clause not in self.clauses and not (self.model and self.model.isdisjoint(clause))

    def _rarest_first(self, literals: Sequence[int]) -> list[int]:
        """Even use hides the construction; the noise keeps a rejected choice from coming up for ever."""
        return sorted(literals, key=lambda literal: self.uses[abs(literal)] + 2 * self.random())

    def _signed(self, variable: int) -> int:
        return self._choice((variable, -variable))

    def _choice(self, items: Sequence[_Item]) -> _Item:
        return items[int(self.random() * len(items))]

    def _shuffled(self, items: Sequence[_Item]) -> list[_Item]:
        return sorted(items, key=lambda _: self.random())


def _ordered(literals: Sequence[int]) -> Clause:
    return tuple(sorted(literals, key=abs))
