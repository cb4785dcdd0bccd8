"""Prints, as C, what makes waking a constraint cheap: its kind's prefilter and its quick function."""

from __future__ import annotations

from hybrid.compiler import plan
from hybrid.compiler.source import Lines, kind_name, rule_comment
from hybrid.compiler.to_c.expressions import CExpressions


class CWakes:
    def __init__(self, handler: plan.Plan, out: Lines, expressions: CExpressions) -> None:
        self._plan = handler
        self._out = out
        self._expressions = expressions
        self._sides = {each.rule.number: each.sides for kind in handler.kinds for each in kind.openings}

    def prefilter(self, kind: plan.Kind) -> None:
        assert kind.prefilter
        out = self._out
        variables = [scan.position for scan in kind.prefilter.scans]
        with out.block(f"if ({' && '.join(f'has_short_watch(v{at})' for at in variables)}) {{", "}"):
            out.add("Candidates seen;", "hits = 0;")
            for scan in kind.prefilter.scans:
                out.add(f"seen = watching(v{scan.position});")
                with out.block("for (uint32_t at = 0; at < seen.count; at++) {", "}"):
                    out.add("Constraint *p = as_constraint(seen.items[at]);", "if (p == c) continue;")
                    for candidate in scan.tests:
                        with out.block(f"if (is_live_as(p, {candidate.kind})) {{", "}"):
                            self._candidate_test(candidate, variables)

    def _candidate_test(self, candidate: plan.CandidateTest, variables: list[int]) -> None:
        self._out.add(*(f"Value w{at} = deref(p->args[{at}]);" for at in candidate.positions))
        for pairs, bits in candidate.cases:
            tests = [
                f"w{theirs} == v{mine}" if mine in variables else f"identical(s, w{theirs}, v{mine})"
                for theirs, mine in sorted(pairs, key=lambda pair: pair[1] not in variables)
            ]
            self._out.add(f"if ({' && '.join(tests)}) hits |= {bits};")

    def sides_of(self, rule: plan.RulePlan) -> str:
        """The last fields of a shortcut's `Rule`."""
        if not (sides := self._sides.get(rule.number)):
            return ""
        positions = ", ".join(str(side if isinstance(side, int) else -1) for side in sides)
        constants = [self._expressions.operand(side) for side in sides if not isinstance(side, int)]
        return ", ".join(["", f"{{{positions}}}", *constants])

    def hurry(self) -> None:
        """One loop takes all the wakes at the top of the agenda, as far as shortcuts go."""
        out, kinds = self._out, self._plan.kinds if self._plan.has_shortcuts else ()
        for kind in kinds:
            self._quick(kind)
        out.add("")
        with out.block("static void hurry(Machine *s, int entry) {", "}"):
            out.add("Constraint *woken[MOST_PENDING];", "Pending pending = {woken, woken};")
            goes_on = "pending.top > woken || (s->agenda.count && task_at(last(&s->agenda)) == &HURRY)"
            with out.block("do {", f"}} while ({goes_on});"):
                out.add(
                    "Constraint *c = pending.top > woken ? *--pending.top : as_constraint(pop_task(s, 2)[0]);"
                )
                for kind in kinds:
                    with out.block(f"if (is_live_as(c, {kind.number})) {{", "}"):
                        out.add(f"if (s->swift && quick_{kind_name(kind)}(s, &pending, c)) continue;")
                        out.add("give_way(s, &pending, c);", f"return run_{kind_name(kind)}(s, WAKE);")
        out.add("", "const Task HURRY = {hurry, 0, 2};", f"const bool HAS_SHORTCUTS = {bool(kinds):d};")
        out.add(f"const bool WAKES_BY_KIND = {self._plan.wakes_by_kind:d};")

    def _quick(self, kind: plan.Kind) -> None:
        out = self._out
        out.add("")
        with out.block(
            f"static inline bool quick_{kind_name(kind)}(Machine *s, Pending *pending, Constraint *c) {{", "}"
        ):
            out.add(*(f"Value a{at} = c->args[{at}], v{at} = deref(a{at});" for at in range(kind.arity)))
            for opening in kind.openings:
                self._opening(opening)
            if kind.is_prefiltered_from(len(kind.openings)):
                out.add("int64_t hits = -1;")
                self.prefilter(kind)
                out.add("return !hits;")
            else:
                out.add(f"return {len(kind.openings) == len(kind.occurrences):d};")

    def _opening(self, opening: plan.Opening) -> None:
        out, operand = self._out, self._expressions.operand
        out.add(f"// {rule_comment(opening.rule)}")
        with out.block("do {", "} while (false);"):
            for step in opening.steps:
                if isinstance(step, plan.Let):
                    out.add(f"Value {step.name} = {operand(step.value)};")
                elif isinstance(step, plan.Require):
                    out.add(f"if (!{self._expressions.test(step.test)}) break;")
            values = [f"v{side}" if isinstance(side, int) else operand(side) for side in opening.sides or ()]
            out.add(
                f"return sketch(s, pending, c, {opening.rule.number}, {', '.join(values)});"
                if values
                else "return false;"
            )
