"""Prints a kind's activation for specialised code. `c` is NULL unless the activation has been resumed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable, Sequence
from functools import partial

from hybrid.compiler import plan
from hybrid.compiler.source import Lines, kind_name, rule_comment
from hybrid.compiler.to_c import joins
from hybrid.compiler.to_c.expressions import array
from hybrid.compiler.to_c.occurrences import sorted_indexes
from hybrid.compiler.to_c.specialised.arguments import compounds_in, copies_in
from hybrid.compiler.to_c.specialised.bodies import Bodies, Path


def _shared_lookups(kind: plan.Kind) -> dict[tuple[int, tuple[plan.Operand, ...]], str]:
    """A local for each index and key of the active constraint's values that several partners need."""
    values = [plan.Local(f"v{at}") for at in range(kind.arity)]
    partners = (each for occurrence in kind.occurrences for each in occurrence.partners)
    uses = Counter(
        (each.via, each.key)
        for each in partners
        if all(isinstance(part, plan.Local) and part in values for part in each.key)
    )
    return {lookup: f"found{at}" for at, lookup in enumerate(uses) if uses[lookup] > 1}


def _needed_by_the_last(kind: plan.Kind) -> tuple[int, set[int]]:
    """The first of its last occurrences that all have partners of the same other kinds, and those kinds."""
    start, needed = len(kind.occurrences), set[int]()
    for occurrence in reversed(kind.occurrences):
        kinds = {each.kind for each in occurrence.partners} - {kind.number}
        if not (common := kinds & needed if needed else kinds):
            break
        start, needed = start - 1, common
    return start, needed


def _is_cheap(step: plan.Step) -> bool:
    """Whether it can be tried on a candidate that may turn out to be removed, or matched already."""
    match step:
        case plan.Require(plan.Compare(numeric=numeric)):
            return numeric
        case plan.Require(test):
            return isinstance(test, plan.IsConstant | plan.HasFunctor | plan.Identical)
    return isinstance(step, plan.Let | plan.ReadNumber | plan.EarlyGuard)


def _orders_locals(test: plan.Test) -> bool:
    match test:
        case plan.Compare("<" | "<=" | ">" | ">=", plan.Local(), plan.Local()):
            return True
    return False


class Activation:
    def __init__(
        self,
        handler: plan.Plan,
        out: Lines,
        bodies: Bodies,
        kind: plan.Kind,
        chosen: Container[tuple[int, int]],
    ) -> None:
        self._plan = handler
        self._chosen = chosen
        self._out = out
        self._bodies = bodies
        self._expressions = bodies.expressions
        self._kind = kind
        self._name = kind_name(kind)
        self._args = [f"a{at}" for at in range(kind.arity)]
        self._indexes = [*map(sorted_indexes(handler).index, handler.indexes)]  # their numbers in C
        self._shared = _shared_lookups(kind)
        # The general code counts them again after a side exit, so absorbed firings wait in a local.
        self._absorbs = any(each.rule.is_rederivable for each in kind.occurrences)
        self._postponed: list[str] = []  # the last partner's test for being live and another one

    def storage(self) -> None:
        out, number = self._out, self._kind.number
        parameters = ", ".join(["Machine *s", "Constraint **removed", *(f"Value {a}" for a in self._args)])
        with out.block(f"static inline Constraint *store_reusing_{self._name}({parameters}) {{", "}"):
            out.add(f"return store_reusing(s, {number}, {array(self._args)}, &removed[{number}]);")
        parameters = "Machine *s, Constraint **removed, Constraint *c"
        with out.block(f"static inline void discard_for_reuse_{self._name}({parameters}) {{", "}"):
            out.add(f"discard_for_reuse(s, {number}, c, &removed[{number}]);")

    def emit(self, output: int | None) -> None:
        """`output` is that of the kind's C function, if it has one.

        A caller that has tested the integers enters at `checked`. A self-call may enter at `again`.
        """
        out, kind, name = self._out, self._kind, self._name
        self._expressions.compounds = compounds_in(kind)
        with out.block(f"post_{name}: {{", "}"):
            out.add("__label__ side_exit;", *(f"Candidates {each};" for each in self._shared.values()))
            out.add("c = NULL;")
            self._check_integers()
            out.add(f"checked_{name}: c = NULL;")
            self._forget(self._shared.values())
            out.add(f"again_{name}:", *(["id0 = NEWEST;"] if kind.depth else []))
            self._begin()
            if output is not None:
                self._try_function(output)
            start, needed = _needed_by_the_last(kind)
            for at, occurrence in enumerate(kind.occurrences):
                if at == start and len(kind.occurrences) - start > 2:
                    out.add(*(f"if (is_absent(s, {each})) goto done_{name};" for each in sorted(needed)))
                out.add(f"// {rule_comment(occurrence.rule)}")
                with out.block(f"occurrence_{at}_of_{name}: {{", "}"):
                    if (kind.number, at) in self._chosen:
                        self._occurrence(at)
                    else:
                        self._leave_to_general_code(occurrence)
                out.add(*(["id0 = NEWEST;"] if occurrence.resumes and occurrence.partners else []))
            out.add(f"done_{name}:;")
            self._count_absorbed()
            self._bodies.make_variables(self._args, self._new_path())
            self._store()
            out.add("goto next;")
            if starts := joins.resumption_starts(kind):
                self._resume(starts)
            out.add("side_exit: COLD;", *(["absorbed = 0;"] if self._absorbs else []))
            if starts:  # its task is still there
                out.add(f"if (c) {{ run.top += {joins.resumption_size(kind)}; goto give_up; }}")
            self._bodies.give_up(f"KINDS[{kind.number}].post", kind.arity)

    def _try_function(self, output: int) -> None:
        out, inputs = self._out, [each for at, each in enumerate(self._args) if at != output]
        applies = " && ".join(["may_call_function(s, &run)", *(f"is_small({each})" for each in inputs)])
        with out.block(f"if ({applies}) {{", "}"):
            out.add(
                f"Value left = a{output}, right = CALL({', '.join([f'function_{self._name}', *inputs])});"
            )
            with out.block("if (right) {", "}"):
                out.add("if (fill(left, right) || equate_at_once(s, &run, &left, &right)) goto next;")
                out.add("push_equation_on(&run, left, right);", "goto leave;")

    def _resume(self, starts: list[int]) -> None:
        out = self._out
        out.add(f"resume_{self._name}:", f"task = run.top -= {joins.resumption_size(self._kind)};")
        joins.read_resumption(out, self._kind, if_removed="goto next")
        out.add(*(f"{arg} = c->args[{at}];" for at, arg in enumerate(self._args)))
        self._check_integers()
        self._forget(self._shared.values())
        self._begin()
        with out.block("switch (start) {", "}"):
            out.add(*(f"case {at}: goto occurrence_{at}_of_{self._name};" for at in starts))

    def _check_integers(self) -> None:
        if args := [f"a{at}" for at in sorted(self._bodies.integers[self._kind.number])]:
            with self._out.block(f"if (RARELY(!is_small({' & '.join(args)}))) {{", "}"):
                self._out.add(*(f"{each} = past_hidden({each});" for each in args))
                self._out.add(f"if (!is_small({' & '.join(args)})) goto side_exit;")

    def _begin(self) -> None:
        self._expressions.integers = self._integers()
        self._out.add("if (is_out_of_fuel(s, &run)) goto side_exit;")
        for at in self._kind.inspected:
            self._out.add(f"v{at} = {self._expressions.operand(plan.Deref(plan.Local(f'a{at}')))};")

    def _integers(self) -> set[str]:
        return {f"{letter}{at}" for letter in "av" for at in self._bodies.integers[self._kind.number]}

    def _forget(self, lookups: Iterable[str]) -> None:
        self._out.add(*(f"{each} = NOT_FOUND_YET;" for each in lookups))

    def _count_absorbed(self) -> None:
        self._out.add(*(["run.fired += absorbed;", "absorbed = 0;"] if self._absorbs else []))

    def _store(self) -> None:
        self._out.add(f"if (!c) c = store_reusing_{self._name}({', '.join(['s', 'removed', *self._args])});")

    def _new_path(self) -> Path:
        return Path({f"a{at}": f"a{at}" for at in sorted(self._bodies.outputs.of_kinds[self._kind.number])})

    def _occurrence(self, at: int) -> None:
        out, occurrence = self._out, self._kind.occurrences[at]
        depth, path = out.depth, self._new_path()
        path.keeps_active = not occurrence.removes_active
        path.fire = partial(self._fire, at)
        path.hoist = partial(self._hoist, occurrence)
        self._bodies.begin_rule(occurrence.rule.number, self._integers())
        self._skip_if_a_kind_is_absent(occurrence.partners)
        self._steps(occurrence, occurrence.steps, path)
        self._test_partner()
        if not occurrence.stays_in_loop:
            self._bodies.block(occurrence.rule.body, path)
        elif occurrence.rule.removed:  # the active one is not stored yet, so that it can take their place
            self._fire(at)
            self._forget(self._shared.values())
        else:  # a side exit after this firing would repeat it
            out.add("goto side_exit;")
        out.close(depth)

    def _leave_to_general_code(self, occurrence: plan.Occurrence) -> None:
        """For one that is over the budget. Often it cannot fire, as some partner's kind is absent."""
        kinds = sorted({each.kind for each in occurrence.partners})
        may_fire = " && ".join(f"!is_absent(s, {each})" for each in kinds)
        self._out.add(f"if ({may_fire or 'true'}) goto side_exit;")

    def _skip_if_a_kind_is_absent(self, partners: Sequence[plan.Partner]) -> None:
        tested = partners[1:] or [each for each in partners if (each.via, each.key) not in self._shared]
        if indexes := sorted({self._indexes[each.via] for each in tested}):
            self._out.open(f"if ({' && '.join(f'!has_none(s, {each})' for each in indexes)})")

    def _steps(self, occurrence: plan.Occurrence, steps: Iterable[plan.Step], path: Path) -> None:
        for step in steps:
            if not _is_cheap(step):
                self._test_partner()
            self._step(occurrence, step, path)

    def _test_partner(self) -> None:
        """Nearly every candidate from an index passes this test, so the rule's cheap tests come first."""
        self._out.add(*self._postponed)
        self._postponed = []

    def _step(self, occurrence: plan.Occurrence, step: plan.Step, path: Path) -> None:
        out, test = self._out, self._expressions.test
        match step:
            case plan.Let():
                self._bodies.let(step, path)
            case plan.Fresh(name):
                out.add(f"Value {name} = fresh(s);")
            case plan.Partner():
                self._partner(occurrence, step)
                self._steps(occurrence, step.key_tests, path)
            case plan.Require():
                out.open(f"if ({test(step.test)})")
            case plan.ReadNumber(name, term):
                self._bodies.let(plan.Let(name, plan.Evaluate(term)), path)
            case plan.EarlyGuard(fallback=fallback) if fallback:
                self._comparisons(occurrence, fallback, path)
            case plan.EarlyGuard():
                out.open(f"if ({self._expressions.passes_early(step)})")
            case plan.NotInHistory():
                out.open(f"if ({joins.is_not_in_history(occurrence)})")
            case plan.NotAbsorbed(lets, is_fixed, result):
                self._bodies.make_variables(path.holes, path)
                self._steps(occurrence, lets, path)
                out.add(f"if ({test(plan.AllOf((is_fixed, result)))}) absorbed += 2;")
                out.open("else")
            case plan.PrologGuard(outputs=outputs):
                out.add("goto side_exit;", *(f"Value {name} = NIL;" for name in outputs))
            case plan.UnlessBinding(holds, might_bind):
                out.add(f"if (!{test(holds)}) {{ if (RARELY({test(might_bind)})) goto side_exit; }}")
                out.open("else")
            case plan.BindingGuard(steps, _, bindings):
                self._steps(occurrence, steps, path)
                out.add(f"Value {bindings} = NIL;")

    def _comparisons(self, occurrence: plan.Occurrence, steps: Sequence[plan.Step], path: Path) -> None:
        """Tests of order share one branch: each alone may hold half the time, which defeats prediction."""
        tests = [each.test for each in steps if isinstance(each, plan.Require)]
        if len(tests) > 1 and all(map(_orders_locals, tests)):
            self._steps(occurrence, [each for each in steps if not isinstance(each, plan.Require)], path)
            self._out.open(f"if ({' & '.join(map(self._expressions.test, tests))})")
        else:
            self._steps(occurrence, steps, path)

    def _partner(self, occurrence: plan.Occurrence, partner: plan.Partner) -> None:
        out, depth = self._out, self._out.depth
        if partner is not occurrence.partners[0]:  # a join can run long without firing
            out.add("if (is_out_of_fuel(s, &run)) { count_firings(s, &run); check_limits(s); }")
        if shared := self._shared.get((partner.via, partner.key)):
            out.open(f"if (must_look_up({shared}))")
        for each in partner.variables:  # a watch list would serve better
            if not self._expressions.is_integer(each):
                out.add(f"if (RARELY(is_object({each.name})) && is_cell({each.name})) goto side_exit;")
        found = f"candidates_for(s, {self._indexes[partner.via]}, {self._expressions.key(partner.key)})"
        out.add(*([f"{shared} = {found};"] if shared else []))
        out.close(depth)
        joins.open_join(out, occurrence, partner, shared or found)
        self._postponed = [joins.skip_unless_partner(occurrence, partner)]

    def _fire(self, at: int) -> None:
        out, kind, occurrence = self._out, self._kind, self._kind.occurrences[at]
        out.add("run.fired++;", f"s->rule = {occurrence.rule.number};")
        if not occurrence.stays_in_loop:
            self._count_absorbed()
        *position, active = joins.resumption_words(kind, at)
        if occurrence.resumes:  # before a partner's memory is reused
            out.add(f"Value position[] = {{{', '.join(position)}}};")
        for partner in occurrence.partners:
            if partner.head in occurrence.rule.removed:
                out.add(*([f"drop_resumption(s, &run, p{partner.head});"] if occurrence.resumes else []))
                name = kind_name(self._plan.kinds[partner.kind])
                out.add(f"discard_for_reuse_{name}(s, removed, p{partner.head});")
        if occurrence.removes_active:
            out.add(f"if (c) discard_for_reuse_{self._name}(s, removed, c);")
        elif not occurrence.stays_in_loop:
            self._store()
        out.add(*joins.enter_in_history(occurrence))
        if occurrence.resumes:
            out.add(f"task = push_on(&run, &resume_{self._name}, {joins.resumption_size(kind)}, c);")
            out.add(*(f"task[{place}] = position[{place}];" for place in range(len(position))))
            out.add(f"task[{len(position)}] = {active};")

    def _hoist(self, occurrence: plan.Occurrence, post: plan.Post) -> None:
        """A self-call that leaves the store as it is keeps the look-ups whose keys it passes on."""
        if post.kind != self._kind.number or occurrence.rule.removed != (occurrence.head,):
            return
        copies = copies_in(occurrence)
        same = {
            plan.Local(f"v{at}")
            for at, arg in enumerate(post.args)
            if isinstance(arg, plan.Local) and copies.get(arg.name) == at
        }
        if kept := [name for (_, key), name in self._shared.items() if same.issuperset(key)]:
            with self._out.block("if (LIKELY(!c)) {", "}"):
                self._forget(each for each in self._shared.values() if each not in kept)
                self._out.add(f"goto again_{self._name};")
