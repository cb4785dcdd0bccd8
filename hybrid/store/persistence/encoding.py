"""Terms and labels as JSON. Reading them imports no module and runs no code of a class.

A text is a list of nodes, each `[tag, *parts]`. The last is the list of all the values. A part is a JSON
scalar, or `[n]` for the nth node. So a term of any depth is flat, and what is shared is written once:

    ["order", Decimal("9.50")]  is  [["decimal", "9.50"], ["list", "order", [0]]]
"""

from __future__ import annotations

import dataclasses
import json
import math
import sys
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from enum import Enum, Flag
from fractions import Fraction
from functools import partial, reduce
from typing import Any, Final, NamedTuple
from uuid import UUID
from zoneinfo import ZoneInfo

from hybrid.errors import UsageError
from hybrid.language.python_values import FalseAtom
from hybrid.language.terms import String, Term, Value, Var
from hybrid.language.transform import Parts, transform

_dumps: Final = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_CLOCK: Final = ("hour", "minute", "second", "microsecond", "tzinfo", "fold")


class Unreadable(Exception):
    """Why this program cannot make a value again."""


class Codec(NamedTuple):
    tag: str
    parts_of: Callable[[Any], Sequence[Any]]
    build: Callable[..., Any]


def _fields(*names: str) -> Callable[[Any], Sequence[Any]]:
    return lambda value: [getattr(value, name) for name in names]


def _with_fold(kind: type[datetime | time], *parts: Any) -> datetime | time:
    return kind(*parts[:-1], fold=parts[-1])


def _zone_key(zone: ZoneInfo) -> Sequence[str]:
    if zone.key is None:
        raise UsageError("a time zone that was read from a file has no name to store")
    return [zone.key]


_CODECS: Final[dict[type, Codec]] = {
    # These three only where JSON's own would not come back exactly.
    int: Codec("int", lambda number: [hex(number)], partial(int, base=16)),
    float: Codec("float", lambda number: [number.hex()], float.fromhex),
    str: Codec("str", lambda text: [*map(ord, text)], lambda *codes: "".join(map(chr, codes))),
    list: Codec("list", list, lambda *items: list(items)),
    Term: Codec("term", lambda term: [term.name, *term.args], Term),
    String: Codec("string", _fields("text"), String),
    tuple: Codec("tuple", list, lambda *items: items),
    frozenset: Codec("frozenset", list, lambda *items: frozenset(items)),
    bytes: Codec("bytes", lambda data: [data.hex()], bytes.fromhex),
    range: Codec("range", _fields("start", "stop", "step"), range),
    complex: Codec("complex", _fields("real", "imag"), complex),
    Decimal: Codec("decimal", lambda number: [str(number)], Decimal),
    Fraction: Codec("fraction", _fields("numerator", "denominator"), Fraction),
    UUID: Codec("uuid", lambda value: [str(value)], UUID),
    date: Codec("date", lambda day: [day.isoformat()], date.fromisoformat),
    time: Codec("time", _fields(*_CLOCK), partial(_with_fold, time)),
    datetime: Codec("datetime", _fields("year", "month", "day", *_CLOCK), partial(_with_fold, datetime)),
    timedelta: Codec("timedelta", _fields("days", "seconds", "microseconds"), timedelta),
    timezone: Codec("timezone", lambda zone: zone.__getinitargs__(), timezone),
    ZoneInfo: Codec("zone", _zone_key, ZoneInfo),
}


def encode(values: Sequence[Value], parts_of_variable: Callable[[Var], Sequence[Any]]) -> str:
    """Raises UsageError for a value that a file cannot hold."""
    nodes: list[list[Any]] = []

    def enter(tag: str, parts: list[Any]) -> list[int]:
        nodes.append([tag, *parts])
        return [len(nodes) - 1]

    alive = []  # `transform` knows what it has met by its id

    def parts(value: Value) -> Parts:
        if _is_scalar(value):
            return None, value
        tag, content = ("variable", parts_of_variable(value)) if isinstance(value, Var) else _node_for(value)
        alive.append(content)
        return (
            (None, enter(tag, [*content]))
            if all(map(_is_scalar, content))
            else (partial(enter, tag), content)
        )

    transform(list(values), parts)
    return _dumps(nodes)


def _is_scalar(value: Value) -> bool:
    kind = type(value)
    if kind is str:
        return value.isascii() or not any("\ud800" <= each <= "\udfff" for each in value)
    if kind is int:
        return bool(value.bit_length() < 64)
    return math.isfinite(value) if kind is float else value is None or kind is bool or kind is FalseAtom


def _node_for(value: Value) -> tuple[str, Sequence[Any]]:
    kind = type(value)
    if codec := _CODECS.get(kind):
        return codec.tag, codec.parts_of(value)
    tag = _tag_of_class(kind)
    if tag is None:
        raise UsageError(
            f"a file cannot hold a {kind.__name__}; it holds numbers, dates, enums, dataclasses and the like"
        )
    if _class_named(kind.__module__, kind.__qualname__) is not kind:
        raise UsageError(f"a file names the class {kind.__qualname__}, so define that at the top of a module")
    if tag == "enum":
        content = [value.value if isinstance(value, Flag) else value.name]
    else:
        content = [part for name in _defaults_of(kind) for part in (name, getattr(value, name))]
    return tag, [kind.__module__, kind.__qualname__, *content]


def _tag_of_class(kind: Any) -> str | None:
    if not isinstance(kind, type):
        return None
    if issubclass(kind, Enum):
        return "enum"
    if issubclass(kind, tuple) and hasattr(kind, "_fields"):
        return "namedtuple"
    parameters = getattr(kind, "__dataclass_params__", None)
    return "dataclass" if parameters and parameters.frozen and parameters.eq else None


def _defaults_of(kind: Any) -> dict[str, Any]:
    """Each field of a dataclass or a named tuple, with its default or else MISSING."""
    if issubclass(kind, tuple):
        kind_of_tuple: Any = kind
        return dict.fromkeys(kind_of_tuple._fields, dataclasses.MISSING) | dict(kind_of_tuple._field_defaults)
    return {field.name: field.default for field in dataclasses.fields(kind)}


def _class_named(module: str, name: str) -> Any:
    def member(owner: Any, part: str) -> Any:
        return getattr(owner, "__dict__", {}).get(part)

    return reduce(member, name.split("."), sys.modules.get(module))


def _instance(tag: str, module: str, name: str, *content: Any) -> Any:
    kind = _class_named(module, name)
    if _tag_of_class(kind) != tag:
        raise Unreadable(f"it holds the {tag} {module}.{name}, which is not defined here: import that first")
    if tag == "enum":
        try:
            return kind(*content) if issubclass(kind, Flag) else kind[content[0]]
        except (KeyError, ValueError):
            raise Unreadable(f"it holds {content[0]!r}, which the enum {name} no longer has") from None
    defaults = _defaults_of(kind)
    fields = defaults | dict(zip(content[::2], content[1::2], strict=True))
    if odd := [key for key in fields if key not in defaults or fields[key] is dataclasses.MISSING]:
        raise Unreadable(f"the field {odd[0]} of {name} has been dropped, or added without a default")
    if tag == "namedtuple":
        return tuple.__new__(kind, fields.values())
    value = object.__new__(kind)
    for field, part in fields.items():
        object.__setattr__(value, field, part)
    return value


_BUILDERS: Final[dict[str, Callable[..., Any]]] = {
    **{codec.tag: codec.build for codec in _CODECS.values()},
    **{tag: partial(_instance, tag) for tag in ("enum", "namedtuple", "dataclass")},
}


def decode(text: str, variable_for: Callable[..., Var]) -> list[Value]:
    """Raises Unreadable."""
    values: list[Any] = []
    try:
        for tag, *parts in json.loads(text):
            build = variable_for if tag == "variable" else _BUILDERS[tag]
            values.append(build(*[values[part[0]] if type(part) is list else part for part in parts]))
        return list(values[-1])
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise Unreadable(f"a value in it cannot be read ({type(error).__name__}: {error})") from None
