"""One-way matching of terms against patterns, as steps of an occurrence."""

from __future__ import annotations

from collections.abc import Mapping

from hybrid.compiler import plan
from hybrid.compiler.conditions import identical
from hybrid.compiler.reuse import is_flat
from hybrid.compiler.scope import Names
from hybrid.language.terms import Term, Value, Var


class Matcher:
    """Loads and dereferences a term only when a test needs it, since most candidates fail their first."""

    def __init__(self, names: Names, wholes: Mapping[Term, Var] = {}) -> None:
        self.steps: list[plan.Step] = []
        self.found: dict[Var, plan.Operand] = {}  # where each variable of the patterns was first met
        self._names = names
        self._wholes = wholes
        self._values: dict[plan.Operand, plan.Local] = {}

    def know_value(self, term: plan.Operand, value: plan.Local) -> None:
        self._values[term] = value

    def match(self, term: plan.Operand, pattern: Value) -> None:
        todo = [(term, pattern)]
        while todo:
            term, pattern = todo.pop()
            if isinstance(pattern, Var) and pattern not in self.found:
                self.found[pattern] = term
            elif isinstance(pattern, Var) or type(pattern) is not Term or pattern._ground:
                expected = self.value_of(pattern)
                self.steps.append(plan.Require(identical(self._value(term), expected)))
            else:
                compound = self._value(term)
                self.steps.append(plan.Require(plan.HasFunctor(compound, pattern.name, len(pattern.args))))
                if is_flat(pattern) and pattern in self._wholes:
                    self.found[self._wholes[pattern]] = compound
                parts = [(plan.Subterm(compound, at), arg) for at, arg in enumerate(pattern.args)]
                todo.extend(reversed(parts))

    def value_of(self, pattern: Value) -> plan.Operand:
        """The term that a pattern stands for, once all its variables are found."""
        if isinstance(pattern, Var):
            return self.value_of_variable(pattern)
        if type(pattern) is Term and not pattern._ground:
            return plan.Build(pattern.name, tuple(self.value_of(arg) for arg in pattern.args))
        return plan.Constant(pattern)

    def value_of_variable(self, variable: Var) -> plan.Local:
        return self._value(self.found[variable])

    def _value(self, term: plan.Operand) -> plan.Local:
        if term not in self._values:
            self._values[term] = self._let("value", plan.Deref(self.load(term)))
        return self._values[term]

    def load(self, term: plan.Operand) -> plan.Local:
        if isinstance(term, plan.Local):
            return term
        local = self._let("term", term)
        if term in self._values:
            self._values[local] = self._values[term]
        return local

    def _let(self, hint: str, value: plan.Operand) -> plan.Local:
        name = self._names.new(hint)
        self.steps.append(plan.Let(name, value))
        return plan.Local(name)
