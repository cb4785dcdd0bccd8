"""Checks a built-in's arguments, with the errors that SWI-Prolog raises, and shapes its answers."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import Final

from hybrid.builtins.registry import Equations, Outcome
from hybrid.language.arithmetic import at_least
from hybrid.language.cells import Cell
from hybrid.language.inspection import deref, resolve
from hybrid.language.prolog_errors import GoalError, instantiation_error, resource_error, type_error
from hybrid.language.terms import CONS, NIL, Term, Value, is_compound

# What one call may build, so that a slip such as `numlist(1, 1000000000000, L)` cannot fill the memory.
MAX_ITEMS: Final = 5_000_000
MAX_CHARACTERS: Final = 100_000_000


def mismatch(expected: Value, found: Value) -> GoalError:
    """A type error, or an instantiation error if what was found is a variable."""
    return instantiation_error() if type(found) is Cell else type_error(expected, resolve(found))


def integer(term: Value) -> int:
    if type(term) is not int:
        raise mismatch("integer", term)
    return term


def natural(term: Value) -> int:
    return at_least(0, integer(term))


def natural_if_bound(term: Value) -> int | None:
    return None if type(term) is Cell else natural(term)


def atom(term: Value) -> str:
    if type(term) is not str:
        raise mismatch("atom", term)
    return term


def compound(term: Value) -> Term:
    if type(term) is not Term:
        raise mismatch("compound", term)
    return term


def pair(term: Value) -> tuple[Value, Value]:
    if not is_compound(term, "-", 2):
        raise mismatch("pair", term)
    return deref(term.args[0]), deref(term.args[1])


def list_parts(term: Value) -> tuple[list[Value], Value]:
    """The dereferenced items of a list, and what it ends in."""
    items = []
    while type(term) is Term and term.name == CONS and len(term.args) == 2:
        item, term = term.args
        items.append(item.val if type(item) is Cell else item)
        if type(term) is Cell:
            term = term.val
    return items, term


def list_items(term: Value) -> list[Value]:
    items, tail = list_parts(term)
    if tail is not NIL:
        raise mismatch("list", tail if type(tail) is Cell else term)
    return items


def options_in(term: Value) -> dict[str, Value]:
    """The values in a list of `name(Value)` or `name = Value`."""
    options = {}
    for item in list_items(term):
        if type(item) is Cell:
            raise instantiation_error()
        if is_compound(item, "=", 2):
            options[atom(deref(item.args[0]))] = deref(item.args[1])
        elif type(item) is Term:
            options[item.name] = deref(item.args[0])
    return options


def is_set_in(options: dict[str, Value], name: str) -> bool:
    value = options.get(name, "false")
    if value not in ("true", "false", "on", "off"):
        raise mismatch("bool", value)
    return value in ("true", "on")


def few_enough(count: int) -> int:
    if count > MAX_ITEMS:
        raise resource_error(f"one call cannot handle a term of more than {MAX_ITEMS:,} parts")
    return count


def short_enough(length: int) -> int:
    if length > MAX_CHARACTERS:
        raise resource_error(f"one call cannot make a text of more than {MAX_CHARACTERS:,} characters")
    return length


def choices(answers: Iterator[Equations]) -> Outcome:
    """The answers, in a form that leaves no choice point if there is only one."""
    if (first := next(answers, None)) is None:
        return False
    if (second := next(answers, None)) is None:
        return first
    return chain((first, second), answers)


def equation(left: Value, right: Value) -> Term:
    return Term("=", left, right)
