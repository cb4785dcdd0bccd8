"""Prints a plan as C, for the runtime in native_engine/c.

Each kind of constraint gets one function, entered to post a new constraint, to wake a stored one, or to
resume after a body. Names are as in the Python that to_python/ prints; `c` is NULL until it is stored.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from hybrid.compiler import plan
from hybrid.compiler.early_guards import divisors_in
from hybrid.compiler.source import Lines, continuation_name, kind_name, rule_comment
from hybrid.compiler.to_c.bodies import CBodies
from hybrid.compiler.to_c.expressions import CExpressions, array, key
from hybrid.compiler.to_c.wakes import CWakes


def _integers(numbers: Iterable[int]) -> str:
    return array([*map(str, numbers), "0"], "const int")


def _paths(paths: Iterable[plan.Path]) -> str:
    return _integers(number for path in paths for number in (len(path), *path))


def _are_never_woken(occurrence: plan.Occurrence) -> str:
    return " && ".join(["c->never_woken", *(f"p{each.head}->never_woken" for each in occurrence.partners)])


def _computed_in(steps: Iterable[plan.Step]) -> Iterator[str]:
    """The locals that the store may not refer to. The collector can run in a guard, so it is shown them."""
    for step in steps:
        match step:
            case plan.EarlyGuard(fallback=fallback):
                yield from _computed_in(fallback)
            case plan.ReadNumber(name) | plan.Fresh(name):
                yield name
            case plan.Let(name, plan.Build() | plan.Evaluate() | plan.Operation() | plan.PythonCall()):
                yield name


class CEmitter:
    def __init__(self, handler: plan.Plan) -> None:
        self._plan = handler
        self._out = Lines()
        self.expressions = CExpressions()
        self._wakes = CWakes(handler, self._out, self.expressions)
        # The runtime wants the indexes of a kind next to each other.
        self._indexes = sorted(handler.indexes)
        self._bodies = CBodies(handler, self._out, self.expressions)

    def emit(self) -> str:
        out = self._out
        out.add('#include "runtime.h"', "", "enum { POST, WAKE, RESUME };", "")
        for kind in self._plan.kinds:
            name = f"run_{kind_name(kind)}"
            out.add(f"static void {name}(Machine *s, int entry);")
            out.add(f"static const Task resume_{kind_name(kind)} = {{{name}, RESUME, {kind.depth + 4}}};")
        for number, continuation in enumerate(self._plan.continuations):
            name = continuation_name(self._plan, number)
            out.add(f"static void run_{name}(Machine *s, int entry);")
            out.add(f"static const Task {name} = {{run_{name}, 0, {len(continuation.parameters) + 2}}};")
        self._tables()
        for kind in self._plan.kinds:
            self._storage(kind)
        for kind in self._plan.kinds:
            self._activation(kind)
        for number, continuation in enumerate(self._plan.continuations):
            self._continuation(number, continuation)
        self._wakes.wake_directly()
        return out.text()

    def _tables(self) -> None:
        out, handler = self._out, self._plan
        for number, index in enumerate(self._indexes):
            values = [f"deref(args[{position}])" for position in index.positions]
            out.add(f"static uint64_t key_{number}(const Value *args) {{ return {key(values)}; }}")
        width = max((len(rule.source.heads) for rule in handler.rules if not rule.removed), default=1)
        out.add("", f"const int KIND_COUNT = {len(handler.kinds)}, INDEX_COUNT = {len(self._indexes)};")
        out.add(f"const int RULE_COUNT = {len(handler.rules)}, HISTORY_WIDTH = {width};")
        self._table(
            "IndexPlan INDEXES", [f"{index.kind}, key_{at}" for at, index in enumerate(self._indexes)]
        )
        self._table("Kind KINDS", [*map(self._kind_row, handler.kinds), "GOAL_ROW", "SUSPENSION_ROW"])
        self._table("Rule RULES", [*map(self._rule_row, handler.rules), "GOAL_RULE_ROW"])

    def _storage(self, kind: plan.Kind) -> None:
        out, name, args = self._out, kind_name(kind), [f"a{at}" for at in range(kind.arity)]
        parameters = ", ".join(["Machine *s", "Record *cause", *(f"Value {each}" for each in args)])
        out.add("")
        with out.block(f"static Constraint *store_{name}({parameters}) {{", "}"):
            out.add(f"return store(s, {kind.number}, {array(args)}, cause);")
        out.add(f"static void discard_{name}(Machine *s, Constraint *c) {{ discard(s, {kind.number}, c); }}")

    def _table(self, declaration: str, rows: list[str]) -> None:
        with self._out.block(f"const {declaration}[] = {{", "};"):
            self._out.add(*(f"{{{row}}}," for row in rows or ["0"]))

    def _kind_row(self, kind: plan.Kind) -> str:
        indexes = [at for at, index in enumerate(self._indexes) if index.kind == kind.number]
        run = f"run_{kind_name(kind)}"
        return (
            f"{kind.arity}, {len(kind.watched)}, {min(indexes, default=0)}, {len(indexes)}, "
            f"{kind.wakes_on_unbinding:d}, {_integers(kind.watched)}, "
            f"{{{run}, POST, {kind.arity + 2}}}, {{{run}, WAKE, 2}}"
        )

    def _rule_row(self, rule: plan.RulePlan) -> str:
        heads = len(rule.source.heads)
        equated = _paths(path for pair in rule.equated for path in pair)
        flags = f"{rule.reads_late:d}, {rule.retries:d}"
        paths = f"{_paths(rule.inspected)}, {equated}"
        return f"{heads}, {heads - len(rule.removed)}, {flags}, {paths}{self._wakes.sides_of(rule)}"

    def _continuation(self, number: int, continuation: plan.Continuation) -> None:
        out, count = self._out, len(continuation.parameters)
        self._bodies.active = None
        out.add("", f"// {rule_comment(self._plan.rules[continuation.rule])}")
        with out.block(
            f"static void run_{continuation_name(self._plan, number)}(Machine *s, int entry) {{", "}"
        ):
            out.add(f"Value *task = pop_task(s, {count + 2});", f"Record *f = as_record(task[{count}]);")
            out.add(*(f"Value {name} = task[{at}];" for at, name in enumerate(continuation.parameters)))
            out.add(f"s->rule = {continuation.rule};")
            self._bodies.block(continuation.body)

    def _activation(self, kind: plan.Kind) -> None:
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
        out.depth -= 1
        out.add("}")

    def _create(self, how: str, kind: plan.Kind) -> str:
        args = [f"a{at}" for at in range(kind.arity)]
        if how == "store":
            return f"store_{kind_name(kind)}({', '.join(['s', 'cause', *args])})"
        return f"unstored(s, {kind.number}, {array(args)}, cause)"

    def _occurrence(self, kind: plan.Kind, at: int) -> None:
        out, occurrence = self._out, kind.occurrences[at]
        depth = out.depth
        if occurrence.stores_first:
            out.add(f"if (!c) c = {self._create('store', kind)};")
        if occurrence.rule.source.guard != "true":
            out.add(f"s->rule = {occurrence.rule.number};")
        self._steps(occurrence, occurrence.steps)
        self._fire(kind, at)
        while out.depth > depth:
            out.depth -= 1
            out.add("}")

    def _steps(self, occurrence: plan.Occurrence, steps: Iterable[plan.Step]) -> None:
        for step in steps:
            if isinstance(step, plan.Let | plan.Fresh):
                self._bodies.statement(step)
            elif isinstance(step, plan.Partner):
                self._partner(occurrence, step)
                self._steps(occurrence, step.key_tests)
            else:
                self._test(occurrence, step)

    def _open(self, line: str) -> None:
        self._out.add(f"{line} {{")
        self._out.depth += 1

    def _test(self, occurrence: plan.Occurrence, step: plan.Step) -> None:
        match step:
            case plan.Require(test):
                self._open(f"if ({self.expressions.test(test)})")
            case plan.ReadNumber(name, term):
                self._out.add(f"Value {name} = guard_number(s, {term.name});")
                self._open(f"if ({name})")
            case plan.EarlyGuard(fallback=fallback) if fallback:
                self._steps(occurrence, fallback)
            case plan.EarlyGuard(_, outer, inner, tests):
                applies = [f"is_small({each.name})" for each in (*outer, *inner)]
                applies += [f"small({each.name})" for each in divisors_in(step)]
                self._open(f"if (!({' && '.join(applies)}) || {self.expressions.test(plan.AllOf(tests))})")
            case plan.NotInHistory():
                is_new = f"!has_fired({occurrence.rule.number}, {self._heads(occurrence)})"
                if occurrence.rule.skips_history:
                    is_youngest = "".join(f" && p{each.head}->id < c->id" for each in occurrence.partners)
                    is_new = f"({_are_never_woken(occurrence)} ? !s->labelled{is_youngest} : {is_new})"
                self._open(f"if (!c || {is_new})")
            case plan.PrologGuard(use, inputs, outputs):
                held = list(dict.fromkeys([*inputs, *_computed_in(occurrence.steps)]))
                if not occurrence.stores_first:
                    arity = len(occurrence.rule.source.heads[occurrence.head].args)
                    held += ["(Value)cause", *(f"a{at}" for at in range(arity))]
                self._open(f"if (ask_guard(s, {use}, {len(held)}, {array(held)}))")
                self._out.add(*(f"Value {name} = s->registers[{at}];" for at, name in enumerate(outputs)))

    def _partner(self, occurrence: plan.Occurrence, partner: plan.Partner) -> None:
        out, head, partners = self._out, partner.head, occurrence.partners
        number = self._indexes.index(self._plan.indexes[partner.via])
        found = f"lookup(s, {number}, {key([self.expressions.operand(each) for each in partner.key])})"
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
            out.add(f"if (!c) c = {self._create('store', kind)};")
        with out.block("if (s->recording) {", "} else {"):
            if occurrence.removes_active:
                out.add(f"if (!c) c = {self._create('unstored', kind)};")
            reads = self.expressions.arguments(rule.reads)
            out.add(f"f = fire(s, {rule.number}, {self._heads(occurrence)}, {reads});")
            if any(isinstance(step, plan.PrologGuard) for step in occurrence.steps):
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
        if occurrence.resumes:
            self._suspend(kind, at)
        if not occurrence.stays_in_loop:
            self._bodies.block(rule.body)

    def _suspend(self, kind: plan.Kind, at: int) -> None:
        partners, removed = kind.occurrences[at].partners, kind.occurrences[at].rule.removed
        self._out.add(*(f"drop_task_of(s, p{each.head});" for each in partners if each.head in removed))
        ids = [f"p{each.head}->id" for each in partners]
        position = [str(at if ids else at + 1), *ids, *["NEWEST"] * (kind.depth - len(ids))]
        position.append(f"at{partners[-1].head}" if partners else "0")
        self._bodies.push(f"&resume_{kind_name(kind)}", "c", [f"INTEGER({each})" for each in position])
