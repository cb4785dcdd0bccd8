"""Terms and labels as text that fits on a line, however large they are."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from hybrid.language.operators import ARGUMENT_PRIORITY, CHR_OPERATORS, SIDE_PRIORITY, Operators
from hybrid.language.terms import Term, Value, is_compound, make_list
from hybrid.language.writer import write_term
from hybrid.text import escaped, shortened

_ITEMS_SHOWN = 20
_SYMBOLS_SHOWN = 30  # of each argument
_CHARACTERS_SHOWN = 300
_GAP = "..."


def term_text(term: Value, operators: Operators = CHR_OPERATORS) -> str:
    if is_compound(term, "=", 2):
        sides = (write_term(_abridged(side), operators, priority=SIDE_PRIORITY) for side in term.args)
        return " = ".join(map(one_line, sides))
    if type(term) is Term:
        term = Term(term.name, *map(_abridged, term.args))
    return one_line(write_term(term, operators, priority=ARGUMENT_PRIORITY))


def labels_text(labels: Iterable[Hashable]) -> str:
    return listed([one_line(repr(label)) for label in in_order(labels)])


def in_order(labels: Iterable[Hashable]) -> list[Hashable]:
    """Numbers first, by value, then the rest by how they print."""
    return sorted(labels, key=lambda label: (0, label) if isinstance(label, int) else (1, repr(label)))


def listed(items: Sequence[str]) -> str:
    hidden = len(items) - _ITEMS_SHOWN
    return ", ".join(items[:_ITEMS_SHOWN]) + (f" and {hidden:,} more" if hidden > 0 else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def one_line(text: str) -> str:
    """Names of variables, rules and files can hold any character."""
    return escaped(shortened(text, _CHARACTERS_SHOWN))


def _abridged(term: Value) -> Value:
    """The first symbols of a term, which with its shared parts written out might never end."""
    room = _SYMBOLS_SHOWN  # which also bounds the recursion

    def beginning(part: Value) -> Value:
        nonlocal room
        if type(part) is list and part:
            part = make_list(part[:_SYMBOLS_SHOWN])
        room -= 1
        if type(part) is not Term:
            return part
        if room <= 0:
            return _GAP
        return Term(part.name, *map(beginning, part.args[:_CHARACTERS_SHOWN]))

    return beginning(term)
