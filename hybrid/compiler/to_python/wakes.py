"""Prints, as Python, what makes waking a constraint cheap: its kind's prefilter and its quick function."""

from __future__ import annotations

from hybrid.compiler import plan
from hybrid.compiler.source import Lines, kind_name, rule_comment
from hybrid.compiler.to_python.expressions import (
    PythonExpressions,
    as_tuple,
    deref,
    has_short_watch,
)


class PythonWakes:
    def __init__(self, handler: plan.Plan, out: Lines, expressions: PythonExpressions) -> None:
        self._plan = handler
        self._out = out
        self._expressions = expressions

    def prefilter(self, kind: plan.Kind, *, stored: bool) -> None:
        assert kind.prefilter
        out = self._out
        variables = [scan.position for scan in kind.prefilter.scans]
        out.add("hits = -1")
        with out.block(f"if {' and '.join(has_short_watch(f'v{at}') for at in variables)}:"):
            out.add("hits = 0")
            for scan in kind.prefilter.scans:
                with out.block(f"for p in v{scan.position}.watch:"):
                    out.add(f"if not p.live{' or p is c' if stored else ''}:", "    continue")
                    for at, candidate in enumerate(scan.tests):
                        wake = f"wake_{kind_name(self._plan.kinds[candidate.kind])}"
                        with out.block(f"{'elif' if at else 'if'} p.live is {wake}:"):
                            self._candidate_test(candidate, variables)

    def _candidate_test(self, candidate: plan.CandidateTest, variables: list[int]) -> None:
        out = self._out
        out.add(f"{as_tuple([f'b{at}' for at in range(self._plan.kinds[candidate.kind].arity)])} = p.args")
        out.add(*(f"w{at} = {deref(f'b{at}')}" for at in candidate.positions))
        for pairs, bits in candidate.cases:
            tests = [
                f"w{theirs} is v{mine}"
                if mine in variables
                else self._expressions.test(plan.Identical(plan.Local(f"w{theirs}"), plan.Local(f"v{mine}")))
                for theirs, mine in sorted(pairs, key=lambda pair: pair[1] not in variables)
            ]
            out.add(f"if {' and '.join(tests)}:", f"    hits |= {bits}")

    def quick(self, kind: plan.Kind) -> None:
        out = self._out
        out.add("")
        with out.block(f"def quick_{kind_name(kind)}(s, c, room):"):
            sides = {side for each in kind.openings for side in each.sides or () if isinstance(side, int)}
            out.add(f"{as_tuple([f'a{at}' for at in range(kind.arity)])} = c.args")
            out.add(*(f"v{at} = {deref(f'a{at}')}" for at in sorted({*kind.inspected, *sides})))
            for opening in kind.openings:
                self._opening(opening)
            if kind.is_prefiltered_from(len(kind.openings)):
                self.prefilter(kind, stored=True)
                out.add("return [c] if hits else None")
            else:
                out.add("return None" if len(kind.openings) == len(kind.occurrences) else "return [c]")

    def _opening(self, opening: plan.Opening) -> None:
        out, depth = self._out, self._out.depth
        out.add(f"# {rule_comment(opening.rule)}")
        for step in opening.steps:
            if isinstance(step, plan.Let):
                out.add(f"{step.name} = {self._expressions.operand(step.value)}")
            elif isinstance(step, plan.Require):
                out.add(f"if {self._expressions.test(step.test)}:")
                out.depth += 1
        if opening.sides:
            self._shortcut(opening.rule, *opening.sides)
        out.add("return [c]")
        out.depth = depth

    def _shortcut(self, rule: plan.RulePlan, *sides: int | plan.Constant) -> None:
        out = self._out
        values = [f"v{side}" if isinstance(side, int) else self._expressions.operand(side) for side in sides]
        are_never_woken = [
            f"(type(v{side}) is int or type(v{side}) is str)" if isinstance(side, int) else ""
            for side in sides
        ]
        for mine, other in ((0, 1), (1, 0)):
            if isinstance(sides[mine], int):
                tests = [f"type({values[mine]}) is Cell", are_never_woken[other], "room"]
                with out.block(f"if {' and '.join(filter(None, tests))}:"):
                    self._sketch(values[mine], (rule, sides[mine], sides[other]))
                    self._spread(values[mine], values[other])
        with out.block(f"if {' and '.join(filter(None, are_never_woken))}:"):
            self._sketch("None", (rule, *sides))
            out.add(f"return None if {values[0]} == {values[1]} else [None]")
        if all(are_never_woken):
            with out.block(f"if type({values[0]}) is type({values[1]}) is Cell and room:"):
                name = self._expressions.constant(rule, "rule")
                out.add(f"return join_quickly(s, c, {name}, a{sides[0]}, a{sides[1]}, room - 1)")

    def _sketch(self, root: str, shortcut: tuple[object, ...]) -> None:
        self._out.add(f"c.root = {root}", f"c.shortcut = {self._expressions.constant(shortcut, 'shortcut')}")
        self._out.add("s.trail.append(c)", "c.live = None")

    def _spread(self, root: str, value: str) -> None:
        out = self._out
        out.add(f"{root}.val = {value}", f"if {root}.others:")
        out.add(f"    for member in {root}.others:", f"        member.val = {value}")
        with out.block(f"for p in {root}.watch:"), out.block("if p.live:"):
            out.add("quick = p.table.quick", "if stop := quick(s, p, room - 1):")
            out.add(f"    stop.append(({root}.watch, p))", "    return stop")
        out.add("return None")
