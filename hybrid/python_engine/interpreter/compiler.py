"""Turns the term of a goal into a function."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from hybrid.language.arithmetic import COMPARISONS
from hybrid.language.cells import Cell
from hybrid.language.inspection import resolve
from hybrid.language.program import Position
from hybrid.language.prolog_errors import GoalError, type_error
from hybrid.language.terms import NIL, Term, Value, Var, is_compound
from hybrid.python_engine.interpreter import control
from hybrid.python_engine.interpreter.control import Goal
from hybrid.python_engine.interpreter.first_uses import FirstUse
from hybrid.python_engine.interpreter.formulas import Computation, comparison, value_of
from hybrid.python_engine.interpreter.procedures import Indicator, Procedure
from hybrid.python_engine.interpreter.templates import Literal, Template
from hybrid.python_engine.records import Claim

Lookup: TypeAlias = Callable[[Indicator], Procedure | None]  # None for a construct that keeps its meaning

# Which arguments of the constructs that are compiled here are goals.
CONSTRUCTS: dict[Indicator, tuple[int, ...]] = {
    **{(name, 0): () for name in ("true", "otherwise", "fail", "false", "!")},
    **{(name, 2): (0, 1) for name in (",", ";", "|", "->", "*->", "forall")},
    **{(name, 1): (0,) for name in ("\\+", "not", "once", "ignore")},
    (":", 2): (1,),
    ("findall", 3): (1,),
    ("findall", 4): (1,),
    ("catch", 3): (0, 2),
}


@dataclass
class GoalCompiler:
    lookup: Lookup
    terms: Literal
    position: Position | None = None
    inner_lookup: Lookup | None = None  # if it differs for the goals inside findall/3 and its like
    claims: list[Claim] = field(default_factory=list)  # the bindings that were followed

    def compile(self, goal: Value) -> Goal:
        """Conjunctions and disjunctions may be of any length, so their right sides are taken in a loop."""
        pending: list[tuple[str, Value]] = []
        goal = self._deref(goal)
        while type(goal) is Term and len(goal.args) == 2 and goal.name in (",", ";", "|"):
            left, right = map(self._deref, goal.args)
            if goal.name == "," and is_compound(left, ",", 2):
                goal = Term(",", left.args[0], Term(",", left.args[1], right))
            else:
                pending.append((goal.name, left))
                goal = right
        compiled = self._single(goal)
        for operator, left in reversed(pending):
            compiled = self._joined(operator, left, compiled)
        return compiled

    def _deref(self, term: Value) -> Value:
        if type(term) is not Cell or type(term.val) is Cell:
            return term
        self.claims.append((term, None))
        return term.val

    def _joined(self, operator: str, left: Value, right: Goal) -> Goal:
        if operator == ",":
            return control.conjunction(self.compile(left), right)
        if is_compound(left, "->", 2) or is_compound(left, "*->", 2):
            if holds := self._comparison(left.args[0]):
                return control.branch(holds, self.compile(left.args[1]), right)
            condition, then = map(self.compile, left.args)
            return control.if_then_else(condition, then, right, soft=left.name == "*->")
        return control.disjunction(self.compile(left), right)

    def _single(self, goal: Value) -> Goal:
        if type(goal) is FirstUse:
            return self._first_use(goal)
        if isinstance(goal, Var):
            return self._call("call", (goal,))
        if type(goal) not in (str, Term):
            raise type_error("callable", resolve(goal))
        if holds := self._comparison(goal):
            return control.test(holds)
        if is_compound(goal, "is", 2) and isinstance(self.terms, Template):
            value = value_of(goal.args[1], self.terms, self.position)
            return control.evaluation(self.terms.builder(goal.args[0]), value)
        name, args = (goal, ()) if type(goal) is str else (goal.name, goal.args)
        return self._call(name, args)

    def _first_use(self, use: FirstUse) -> Goal:
        assert isinstance(self.terms, Template)
        if use.evaluates:
            value = value_of(use.source, self.terms, self.position)
            return control.assignment(self.terms.slot(use.pattern), value)
        source = self.terms.builder(use.source)
        return control.matching(source, *self.terms.filler(use.pattern, use.variables))

    def _comparison(self, goal: Value) -> Computation | None:
        """A goal that was made at run time runs once, so its arithmetic is not worth compiling."""
        compares = type(goal) is Term and len(goal.args) == 2 and goal.name in COMPARISONS
        if compares and isinstance(self.terms, Template):
            return comparison(goal, self.terms, self.position)
        return None

    def _call(self, name: str, args: tuple[Value, ...]) -> Goal:
        if (procedure := self.lookup((name, len(args)))) is None:
            return self._construct(name, args)
        return control.call(procedure, self.terms.arguments(args), self.position)

    def _construct(self, name: str, args: tuple[Value, ...]) -> Goal:
        build = self.terms.builder
        match name:
            case "true" | "otherwise":
                return control.success
            case "fail" | "false":
                return control.failure
            case "!":
                return control.commit
            case "->" | "*->":
                return self._joined(";", Term(name, *args), control.failure)
            case ":":
                return self.compile(args[1])
            case "\\+" | "not":
                return control.negation(self._inner(args[0]))
            case "once" | "ignore":
                otherwise = control.failure if name == "once" else control.success
                return control.if_then_else(self._inner(args[0]), control.success, otherwise)
            case "forall":
                counterexample = control.negation(self._inner(args[1]))
                return control.negation(control.conjunction(self._inner(args[0]), counterexample))
            case "findall":
                tail = build(args[3] if len(args) == 4 else NIL)
                return control.findall(build(args[0]), self._inner(args[1]), build(args[2]), tail)
        return control.catch(self._inner(args[0]), build(args[1]), self._inner(args[2]))

    def _inner(self, goal: Value) -> Goal:
        """A goal that is an argument. If it is not callable, that is an error only once it is reached."""
        try:
            return replace(self, lookup=self.inner_lookup or self.lookup).compile(goal)
        except GoalError:
            return self._call("call", (goal,))
