"""What Python's operators and names stand for in a rule. Porting reads the same tables backwards."""

from __future__ import annotations

from enum import Enum, auto
from keyword import iskeyword
from typing import Final

# Python's `//` rounds down, as `div` does; Prolog's own `//` rounds towards zero.
BINARY: Final = {
    **{symbol: symbol for symbol in ("+", "-", "*", "/", "**", "<<", ">>")},
    **{"//": "div", "%": "mod", "&": "/\\", "|": "\\/", "^": "xor"},
}
UNARY: Final = {"-": "-", "+": "+", "~": "\\", "abs": "abs"}
OPERATOR_NAMES: Final = frozenset({*BINARY.values(), *UNARY.values()})
ORDERINGS: Final = {"<": "<", ">": ">", "<=": "=<", ">=": ">="}

# Attributes of `prolog` for the built-ins whose names are symbols.
ALIASES: Final = {
    "unify": "=",
    "cannot_unify": "\\=",
    "identical": "==",
    "same_number": "=:=",
    "different_number": "=\\=",
    "univ": "=..",
    "quotient": "//",
    "cut": "!",
}


class Role(Enum):
    """What a place in a rule is for."""

    VALUE = auto()  # a term; arithmetic in it is computed before the goal
    FORMULA = auto()  # arithmetic that the goal itself computes
    ASK = auto()  # a goal in which `==` compares
    TELL = auto()  # a goal in which `==` makes equal
    GOAL = auto()  # a goal that asks or tells as the one around it does


_VALUE, _FORMULA, _ASK, _GOAL = Role.VALUE, Role.FORMULA, Role.ASK, Role.GOAL
CONTROL: Final[dict[tuple[str, int], tuple[Role, ...]]] = {
    (",", 2): (_GOAL, _GOAL),
    (";", 2): (_GOAL, _GOAL),
    ("|", 2): (_GOAL, _GOAL),
    ("->", 2): (_ASK, _GOAL),
    ("*->", 2): (_ASK, _GOAL),
    ("\\+", 1): (_ASK,),
}
_ROLES: Final[dict[tuple[str, int], tuple[Role, ...]]] = {
    **CONTROL,
    **{(name, 2): (_FORMULA, _FORMULA) for name in (*ORDERINGS.values(), "=:=", "=\\=")},
    **{(name, 1): (_GOAL,) for name in ("call", "once", "ignore", "time", "initialization")},
    **{(name, 3): (_VALUE, _GOAL, _VALUE) for name in ("findall", "bagof", "setof", "aggregate_all")},
    ("findall", 4): (_VALUE, _GOAL, _VALUE, _VALUE),
    ("is", 2): (_VALUE, _FORMULA),
    ("not", 1): (_ASK,),
    ("forall", 2): (_ASK, _GOAL),
    ("catch", 3): (_GOAL, _VALUE, _GOAL),
    ("^", 2): (_VALUE, _GOAL),
    (":", 2): (_VALUE, _GOAL),
}


def argument_roles(name: str, arity: int, outer: Role) -> list[Role]:
    """The role of each argument of a goal that itself asks or tells."""
    roles = _ROLES.get((name, arity), (_VALUE,) * arity)
    return [outer if role is _GOAL else role for role in roles]


def builtin_name(attribute: str) -> str:
    """The name that `prolog.attribute` calls."""
    if attribute.endswith("_") and iskeyword(attribute[:-1]):
        return attribute[:-1]
    return ALIASES.get(attribute, attribute)
