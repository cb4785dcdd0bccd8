"""Prints a kind as the fastest C: one function, with the runtime's hot paths inlined in each occurrence.

The function is entered to post a new constraint, to wake a stored one, or to resume after a body. Names are
as in the Python that to_python/ prints; `c` is NULL until it is stored.
"""

from __future__ import annotations

from hybrid.compiler import plan
from hybrid.compiler.source import Lines, continuation_name, kind_name, rule_comment
from hybrid.compiler.to_c import joins
from hybrid.compiler.to_c.bodies import CBodies
from hybrid.compiler.to_c.expressions import CExpressions, array
from hybrid.compiler.to_c.occurrences import COccurrences, asks_prolog
from hybrid.compiler.to_c.wakes import CWakes


class InlinedKinds(COccurrences):
    def __init__(
        self,
        handler: plan.Plan,
        out: Lines,
        expressions: CExpressions,
        wakes: CWakes,
        *,
        is_specialised: bool,
    ) -> None:
        super().__init__(handler, out, expressions, CBodies(handler, out, expressions))
        self._wakes = wakes
        self._is_specialised = is_specialised

    def storage(self, kind: plan.Kind) -> None:
        out, name, args = self._out, kind_name(kind), [f"a{at}" for at in range(kind.arity)]
        parameters = ", ".join(["Machine *s", "Record *cause", *(f"Value {each}" for each in args)])
        out.add("")
        with out.block(f"static Constraint *store_{name}({parameters}) {{", "}"):
            out.add(f"return store(s, {kind.number}, {array(args)}, cause);")
        out.add(f"static void discard_{name}(Machine *s, Constraint *c) {{ discard(s, {kind.number}, c); }}")

    def continuation(self, number: int) -> None:
        out, continuation = self._out, self._plan.continuations[number]
        self._bodies.active = None
        out.add("", f"// {rule_comment(self._plan.rules[continuation.rule])}")
        with out.block(
            f"static void run_{continuation_name(self._plan, number)}(Machine *s, int entry) {{", "}"
        ):
            out.add(
                *(["if (should_specialise(s)) return run_specialised(s);"] if self._is_specialised else [])
            )
            self._continuation_body(continuation)

    def activation(self, kind: plan.Kind) -> None:
        out = self._out
        self._bodies.active = kind
        out.add("")
        with out.block(f"static void run_{kind_name(kind)}(Machine *s, int entry) {{", "}"):
            self._enter(kind)
            out.add("activate:", "hits = -1;", *(f"v{at} = deref(a{at});" for at in kind.inspected))
            if starts := joins.resumption_starts(kind):
                with out.block("switch (start) {", "}"):
                    out.add(*(f"case {at}: goto occurrence_{at};" for at in starts))
            for at, occurrence in enumerate(kind.occurrences):
                if kind.prefilter and at == kind.prefilter.occurrences[0]:
                    self._wakes.prefilter(kind)
                    out.add(*(["if (!hits) goto done;"] if kind.is_prefiltered_from(at) else []))
                out.add(f"// {rule_comment(occurrence.rule)}")
                if_hit = (
                    f"if (hits >> {at} & 1) " if kind.prefilter and at in kind.prefilter.occurrences else ""
                )
                with out.block(f"occurrence_{at}: {if_hit}{{", "}"):
                    self._occurrence(kind, at)
                out.add(*(["id0 = NEWEST;"] if occurrence.resumes and occurrence.partners else []))
            out.add(f"done: if (!c) {self._create('store', kind)};")

    def _enter(self, kind: plan.Kind) -> None:
        out, arity, depth = self._out, kind.arity, kind.depth
        if self._is_specialised and kind.number < len(self._plan.declared_kinds):
            out.add("if (entry != WAKE && should_specialise(s)) return run_specialised(s);")
        out.add("Constraint *c = NULL;", "Record *cause = NULL;", "int64_t start = -1, guess = 0, hits;")
        out.add(*(f"int64_t id{level} = NEWEST;" for level in range(depth)))
        out.add(*(f"Value a{at}, v{at};" for at in range(arity)))
        with out.block("if (entry == POST) {", "} else {"):
            out.add(f"Value *task = pop_task(s, {arity + 2});", f"cause = as_record(task[{arity}]);")
            out.add(*(f"a{at} = task[{at}];" for at in range(arity)))
        out.depth += 1
        with out.block(
            "if (entry == RESUME) {", "} else if (!is_live(c = as_constraint(pop_task(s, 2)[0]))) return;"
        ):
            out.add(f"Value *task = pop_task(s, {joins.resumption_size(kind)});")
            joins.read_resumption(out, kind, if_removed="return")
        out.add(*(f"a{at} = c->args[{at}];" for at in range(arity)))
        out.add(*(["if (entry == WAKE) c->was_woken = true;"] if kind.notes_wakes else []))
        out.depth -= 1
        out.add("}")

    def _create(self, how: str, kind: plan.Kind) -> str:
        args = [f"a{at}" for at in range(kind.arity)]
        if how == "store":
            return f"store_{kind_name(kind)}({', '.join(['s', 'cause', *args])})"
        return f"unstored(s, {kind.number}, {array(args)}, cause)"

    def _store_active(self, kind: plan.Kind) -> None:
        self._out.add(f"if (!c) c = {self._create('store', kind)};")

    def _is_not_in_history(self, occurrence: plan.Occurrence) -> str:
        return joins.is_not_in_history(occurrence)

    def _partner(self, occurrence: plan.Occurrence, partner: plan.Partner) -> None:
        number = self._index_numbers[self._plan.indexes[partner.via]]
        watched = "".join(
            f"has_short_watch({each.name}) ? watching({each.name}) : " for each in partner.variables
        )
        if partner is not occurrence.partners[0]:  # a join can run long without firing
            self._out.add("if (UNLIKELY(s->fuel < 0)) check_limits(s);")
        found = f"lookup(s, {number}, {self._expressions.key(partner.key)})"
        joins.open_join(self._out, occurrence, partner, watched + found)
        self._out.add(joins.skip_unless_partner(occurrence, partner))

    def _fire(self, kind: plan.Kind, at: int) -> None:
        out, occurrence = self._out, kind.occurrences[at]
        rule, heads = occurrence.rule, joins.heads_of(occurrence)
        out.add("s->firings++;", f"s->rule = {rule.number};", "Record *f = NULL;")
        if not occurrence.removes_active:
            self._store_active(kind)
        if rule.is_rederivable:
            out.add(f"if (absorbs_repeat) f = fire_without_history(s, {rule.number}, {heads});")
        with out.block(f"{'else ' * rule.is_rederivable}if (UNLIKELY(s->recording)) {{", "} else {"):
            if occurrence.removes_active:
                out.add(f"if (!c) c = {self._create('unstored', kind)};")
            reads = self._expressions.arguments(rule.reads)
            out.add(f"f = fire(s, {rule.number}, {heads}, {reads});")
            if asks_prolog(occurrence):
                out.add("rest_on_guard(s, f);")
        out.depth += 1
        for partner in occurrence.partners:
            if partner.head in rule.removed:
                out.add(f"discard_{kind_name(self._plan.kinds[partner.kind])}(s, p{partner.head});")
        out.add(*([f"if (c) discard_{kind_name(kind)}(s, c);"] if occurrence.removes_active else []))
        out.add(*joins.enter_in_history(occurrence))
        out.depth -= 1
        out.add("}")

    def _suspend(self, kind: plan.Kind, at: int) -> None:
        partners, removed = kind.occurrences[at].partners, kind.occurrences[at].rule.removed
        self._out.add(*(f"drop_task_of(s, p{each.head});" for each in partners if each.head in removed))
        self._bodies.push(f"&resume_{kind_name(kind)}", "c", joins.resumption_words(kind, at))
