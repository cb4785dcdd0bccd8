"""Prints, as C, what makes waking a constraint cheap: its kind's prefilter and its direct firings."""

from __future__ import annotations

from collections.abc import Sequence

from hybrid.compiler import plan
from hybrid.compiler.source import Lines, kind_name, rule_comment
from hybrid.compiler.to_c.expressions import CExpressions

_MOST_TESTED_KINDS = 4


def _is_wide(scan: plan.Scan) -> bool:
    return len(scan.tests) > _MOST_TESTED_KINDS


def _bits(candidate: plan.CandidateTest) -> int:
    return sum(bits for _, bits in candidate.cases)


def _compared(prefilter: plan.Prefilter) -> set[int]:
    """The arguments of the active constraint that it looks at."""
    tests = [each for scan in prefilter.scans if not _is_wide(scan) for each in scan.tests]
    return {mine for each in tests for pairs, _ in each.cases for _, mine in pairs}


class CWakes:
    def __init__(self, handler: plan.Plan, out: Lines, expressions: CExpressions) -> None:
        self._plan = handler
        self._out = out
        self._expressions = expressions
        self._sides = {each.rule.number: each.sides for kind in handler.kinds for each in kind.direct_firings}

    def prefilter(self, kind: plan.Kind, *, directly: bool = False) -> None:
        """For direct firing, it leaves at the first candidate, and compares values only as words."""
        assert kind.prefilter
        out = self._out
        variables = [scan.position for scan in kind.prefilter.scans]
        applies = [f"has_short_watch(v{at})" for at in variables]
        if directly:
            applies += [f"is_simple(v{at})" for at in sorted(_compared(kind.prefilter) - {*variables})]
        with out.block(f"if (LIKELY({' && '.join(applies)})) {{", "}"):
            out.add("Candidates seen;", "hits = 0;")
            for scan in kind.prefilter.scans:
                out.add(f"seen = watching(v{scan.position});")
                with out.block("for (size_t left = seen.count; left; left--) {", "}"):
                    out.add("Constraint *p = as_constraint(seen.items[left - 1]);")
                    self._scan(kind, scan, variables, directly)
        if tests := [each for scan in kind.prefilter.scans if _is_wide(scan) for each in scan.tests]:
            with out.block("else {", "}"):  # most of so many kinds are not in use
                for each in tests:
                    out.add(f"if (!s->tables[{each.kind}].members.count) hits &= ~(int64_t){_bits(each)};")

    def _scan(self, kind: plan.Kind, scan: plan.Scan, variables: list[int], directly: bool) -> None:
        out = self._out
        if _is_wide(scan):  # by the kind alone, which lets some false candidates through but needs no branch
            entries = ", ".join(f"[{each.kind} + 1] = {_bits(each)}" for each in scan.tests)
            size = len(self._plan.kinds) + 3  # with the dead, goals and suspensions
            out.add(f"static const int64_t BITS[{size}] = {{{entries}}};")
            out.add("hits |= BITS[p->object.live_kind];")
            return
        for candidate in scan.tests:
            is_other = " && p != c" if candidate.kind == kind.number else ""
            with out.block(f"if (is_live_as(p, {candidate.kind}){is_other}) {{", "}"):
                self._candidate_test(candidate, variables, directly)

    def _candidate_test(self, candidate: plan.CandidateTest, variables: list[int], directly: bool) -> None:
        self._out.add(*(f"Value w{at} = deref(p->args[{at}]);" for at in candidate.positions))
        for pairs, bits in candidate.cases:
            tests = [
                f"w{theirs} == v{mine}"
                if directly or mine in variables
                else f"identical(s, w{theirs}, v{mine})"
                for theirs, mine in sorted(pairs, key=lambda pair: pair[1] not in variables)
            ]
            hit = "return false;" if directly else f"hits |= {bits};"
            self._out.add(f"if ({' && '.join(tests)}) {hit}")

    def sides_of(self, rule: plan.RulePlan) -> str:
        """The last fields of the `Rule` of a direct firing."""
        if not (sides := self._sides.get(rule.number)):
            return ""
        positions = ", ".join(str(side if isinstance(side, int) else -1) for side in sides)
        constants = [self._expressions.operand(side) for side in sides if not isinstance(side, int)]
        return ", ".join(["", f"{{{positions}}}", *constants])

    def wake_directly(self, inlined: Sequence[plan.Kind]) -> None:
        """See native_engine/c/direct_firing.h."""
        out, kinds = self._out, inlined if self._plan.has_direct_firings else ()
        for kind in kinds:
            self._try_directly(kind)
        out.add("")
        with out.block("void wake_directly(Machine *s, const List *watchers) {", "}"):
            out.add("Woken woken = none_woken(s);")
            out.add("add_woken(s, &woken, watchers);")
            with out.block("for (Constraint *c; (c = next_woken(s, &woken));) {", "}"):
                for at, kind in enumerate(kinds):
                    with out.block(f"{'else if' if at else 'if'} (is_live_as(c, {kind.number})) {{", "}"):
                        out.add(f"if (try_directly_{kind_name(kind)}(s, &woken, c)) continue;")
                out.add("return stop_at(s, &woken, c);")
        out.add("")
        out.add(f"const bool HAS_DIRECT_FIRINGS = {bool(kinds):d};")
        out.add(f"const bool IS_MADE_FOR_SEARCH = {self._plan.has_direct_firings:d};")
        out.add(f"const bool WAKES_BY_KIND = {self._plan.wakes_by_kind:d};")

    def _try_directly(self, kind: plan.Kind) -> None:
        """The function returns false if there is a conflict, or `c` needs an ordinary activation."""
        out = self._out
        out.add("")
        parameters = "Machine *s, Woken *woken, Constraint *c"
        with out.block(f"INLINE bool try_directly_{kind_name(kind)}({parameters}) {{", "}"):
            out.add(*(f"Value a{at} = c->args[{at}], v{at} = value_of(a{at});" for at in range(kind.arity)))
            for firing in kind.direct_firings:
                self._direct_firing(firing)
            if kind.is_prefiltered_from(len(kind.direct_firings)):
                out.add("int64_t hits = -1;")
                self.prefilter(kind, directly=True)
                out.add("return !hits;")
            else:
                out.add(f"return {len(kind.direct_firings) == len(kind.occurrences):d};")

    def _direct_firing(self, firing: plan.DirectFiring) -> None:
        out, operand = self._out, self._expressions.operand
        out.add(f"// {rule_comment(firing.rule)}")
        with out.block("do {", "} while (false);"):
            for step in firing.steps:
                if isinstance(step, plan.Let):
                    out.add(f"Value {step.name} = {operand(step.value)};")
                elif isinstance(step, plan.Require):
                    out.add(f"if (!{self._expressions.test(step.test)}) break;")
            values = [f"v{side}" if isinstance(side, int) else operand(side) for side in firing.sides or ()]
            out.add(
                f"return fire_directly(s, woken, c, {firing.rule.number}, {', '.join(values)});"
                if values
                else "return false;"
            )
