"""Tells c/interpreter/linking.c what each predicate is, and assembles its clauses. All stores share it."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from functools import cache, partial
from typing import Any

from hybrid.builtins import definitions
from hybrid.builtins.definitions import Definitions, library_meaning
from hybrid.builtins.registry import BUILTINS
from hybrid.compiler.clauses.instructions import Code
from hybrid.compiler.plan import Plan
from hybrid.language.program import Position
from hybrid.native_engine.assembler import assemble


class _Means(IntEnum):
    CONSTRAINT = 0
    CLAUSES = 1
    FACTS = 2
    BUILT_IN = 3
    PRIMITIVE = 4


class Linker:
    def __init__(self, plan: Plan, instructions: Sequence[str], positions: list[Position | None]) -> None:
        self.plan = plan
        self.definitions = Definitions(plan)
        self.positions = positions  # by the number that the C code knows; 0 is none
        self._numbers: dict[Position | None, int] = {None: 0}
        self._opcodes = {name: number for number, name in enumerate(instructions)}
        self.link = cache(self._link)
        self.assemble_use = cache(lambda number: self._assemble(self.definitions.code_of_use(number)))

    def _link(self, name: str, arity: int, in_library: bool) -> tuple[Any, ...]:
        match meaning := (library_meaning if in_library else self.definitions.meaning)((name, arity)):
            case definitions.Constraint(kind):
                return _Means.CONSTRAINT, kind
            case definitions.Clauses(clauses, counts):
                return (
                    _Means.CLAUSES,
                    cache(partial(self._assemble_clause, clauses)),
                    counts,
                    *meaning.indexed(),
                )
            case definitions.Facts(facts):
                return _Means.FACTS, facts
            case definitions.BuiltIn():
                return _Means.BUILT_IN, *meaning, (name, arity) in BUILTINS
        return (_Means.PRIMITIVE,)

    def _assemble_clause(self, clauses: list[definitions.CompiledClause], number: int) -> object:
        return self._assemble(clauses[number].code)

    def _assemble(self, code: Code) -> object:
        if code.position not in self._numbers:
            self.positions.append(code.position)
            self._numbers[code.position] = self.positions.index(code.position, len(self._numbers))
        return assemble(code, self._numbers[code.position], self._opcodes)
