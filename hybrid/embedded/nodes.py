"""A part of a rule as the user wrote it. What it means depends on where it stands: see `lowering`."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum, auto

from hybrid.embedded.sites import Site, here
from hybrid.language.terms import Value


class Kind(Enum):
    CONSTANT = auto()
    VARIABLE = auto()
    TERM = auto()
    LIST = auto()
    TUPLE = auto()
    TAIL = auto()  # `*Rest` in a list
    ARITHMETIC = auto()
    EQUALITY = auto()  # `==` or `!=`
    GOAL = auto()  # a term that is a goal wherever it stands, such as `X < Y`
    EITHER = auto()
    PYTHON = auto()  # a call of a Python function
    QUOTE = auto()
    PASSIVE = auto()


@dataclass(frozen=True, eq=False)
class Node:
    kind: Kind
    label: Value = None  # the constant, the name, or the Python function
    parts: tuple[Node, ...] = ()
    is_declared: bool = False  # the handler's own, even if a built-in such as time/1 has its name
    site: Site = field(default_factory=here)
