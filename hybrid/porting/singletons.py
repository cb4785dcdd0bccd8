"""Names for the variables of a rule or clause that draw no warning from SWI-Prolog."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, takewhile
from typing import Final, NamedTuple

from hybrid.embedded.variable_names import VariableNames
from hybrid.language.rules import indicator_of
from hybrid.language.terms import Term, Value, Var, occurrences_in

_NEGATION: Final = -1
_TYPES: Final = ("atom", "number", "atomic", "compound", "callable", "integer", "float", "rational", "string")
_TYPE_TESTS: Final = {(name, 1) for name in ("var", "nonvar", *_TYPES)}


class _Use(NamedTuple):
    goal: Value
    path: tuple[tuple[int, int], ...]  # each disjunction or negation around it: its number, and which branch


class QuietNames:
    """A variable that no run of the goals meets twice is marked with `_`, and no other is."""

    def __init__(self, *bodies: Value) -> None:
        self._names: dict[Var, str] = {}
        self._alone: set[tuple[Var, int]] = set()
        self._first: set[tuple[Var, int]] = set()
        self._goals = list(_goals(bodies))
        uses: dict[Var, list[_Use]] = {}
        for use in self._goals:
            for variable in occurrences_in(use.goal):
                uses.setdefault(variable, []).append(use)
        names = VariableNames()
        for variable, found in uses.items():
            stem = variable.name.lstrip("_")
            if len(found) > 1:
                self._names[variable] = names.new(stem).name
            elif stem[:1].isascii() and stem[:1].isalpha():  # only an ASCII capital after `_` is a mark
                self._names[variable] = names.new(f"_{stem[0].upper()}{stem[1:]}").name
            else:
                self._names[variable] = "_"
            for at, use in enumerate(found):
                if not any(_reaches(earlier, use) for earlier in found[:at]):
                    self._first.add((variable, id(use.goal)))
                    if len(found) > 1 and not any(_reaches(use, later) for later in found[at + 1 :]):
                        self._alone.add((variable, id(use.goal)))

    def name_of(self, variable: Var, goal: Value) -> str:
        is_alone = type(goal) is Term and (variable, id(goal)) in self._alone
        return "_" if is_alone else self._names[variable]

    def has_decided_test(self) -> bool:
        """Whether SWI-Prolog's compiler can tell the outcome of a test, such as var/1 of a new variable."""
        for goal, _ in self._goals:
            is_type_test = indicator_of(goal) in _TYPE_TESTS
            if is_type_test or indicator_of(goal) in (("==", 2), ("\\==", 2)):
                for arg in goal.args:
                    if (arg, id(goal)) in self._first if isinstance(arg, Var) else is_type_test:
                        return True
        return False


def _goals(bodies: tuple[Value, ...]) -> Iterator[_Use]:
    numbers = count()
    todo = [_Use(body, ()) for body in reversed(bodies)]
    while todo:
        goal, path = use = todo.pop()
        match indicator_of(goal):
            case ("," | "->" | "*->", 2):
                todo += _Use(goal.args[1], path), _Use(goal.args[0], path)
            case (";" | "|", 2):
                number = next(numbers)
                todo += (_Use(goal.args[branch], (*path, (number, branch))) for branch in (1, 0))
            case ("\\+", 1):
                todo.append(_Use(goal.args[0], (*path, (next(numbers), _NEGATION))))
            # Under library(chr), the compiler expands these three in place.
            case ("once" | "ignore", 1):
                todo.append(_Use(goal.args[0], path))
            case ("forall", 2):
                inside = (*path, (next(numbers), _NEGATION))
                todo += _Use(goal.args[1], inside), _Use(goal.args[0], inside)
            case _:
                yield use


def _reaches(earlier: _Use, later: _Use) -> bool:
    """Whether the later goal can see what the earlier one binds."""
    pairs = zip(earlier.path, later.path, strict=False)
    shared = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
    left, entered = earlier.path[shared:], later.path[shared:]
    if left and entered and left[0][0] == entered[0][0]:
        return False
    return all(branch != _NEGATION for _, branch in left)
