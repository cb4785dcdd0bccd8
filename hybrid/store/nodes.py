"""The form in which both engines hand over a derivation. The numbers are in derivation.c too."""

from __future__ import annotations

from enum import IntEnum
from typing import TypeAlias

from hybrid.language.terms import Value

GOAL_NUMBER = -1  # of the kind and the rule that stand for a goal of `Store.run`


class Question(IntEnum):
    """What to derive, and the subjects that each takes."""

    CONFLICT = 0  # none
    CONSTRAINT = 1  # its kind, then a term identical to each of its arguments. The oldest such is meant
    EQUALITY = 2  # two identical terms


class NodeType(IntEnum):
    """With each one's content. Terms are as posted: no bindings are applied, and lists are CONS cells."""

    QUESTION = 0  # none; always the first node
    LABEL = 1  # the label
    JOINT = 2  # none; an input with several labels
    FIRING = 3  # the rule's number; its premises are heads, equations, and causes behind failed branches
    CHECK = 4  # the sides of an equation that bound nothing or clashed, or none for `fail`
    CONSTRAINT = 5  # the kind's number, then the arguments
    EQUATION = 6  # the variable, and what it was bound to


# A type, its content, and the positions of its premises in the list of nodes. A constraint or an equation
# has one premise, or none if it is permanent. A body that reads its own effects makes a cycle.
Node: TypeAlias = tuple[int, tuple[Value, ...], list[int]]
