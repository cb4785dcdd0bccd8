"""A handler as it was written: declarations, rules and helper clauses. Every engine starts from this."""

from __future__ import annotations

from dataclasses import dataclass, field

from hybrid.language.terms import Value


@dataclass(frozen=True)
class Position:
    file: str
    line: int
    column: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Declaration:
    """A constraint's name and arity."""

    name: str
    arity: int
    position: Position
    annotations: tuple[Value, ...] = ()  # each argument's mode and type, such as `+int`, if declared


@dataclass(frozen=True)
class Head:
    name: str
    args: tuple[Value, ...]
    removed: bool
    passive: bool = False


@dataclass(frozen=True)
class Rule:
    """Heads are in source order, so kept ones come first. A missing guard is `true`."""

    name: str | None
    heads: tuple[Head, ...]
    guard: Value
    body: Value
    position: Position
    text: str  # the rule in Prolog syntax, for traces, explanations and generated code


@dataclass(frozen=True)
class Clause:
    """A helper clause. A fact has the body `true`."""

    head: Value
    body: Value
    position: Position


@dataclass(frozen=True)
class Program:
    file: str
    constraints: tuple[Declaration, ...]
    rules: tuple[Rule, ...]
    clauses: tuple[Clause, ...] = field(default=())
