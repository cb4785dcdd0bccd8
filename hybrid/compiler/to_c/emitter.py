"""Prints a plan as C, for the runtime in native_engine/c: its tables, and each kind in one of two styles."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from hybrid.compiler import plan
from hybrid.compiler.source import Lines, continuation_name, kind_name
from hybrid.compiler.to_c.budget import inlined_kinds, is_specialised
from hybrid.compiler.to_c.compact import CompactKinds
from hybrid.compiler.to_c.expressions import CExpressions, array, key
from hybrid.compiler.to_c.floats import mentions_floats
from hybrid.compiler.to_c.inlined import InlinedKinds
from hybrid.compiler.to_c.joins import resumption_size
from hybrid.compiler.to_c.occurrences import sorted_indexes
from hybrid.compiler.to_c.specialised.dispatch import Labels, SpecialisedCode
from hybrid.compiler.to_c.wakes import CWakes


def _integers(numbers: Iterable[int]) -> str:
    return array([*map(str, numbers), "0"], "const int")


def _paths(paths: Iterable[plan.Path]) -> str:
    return _integers(number for path in paths for number in (len(path), *path))


class CEmitter:
    def __init__(self, handler: plan.Plan) -> None:
        self._plan = handler
        self._out = Lines()
        self.expressions = CExpressions(expects_floats=mentions_floats(handler.program))
        self._wakes = CWakes(handler, self._out, self.expressions)
        self._indexes = sorted_indexes(handler)
        self._indexes_of_kind: defaultdict[int, list[int]] = defaultdict(list)
        for number, index in enumerate(self._indexes):
            self._indexes_of_kind[index.kind].append(number)
        self._inlined = inlined_kinds(handler)
        self._is_specialised = is_specialised(handler, self._inlined)
        self._labels = Labels(handler, is_specialised=self._is_specialised)

    def emit(self) -> str:
        out, handler = self._out, self._plan
        inlined = InlinedKinds(
            handler, out, self.expressions, self._wakes, is_specialised=self._is_specialised
        )
        compact = CompactKinds(handler, out, self.expressions)
        inlined_ones = [kind for kind in handler.kinds if kind.number in self._inlined]
        compact_ones = [kind for kind in handler.kinds if kind.number not in self._inlined]
        compact_rules = {each.rule.number for kind in compact_ones for each in kind.occurrences}
        rests = dict(enumerate(handler.continuations))
        compact_rests = [number for number, each in rests.items() if each.rule in compact_rules]
        inlined_rests = [number for number, each in rests.items() if each.rule not in compact_rules]

        out.add('#include "runtime.h"', "", "enum { POST, WAKE, RESUME };", "")
        out.add(*(['#include "compact.h"', ""] if compact_ones else []))
        out.add(*(['#include "specialised.h"', ""] if self._is_specialised else []))
        self._declare(inlined_rests)
        compact.declare_continuations(compact_rests)
        self._tables()
        for kind in handler.kinds:
            if kind.subsumption:
                self._is_subsumed(kind, kind.subsumption)
        met = {p.kind for kind in inlined_ones for each in kind.occurrences for p in each.partners}
        for number in sorted(self._inlined | met):
            inlined.storage(handler.kinds[number])
        for kind in inlined_ones:
            inlined.activation(kind)
        for number in inlined_rests:
            inlined.continuation(number)
        for kind in compact_ones:
            compact.activation(kind)
        compact.continuations(compact_rests)
        self._wakes.wake_directly(inlined_ones)
        if self._is_specialised:
            SpecialisedCode(handler, out, self.expressions, self._labels).emit()
        return out.text()

    def _declare(self, continuations: list[int]) -> None:
        out = self._out
        for kind in self._plan.kinds:
            name = f"run_{kind_name(kind)}"
            out.add(f"static void {name}(Machine *s, int entry);")
            size = resumption_size(kind) if kind.number in self._inlined else kind.depth + 4
            fields = f"{name}, RESUME, {size}, {self._labels.resume(kind)}"
            out.add(f"static const Task resume_{kind_name(kind)} = {{{fields}}};")
        for number in continuations:
            name = continuation_name(self._plan, number)
            size = len(self._plan.continuations[number].parameters) + 2
            out.add(f"static void run_{name}(Machine *s, int entry);")
            out.add(
                f"static const Task {name} = {{run_{name}, 0, {size}, {self._labels.continuation(number)}}};"
            )

    def _key_functions(self) -> list[str]:
        """Returns the name of each index's. Compact kinds share theirs."""
        names: list[str] = []
        printed: dict[tuple[int, ...], str] = {}
        for number, index in enumerate(self._indexes):
            if index.kind in self._inlined or index.positions not in printed:
                name = printed[index.positions] = f"key_{number}"
                values = [f"deref(args[{position}])" for position in index.positions]
                self._out.add(f"static inline uint64_t {name}(const Value *args) {{ return {key(values)}; }}")
            names.append(printed[index.positions])
        return names

    def _is_subsumed(self, kind: plan.Kind, subsumption: plan.Subsumption) -> None:
        """The functions of plan.IsSubsumed and plan.NotAbsorbed."""
        out, test = self._out, self.expressions.test
        parameters = ", ".join(["Machine *s", *(f"Value a{at}" for at in range(kind.arity))])
        index = self._indexes.index(self._plan.indexes[subsumption.via])
        wanted = self.expressions.key(subsumption.key)
        out.add("")
        with out.block(f"static bool is_subsumed_{kind.number}({parameters}) {{", "}"):
            out.add(f"if (!{test(subsumption.fits_new)}) return false;")
            with out.block(f"for (Candidates left = lookup(s, {index}, {wanted}); left.count--;) {{", "}"):
                out.add("Constraint *p0 = as_constraint(left.items[left.count]);")
                out.add("if (!is_live(p0)) continue;", f"if (!{test(subsumption.fits_kept)}) return false;")
                out.add(f"if ({test(subsumption.holds)}) return p0->has_absorbed = true;")
            out.add("return false;")
        with out.block(f"static inline bool absorbs_itself_{kind.number}({parameters}) {{", "}"):
            out.add(f"return {test(subsumption.fits_new)} && {test(subsumption.absorbs_itself)};")

    def _tables(self) -> None:
        out, handler = self._out, self._plan
        keys = self._key_functions()
        width = max((len(rule.source.heads) for rule in handler.rules if not rule.removed), default=1)
        width = max(width, 2 if handler.prolog_uses else 1)  # for FAILED_GUARD_RULE
        out.add("", f"const int KIND_COUNT = {len(handler.kinds)}, INDEX_COUNT = {len(self._indexes)};")
        out.add(f"const int RULE_COUNT = {len(handler.rules)}, HISTORY_WIDTH = {width};")
        self._table(
            "IndexPlan INDEXES", [f"{index.kind}, {keys[at]}" for at, index in enumerate(self._indexes)]
        )
        self._table("Kind KINDS", [*map(self._kind_row, handler.kinds), "GOAL_ROW", "SUSPENSION_ROW"])
        self._table("Rule RULES", [*map(self._rule_row, handler.rules), "GOAL_RULE_ROW", "FAILED_GUARD_ROW"])

    def _table(self, declaration: str, rows: list[str]) -> None:
        with self._out.block(f"const {declaration}[] = {{", "};"):
            self._out.add(*(f"{{{row}}}," for row in rows or ["0"]))

    def _kind_row(self, kind: plan.Kind) -> str:
        indexes = self._indexes_of_kind[kind.number]
        run = f"run_{kind_name(kind)}"
        return (
            f"{kind.arity}, {len(kind.watched)}, {min(indexes, default=0)}, {len(indexes)}, "
            f"{kind.wakes_on_unbinding:d}, {_integers(kind.watched)}, "
            f"{{{run}, POST, {kind.arity + 2}, {self._labels.post(kind)}}}, {{{run}, WAKE, 2}}, "
            f"{kind.subsumption.rederivation if kind.subsumption else 0}"
        )

    def _rule_row(self, rule: plan.RulePlan) -> str:
        heads = len(rule.source.heads)
        equated = _paths(path for pair in rule.equated for path in pair)
        numbers = rule.reads_late, rule.retries, rule.subsumes, rule.is_rederivable, rule.shallow_reads
        flags = ", ".join(f"{each:d}" for each in numbers)
        paths = f"{_paths(rule.inspected)}, {equated}"
        return f"{heads}, {heads - len(rule.removed)}, {flags}, {paths}{self._wakes.sides_of(rule)}"
