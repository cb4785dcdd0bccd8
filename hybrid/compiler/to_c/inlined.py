"""Prints a kind as the fastest C: one function, with the runtime's hot paths inlined in each occurrence.

The function is entered to post a new constraint, to wake a stored one, or to resume after a body. Names are
as in the Python that to_python/ prints; `c` is NULL until it is stored.
"""

from __future__ import annotations

from hybrid.compiler import plan
from hybrid.compiler.source import Lines, continuation_name, kind_name, rule_comment
from hybrid.compiler.to_c.bodies import CBodies
from hybrid.compiler.to_c.expressions import CExpressions, array, key
from hybrid.compiler.to_c.occurrences import COccurrences, asks_prolog
from hybrid.compiler.to_c.wakes import CWakes


def _are_never_woken(occurrence: plan.Occurrence) -> str:
    return " && ".join(["c->never_woken", *(f"p{each.head}->never_woken" for each in occurrence.partners)])


class InlinedKinds(COccurrences):
    def __init__(self, handler: plan.Plan, out: Lines, expressions: CExpressions, wakes: CWakes) -> None:
        super().__init__(handler, out, expressions, CBodies(handler, out, expressions))
        self._wakes = wakes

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
            self._continuation_body(continuation)

    def activation(self, kind: plan.Kind) -> None:
        out = self._out
        self._bodies.active = kind
        out.add("")
        with out.block(f"static void run_{kind_name(kind)}(Machine *s, int entry) {{", "}"):
            self._enter(kind)
            out.add("activate:", "hits = -1;", *(f"v{at} = deref(a{at});" for at in kind.inspected))
            if starts := [
                at + (not each.partners) for at, each in enumerate(kind.occurrences) if each.resumes
            ]:
                with out.block("switch (start) {", "}"):
                    out.add(*(f"case {at}: goto occurrence_{at};" for at in sorted(set(starts))))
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
        out.add("Constraint *c = NULL;", "Record *cause = NULL;", "int64_t start = -1, guess = 0, hits;")
        out.add(*(f"int64_t id{level} = NEWEST;" for level in range(depth)))
        out.add(*(f"Value a{at}, v{at};" for at in range(arity)))
        with out.block("if (entry == POST) {", "} else {"):
            out.add(f"Value *task = pop_task(s, {arity + 2});", f"cause = as_record(task[{arity}]);")
            out.add(*(f"a{at} = task[{at}];" for at in range(arity)))
        out.depth += 1
        with out.block("if (entry == RESUME) {", "} else c = as_constraint(pop_task(s, 2)[0]);"):
            out.add(f"Value *task = pop_task(s, {depth + 4});", "start = small(task[0]);")
            out.add(*(f"id{level} = small(task[{level + 1}]);" for level in range(depth)))
            out.add(f"guess = small(task[{depth + 1}]);", f"c = as_constraint(task[{depth + 2}]);")
        out.add("if (!is_live(c)) return;", *(f"a{at} = c->args[{at}];" for at in range(arity)))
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
        is_new = f"!has_fired({occurrence.rule.number}, {self._heads(occurrence)})"
        if occurrence.rule.skips_history:
            is_youngest = "".join(f" && p{each.head}->id < c->id" for each in occurrence.partners)
            if occurrence.rule.is_rederivable:
                is_new = f"(c->was_woken || (true{is_youngest})) && {is_new}"
            is_new = f"({_are_never_woken(occurrence)} ? !s->labelled{is_youngest} : {is_new})"
        return f"!c || {is_new}"

    def _partner(self, occurrence: plan.Occurrence, partner: plan.Partner) -> None:
        out, head, partners = self._out, partner.head, occurrence.partners
        number = self._index_numbers[self._plan.indexes[partner.via]]
        found = f"lookup(s, {number}, {key([self._expressions.operand(each) for each in partner.key])})"
        watched = "".join(
            f"has_short_watch({each.name}) ? watching({each.name}) : " for each in partner.variables
        )
        level = partners.index(partner)
        if level:  # a join can run long without firing
            out.add("if (UNLIKELY(s->fuel < 0)) check_limits(s);")
        out.add(f"Candidates candidates{head} = {watched}{found};")
        count = f"candidates{head}.count"
        if occurrence.resumes:
            bounded = f"older(candidates{head}, id{level}{'' if partner is partners[-1] else ' + 1'}, guess)"
            same = " && ".join(f"p{outer.head}->id == id{at}" for at, outer in enumerate(partners[:level]))
            count = f"{same} ? {bounded} : {count}" if same else bounded
        self._open(f"for (uint32_t at{head} = {count}; at{head}--;)")
        out.add(f"Constraint *p{head} = as_constraint(candidates{head}.items[at{head}]);")
        others = [
            f" || p{head} == {'c' if each == occurrence.head else f'p{each}'}"
            for each in partner.differs_from
        ]
        out.add(f"if (!is_live_as(p{head}, {partner.kind}){''.join(others)}) continue;")

    def _heads(self, occurrence: plan.Occurrence) -> str:
        count = len(occurrence.rule.source.heads)
        return array(
            ["c" if head == occurrence.head else f"p{head}" for head in range(count)], "Constraint *"
        )

    def _fire(self, kind: plan.Kind, at: int) -> None:
        out, occurrence = self._out, kind.occurrences[at]
        rule = occurrence.rule
        out.add("s->firings++;", f"s->rule = {rule.number};", "Record *f = NULL;")
        if not occurrence.removes_active:
            self._store_active(kind)
        if rule.is_rederivable:
            out.add(
                f"if (absorbs_repeat) f = fire_without_history(s, {rule.number}, {self._heads(occurrence)});"
            )
        with out.block(f"{'else ' * rule.is_rederivable}if (UNLIKELY(s->recording)) {{", "} else {"):
            if occurrence.removes_active:
                out.add(f"if (!c) c = {self._create('unstored', kind)};")
            reads = self._expressions.arguments(rule.reads)
            out.add(f"f = fire(s, {rule.number}, {self._heads(occurrence)}, {reads});")
            if asks_prolog(occurrence):
                out.add("rest_on_guard(s, f);")
        out.depth += 1
        for partner in occurrence.partners:
            if partner.head in rule.removed:
                out.add(f"discard_{kind_name(self._plan.kinds[partner.kind])}(s, p{partner.head});")
        out.add(*([f"if (c) discard_{kind_name(kind)}(s, c);"] if occurrence.removes_active else []))
        if not rule.removed:
            needed = f"if (!({_are_never_woken(occurrence)})) " if rule.skips_history else ""
            out.add(f"{needed}propagate(s, {rule.number}, {self._heads(occurrence)});")
        out.depth -= 1
        out.add("}")

    def _suspend(self, kind: plan.Kind, at: int) -> None:
        partners, removed = kind.occurrences[at].partners, kind.occurrences[at].rule.removed
        self._out.add(*(f"drop_task_of(s, p{each.head});" for each in partners if each.head in removed))
        ids = [f"p{each.head}->id" for each in partners]
        position = [str(at if ids else at + 1), *ids, *["NEWEST"] * (kind.depth - len(ids))]
        position.append(f"at{partners[-1].head}" if partners else "0")
        self._bodies.push(f"&resume_{kind_name(kind)}", "c", [f"INTEGER({each})" for each in position])
