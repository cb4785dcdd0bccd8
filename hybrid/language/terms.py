"""Terms: int, float, str (an atom), String, PythonValue, Var and Term.

Inside the system a list is a chain of CONS cells that ends in NIL. Users write and receive Python
lists instead, and values without a PythonValue around them; the store converts at its boundary.
Terms can be millions of cells deep, so nothing here recurses.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, Final, TypeAlias

from hybrid.language.pickling import reduced_function, reduced_term
from hybrid.language.python_values import FalseAtom, PythonValue, as_constant

# Any term. Hot paths narrow it with `type(x) is ...` on values just computed, which a union defeats.
Value: TypeAlias = Any

CONS: Final = "[|]"


class Var:
    """A logical variable. Two variables are the same only if they are the same object."""

    __slots__ = ("name",)

    def __init__(self, name: str = "_") -> None:
        self.name = name

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[object, ...]:
        """The copy belongs to no store. Within one pickle, the same variables stay the same."""
        return Var, (str(self.name),)


class Nil:
    """The empty list, which is not the atom '[]'."""

    __slots__ = ()

    def __repr__(self) -> str:
        return "[]"

    def __reduce__(self) -> str:
        return "NIL"


NIL: Final = Nil()


@dataclass(frozen=True, slots=True)
class String:
    """A Prolog string, written in double quotes."""

    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, slots=True)
class Function:
    """A Python function inside a rule. It is the first argument of a PYTHON_TEST or PYTHON_VALUE goal."""

    call: Callable[..., Any]

    def __reduce__(self) -> tuple[object, ...]:
        return reduced_function(Function, self.call)


PYTHON_TEST: Final = "$python_test"  # (F, Args...) succeeds if F(Args...) is true
PYTHON_VALUE: Final = "$python_value"  # (F, Args..., Result) unifies Result with F(Args...)

ATOMIC_TYPES: Final = frozenset({int, float, str, Nil, String, Function, PythonValue})


class Term:
    """A compound term: `Term("f", 1, x)` is f(1, X)."""

    __slots__ = ("_ground", "_level", "args", "name")

    def __init__(self, name: str, *args: Value) -> None:
        self.name = name
        self.args = args
        # True only if nothing below is a variable or a Python list, so that traversals can stop here.
        self._ground = True
        for arg in args:
            if type(arg) not in ATOMIC_TYPES and not (type(arg) is Term and arg._ground and arg.args):
                self._ground = False
                self._level = inf  # see python_engine/occurs_check.py
                break

    def __eq__(self, other: object) -> bool:
        if type(other) is not Term:
            return NotImplemented
        return all(mine == theirs for mine, theirs in zip(_symbols(self), _symbols(other), strict=False))

    def __hash__(self) -> int:
        return hash(tuple(_symbols(self)))

    def __repr__(self) -> str:
        from hybrid.language.writer import write_term  # the writer imports this module

        return write_term(self)

    def __reduce__(self) -> tuple[object, ...]:
        return reduced_term(Term, self)


def _symbols(term: Value) -> Iterator[object]:
    """The term in prefix notation, with 1 and 1.0 kept apart."""
    todo = [term]
    while todo:
        term = todo.pop()
        if type(term) is list:
            todo.append(make_list(term))
        elif type(term) is Term:
            yield term.name, len(term.args)
            todo.extend(reversed(term.args))
        elif type(term) is bool or type(term) is FalseAtom:
            yield as_constant(term), str
        else:
            yield term, type(term)


def make_list(items: Iterable[Value], tail: Value = NIL) -> Value:
    """The chain of CONS cells that holds the items."""
    for item in reversed(list(items)):
        tail = Term(CONS, item, tail)
    return tail


def atom_or_compound(name: str, args: Sequence[Value]) -> Value:
    return Term(name, *args) if args else name


def is_compound(term: Value, name: str, arity: int) -> bool:
    return type(term) is Term and term.name == name and len(term.args) == arity


def split_list(term: Value) -> tuple[list[Value], Value]:
    """The items of a chain of CONS cells, and what it ends in: NIL for a proper list."""
    items = []
    while is_compound(term, CONS, 2):
        items.append(term.args[0])
        term = term.args[1]
    return items, term


def conjuncts(term: Value) -> list[Value]:
    """The goals of `A, B, ...`, however it is bracketed."""
    goals, todo = [], [term]
    while todo:
        term = todo.pop()
        if is_compound(term, ",", 2):
            todo.extend(reversed(term.args))
        else:
            goals.append(term)
    return goals


def conjunction(goals: Iterable[Value]) -> Value:
    """`A, B, ...`, or `true` for no goals."""
    return make_chain(",", list(goals) or ["true"])


def make_chain(operator: str, items: Sequence[Value]) -> Value:
    """One item or more, joined by an operator that groups to the right, as in `a ; b ; c`."""
    *earlier, joined = items
    for item in reversed(earlier):
        joined = Term(operator, item, joined)
    return joined


def split_chain(operator: str, term: Value) -> list[Value]:
    """The items that `make_chain` would join to make the term."""
    items = []
    while is_compound(term, operator, 2):
        items.append(term.args[0])
        term = term.args[1]
    return [*items, term]


def variables_of(*terms: Value) -> list[Var]:
    """The variables written in the terms, each once, from left to right."""
    return list(dict.fromkeys(occurrences_in(*terms)))


def occurrences_in(*terms: Value) -> Iterator[Var]:
    """Each variable, as often as it is written, from left to right. Bindings are not followed."""
    todo = list(reversed(terms))
    while todo:
        term = todo.pop()
        if isinstance(term, Var):
            yield term
        elif type(term) is list:
            todo.extend(reversed(term))
        elif type(term) is Term and not term._ground:
            todo.extend(reversed(term.args))
