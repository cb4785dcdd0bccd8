"""Prints, as Python, what makes waking a constraint cheap: its kind's prefilter and its direct firings."""

from __future__ import annotations

from collections.abc import Iterable

from hybrid.compiler import plan
from hybrid.compiler.source import Lines, kind_name, rule_comment
from hybrid.compiler.to_python.expressions import (
    PythonExpressions,
    as_tuple,
    deref,
    has_short_watch,
)

_ACTIVATE = "[([c], None)]"  # the `Unwoken` that holds just the active constraint


class PythonWakes:
    def __init__(
        self, handler: plan.Plan, out: Lines, expressions: PythonExpressions, is_direct: bool
    ) -> None:
        self._plan = handler
        self._out = out
        self._expressions = expressions
        self.is_direct = is_direct

    def prefilter(self, kind: plan.Kind, *, stored: bool) -> None:
        assert kind.prefilter
        out = self._out
        variables = [scan.position for scan in kind.prefilter.scans]
        out.add("hits = -1")
        with out.block(f"if {' and '.join(has_short_watch(f'v{at}') for at in variables)}:"):
            out.add("hits = 0")
            for scan in kind.prefilter.scans:
                with out.block(f"for p in v{scan.position}.watch:"):
                    for at, candidate in enumerate(scan.tests):
                        wake = f"wake_{kind_name(self._plan.kinds[candidate.kind])}"
                        is_other = " and p is not c" if stored and candidate.kind == kind.number else ""
                        with out.block(f"{'elif' if at else 'if'} p.live is {wake}{is_other}:"):
                            self._candidate_test(candidate, variables)

    def _candidate_test(self, candidate: plan.CandidateTest, variables: list[int]) -> None:
        out = self._out
        self._load("p", self._plan.kinds[candidate.kind], "b", "w", candidate.positions)
        for pairs, bits in candidate.cases:
            tests = [
                f"w{theirs} is v{mine}"
                if mine in variables
                else self._expressions.test(plan.Identical(plan.Local(f"w{theirs}"), plan.Local(f"v{mine}")))
                for theirs, mine in sorted(pairs, key=lambda pair: pair[1] not in variables)
            ]
            out.add(f"if {' and '.join(tests)}:", f"    hits |= {bits}")

    def _load(
        self, constraint: str, kind: plan.Kind, term: str, value: str, positions: Iterable[int]
    ) -> None:
        """Dereferences some arguments, into locals whose names begin with `value`."""
        terms = as_tuple([f"{term}{at}" for at in range(kind.arity)])
        self._out.add(f"{terms} = {constraint}.{'cells' if self.is_direct else 'args'}")
        for at in positions:
            self._out.add(f"{value}{at} = " + (f"{term}{at}.val" if self.is_direct else deref(f"{term}{at}")))

    def fire_directly(self, kind: plan.Kind) -> None:
        """See python_engine/direct_firing.py."""
        out = self._out
        out.add("")
        with out.block(f"def fire_directly_{kind_name(kind)}(s, c, depth):"):
            sides = {
                side for each in kind.direct_firings for side in each.sides or () if isinstance(side, int)
            }
            self._load("c", kind, "a", "v", sorted({*kind.inspected, *sides}))
            for firing in kind.direct_firings:
                self._direct_firing(firing)
            if kind.is_prefiltered_from(len(kind.direct_firings)):
                self.prefilter(kind, stored=True)
                out.add(f"return {_ACTIVATE} if hits else None")
            else:
                out.add(
                    "return None"
                    if len(kind.direct_firings) == len(kind.occurrences)
                    else f"return {_ACTIVATE}"
                )

    def _direct_firing(self, firing: plan.DirectFiring) -> None:
        out, depth, expressions = self._out, self._out.depth, self._expressions
        out.add(f"# {rule_comment(firing.rule)}")
        for step in firing.steps:
            if isinstance(step, plan.Let):
                out.add(f"{step.name} = {expressions.operand(step.value)}")
            elif isinstance(step, plan.Require):
                out.add(f"if {expressions.test(step.test)}:")
                out.depth += 1
        if firing.sides:
            self._equation(firing.rule, *firing.sides)
        out.add(f"return {_ACTIVATE}")
        out.depth = depth

    def _equation(self, rule: plan.RulePlan, left: plan.Side, right: plan.Side) -> None:
        """Fires the rule unless a side is something other than an unbound variable, an integer or an atom."""
        out = self._out
        for variable, other in ((left, right), (right, left)):
            if isinstance(variable, int):
                root = self._value(variable)
                with out.block(f"if {' and '.join([f'type({root}) is Cell', *_are_simple(other)])}:"):
                    self._defer(rule, variable, other, root)
                    out.add(f"return bind_and_wake(s, {root}, {self._value(other)}, {root}.watch, depth)")
        if isinstance(left, int) and isinstance(right, int):
            with out.block(f"if type(v{left}) is Cell is type(v{right}) and v{left} is not v{right}:"):
                name = self._expressions.constant(rule, "rule")
                out.add(f"return join_directly(s, c, {name}, a{left}, a{right}, depth)")
        with out.block(f"if {' and '.join(_are_simple(left, right))}:"):
            self._defer(rule, left, right, "None")
            out.add(f"if {self._value(left)} == {self._value(right)}:", "    return None")
            out.add("s.conflict = DEFERRED_CONFLICT")

    def _defer(self, rule: plan.RulePlan, left: plan.Side, right: plan.Side, root: str) -> None:
        self._out.add(f"c.removed_by = {self._expressions.constant((rule, left, right), 'firing')}")
        self._out.add(f"c.root = {root}", "s.trail.append(c)", "s.trail.append(None)", "c.live = None")

    def _value(self, side: plan.Side) -> str:
        return f"v{side}" if isinstance(side, int) else self._expressions.operand(side)


def _are_simple(*sides: plan.Side) -> list[str]:
    return [f"(type(v{side}) is int or type(v{side}) is str)" for side in sides if isinstance(side, int)]
