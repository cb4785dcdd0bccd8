"""The instructions that build, match and evaluate the terms of one clause."""

from __future__ import annotations

from collections.abc import Sequence

from hybrid.compiler.clauses.instructions import (
    Apply,
    Build,
    Equate,
    Evaluate,
    Fresh,
    Instruction,
    Match,
    MatchStructure,
    Operand,
    Register,
)
from hybrid.language.arithmetic import FUNCTIONS
from hybrid.language.terms import Term, Value, Var

# Each level of a pattern repeats the code that builds those below it. Deeper ones are built and unified.
_DEEPEST_MATCH = 12
_DEEPEST_FORMULA = 100


def is_open(term: Value) -> bool:
    return type(term) is Term and not term._ground


def _is_operation(term: Value) -> bool:
    return type(term) is Term and (term.name, len(term.args)) in FUNCTIONS


class TermCompiler:
    def __init__(self, parameters: int) -> None:
        self.out: list[Instruction] = []  # where the next instruction goes
        self.count = parameters  # of registers
        self.defined: set[Var] = set()  # the variables whose registers are set at this point
        self._registers: dict[Var, Register] = {}

    def temporary(self) -> Register:
        self.count += 1
        return Register(self.count - 1)

    def is_new(self, term: Value) -> bool:
        return isinstance(term, Var) and term not in self.defined

    def define(self, variable: Var) -> Register:
        """The register that the next instruction must set."""
        self.defined.add(variable)
        if variable not in self._registers:
            self._registers[variable] = self.temporary()
        return self._registers[variable]

    def operand(self, term: Value, into: Var | None = None) -> Operand:
        """Builds the term, without recursion. A compound goes straight to the register of `into`."""
        results: list[Operand] = []
        todo = [(term, False)]
        while todo:
            term, has_parts = todo.pop()
            if has_parts:
                target = self.define(into) if into and not todo else self.temporary()
                self.out.append(Build(target, term.name, tuple(results[-len(term.args) :])))
                results[-len(term.args) :] = [target]
            elif is_open(term):
                todo += [(term, True), *((arg, False) for arg in reversed(term.args))]
            elif isinstance(term, Var):
                if self.is_new(term):
                    self.out.append(Fresh(self.define(term)))
                results.append(self._registers[term])
            else:
                results.append(term)
        return results[0]

    def operands(self, terms: Sequence[Value]) -> tuple[Operand, ...]:
        return tuple(map(self.operand, terms))

    def head(self, patterns: Sequence[Value]) -> None:
        """A variable that is first met as a whole argument stays in that argument's register."""
        others = []
        for at, pattern in enumerate(patterns):
            if self.is_new(pattern):
                self._registers[pattern] = Register(at)
                self.defined.add(pattern)
            else:
                others.append((Register(at), pattern))
        for source, pattern in others:
            self.match(source, pattern)

    def match(self, source: Register, pattern: Value, depth: int = 0) -> None:
        if not is_open(pattern) or depth == _DEEPEST_MATCH:
            other = self.operand(pattern)
            self.out.append(Match(source, other))
            return
        out, before = self.out, set(self.defined)
        building = self.out = []
        whole = self.operand(pattern)
        building.append(Equate(source, whole))
        matching = self.out = []
        self.defined = before
        parts = [
            (self.define(arg), None) if self.is_new(arg) else (self.temporary(), arg) for arg in pattern.args
        ]
        for target, part in parts:
            if part is not None:
                self.match(target, part, depth + 1)
        self.out = out
        out.append(MatchStructure(source, pattern.name, tuple(each for each, _ in parts), matching, building))

    def evaluation(self, formula: Value, into: Var | None) -> Register:
        """The right side of `is`."""
        if _is_operation(formula):
            args = self.arithmetic_operands(formula.args, "is")
            target = self.define(into) if into else self.temporary()
            self.out.append(Apply(target, formula.name, args, "is"))
        else:
            source = self.operand(formula)
            target = self.define(into) if into else self.temporary()
            self.out.append(Evaluate(target, source, "is"))
        return target

    def arithmetic_operands(
        self, formulas: Sequence[Value], culprit: str, depth: int = 0
    ) -> tuple[Operand, ...]:
        """From right to left, which decides between two errors. Those that come last are left as terms."""
        operands: list[Operand] = []
        for at in reversed(range(len(formulas))):
            formula = formulas[at]
            if _is_operation(formula) and depth < _DEEPEST_FORMULA:
                args = self.arithmetic_operands(formula.args, culprit, depth + 1)
                operands.append(self.temporary())
                self.out.append(Apply(operands[-1], formula.name, args, culprit))
            elif type(formula) not in (int, float) and any(map(_is_operation, formulas[:at])):
                source = self.operand(formula)
                operands.append(self.temporary())
                self.out.append(Evaluate(operands[-1], source, culprit))
            else:
                operands.append(self.operand(formula))
        return tuple(reversed(operands))
