"""Prints a handler once more, as one function for the commonest case: no label, and small integers.

A call is a jump, with the arguments in `a0, a1...`, and nothing is recorded. The store and the tasks are
those of the general code. So on meeting anything else, such as a float, an overflow, a variable in a key or
a goal of Prolog, this code takes a *side exit*: it leaves its task on the agenda for the general code to run
from the start. It does so only before a rule has fired, and so both fire the same rules in the same order.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from hybrid.compiler import plan
from hybrid.compiler.source import Lines, continuation_name, kind_name, rule_comment
from hybrid.compiler.to_c.expressions import CExpressions, array
from hybrid.compiler.to_c import joins
from hybrid.compiler.to_c.occurrences import sorted_indexes
from hybrid.compiler.to_c.specialised_expressions import SpecialisedExpressions, expects_floats
from hybrid.compiler.to_c.arguments import Outputs, compounds_in, copies_in, integer_arguments
from hybrid.compiler.to_c.specialised_bodies import Path, SpecialisedBodies


class Labels:
    """The `label` of each Task. All are 0 in a handler without specialised code."""

    def __init__(self, handler: plan.Plan, *, is_specialised: bool) -> None:
        self._kinds = len(handler.kind_numbers) if is_specialised else 0

    def post(self, kind: plan.Kind) -> int:
        return 2 * kind.number + 1 if kind.number < self._kinds else 0

    def resume(self, kind: plan.Kind) -> int:
        return 2 * kind.number + 2 if kind.number < self._kinds else 0

    def continuation(self, number: int) -> int:
        return 2 * self._kinds + number + 1 if self._kinds else 0


def _is_plain_order(test: plan.Test) -> bool:
    match test:
        case plan.Compare("<" | "<=" | ">" | ">=", plan.Local(), plan.Local()):
            return True
    return False


def _lookup_of(partner: plan.Partner) -> tuple[int, tuple[plan.Operand, ...]]:
    return partner.via, partner.key


def _shared_lookups(kind: plan.Kind) -> list[tuple[int, tuple[plan.Operand, ...]]]:
    """Those whose key is made of the active constraint's arguments, and that several occurrences need."""
    values = {plan.Local(f"v{at}") for at in range(kind.arity)}
    lookups = Counter(
        _lookup_of(partner)
        for occurrence in kind.occurrences
        for partner in occurrence.partners
        if all(isinstance(each, plan.Local) and each in values for each in partner.key)
    )
    return [each for each, count in lookups.items() if count > 1]


class SpecialisedCode:
    def __init__(self, handler: plan.Plan, out: Lines, general: CExpressions, labels: Labels) -> None:
        self._plan = handler
        self._out = out
        floats = expects_floats(handler)
        self._expressions = SpecialisedExpressions(general, unboxes_floats=floats)
        self._indexes = [*map(sorted_indexes(handler).index, handler.indexes)]  # their numbers in C
        self._labels = labels
        self._kinds = handler.kinds[: len(handler.kind_numbers)]  # the hidden ones need a deletion
        self._outputs = Outputs(handler)
        self._integers = [sorted(each - outputs) for each, outputs in zip(integer_arguments(handler, expects_floats=floats), self._outputs.of_kinds)]
        self._bodies = SpecialisedBodies(handler, out, self._expressions, self._outputs, self._integers)
        self._path = Path({})

    def function(self) -> None:
        out, kinds, rests = self._out, self._kinds, self._plan.continuations
        for kind in kinds:
            self._storage(kind)
        width = max([kind.arity for kind in kinds] + [len(each.parameters) for each in rests])
        depth = max(kind.depth for kind in kinds)
        out.add("")
        with out.block("static void run_specialised(Machine *s) {", "}"):
            out.add(f"Run run = enter_specialised(s, {self._room(width)});")
            out.add(f"Constraint *c, *removed[{len(kinds)}] = {{0}};")
            out.add("int64_t firings_before = s->firings, absorbed = 0, start, guess = 0;", "bool is_side_exit = false;")
            out.add(*(f"int64_t id{level} = NEWEST;" for level in range(depth)))
            out.add("Value *task;", *(f"Value a{at}, v{at};" for at in range(width)))
            with out.block("next: switch (next_label(s, &run)) {", "}"):
                self._cases()
            out.add("goto leave;")
            for kind in kinds:
                self._activation(kind)
            for number in range(len(rests)):
                self._continuation(number)
            out.add("give_up: is_side_exit = run.top <= run.limit;")
            out.add("leave: leave_specialised(s, run.top, run.fired, firings_before, is_side_exit);")

    def _room(self, width: int) -> int:
        """For a resumption, the pushes of one path, and an equation or a side exit."""
        most_pushes = max((sum(isinstance(node, plan.Push) for node in plan.nodes(each.body)) for each in (*self._plan.rules, *self._plan.continuations)), default=0)
        return max(map(joins.resumption_size, self._kinds)) + (most_pushes + 1) * (width + 4)

    def _storage(self, kind: plan.Kind) -> None:
        out, name, args = self._out, kind_name(kind), [f"a{at}" for at in range(kind.arity)]
        parameters = ", ".join(["Machine *s", "Constraint **removed", *(f"Value {each}" for each in args)])
        with out.block(f"static inline Constraint *store_reusing_{name}({parameters}) {{", "}"):
            out.add(f"return store_reusing(s, {kind.number}, {array(args)}, removed);")
        with out.block(f"static inline void free_{name}(Machine *s, Constraint **removed, Constraint *c) {{", "}"):
            out.add(f"discard_for_reuse(s, {kind.number}, c, removed);")

    def _cases(self) -> None:
        out = self._out
        for kind in self._kinds:
            self._case(self._labels.post(kind), kind.arity, f"post_{kind_name(kind)}")
            if any(each.resumes for each in kind.occurrences):
                out.add(f"case {self._labels.resume(kind)}: goto resume_{kind_name(kind)};")
        for number, rest in enumerate(self._plan.continuations):
            self._case(self._labels.continuation(number), len(rest.parameters), continuation_name(self._plan, number))

    def _case(self, label: int, count: int, target: str) -> None:
        loads = "".join(f"a{at} = run.top[{at}]; " for at in range(count))
        self._out.add(f"case {label}: run.top -= {count + 2}; {loads}goto {target};")

    def _push_again(self, task: str, count: int) -> None:
        self._out.add(*(f"run.top[{at}] = a{at};" for at in range(count)))
        self._out.add(f"push_on(&run, &{task}, {count + 2}, NULL);", "goto give_up;")

    def _continuation(self, number: int) -> None:
        out, rest = self._out, self._plan.continuations[number]
        name = continuation_name(self._plan, number)
        self._expressions.integers = set()
        self._bodies.hoist = lambda post: None
        with out.block(f"{name}: {{", "}"):
            out.add("__label__ side_exit;")
            with out.block("{", "}"):
                out.add(f"s->rule = {rest.rule};")
                out.add(*(f"Value {each} = a{at};" for at, each in enumerate(rest.parameters)))
                holes = {rest.parameters[at]: f"a{at}" for at in sorted(self._outputs.of_continuations[number])}
                self._bodies.block(rest.body, Path(holes))
            out.add("side_exit: COLD;")
            self._push_again(name, len(rest.parameters))

    def _activation(self, kind: plan.Kind) -> None:
        out, name = self._out, kind_name(kind)
        self._expressions.integers = self._known(kind)
        self._expressions.compounds = compounds_in(kind)
        values = [f"v{at} = {self._expressions.operand(plan.Deref(plan.Local(f'a{at}')))};" for at in kind.inspected]
        self._shared = _shared_lookups(kind)
        absorbs = any(each.rule.is_rederivable for each in kind.occurrences)
        self._count = "run.fired += absorbed; absorbed = 0;" if absorbs else ""
        with out.block(f"post_{name}: {{", "}"):
            out.add("__label__ side_exit;", *(f"Candidates found{at};" for at in range(len(self._shared))))
            out.add("c = NULL;")
            self._check_integers(kind)
            out.add(f"checked_{name}:")
            self._forget_lookups()
            out.add("c = NULL;", *(["id0 = NEWEST;"] if kind.depth else []))
            out.add(f"again_{name}:", "if (is_out_of_fuel(s, &run)) goto side_exit;", *values)
            for at, occurrence in enumerate(kind.occurrences):
                out.add(f"// {rule_comment(occurrence.rule)}")
                with out.block(f"{name}_occurrence_{at}: {{", "}"):
                    self._specialised_occurrence(kind, at)
                out.add(*(["id0 = NEWEST;"] if occurrence.resumes and occurrence.partners else []))
            out.add(self._count)
            self._path = self._entering(kind)
            self._bodies.make_variables(self._path.holes, self._path)
            out.add(f"if (!c) {self._store(kind)};", "goto next;")
            if starts := joins.resumption_starts(kind):
                self._resumption(kind, starts, values)
            out.add("side_exit: COLD;", *(["absorbed = 0;"] if absorbs else []))
            if starts:
                out.add(f"if (c) {{ run.top += {joins.resumption_size(kind)}; goto give_up; }} // its task is still there")
            self._push_again(f"KINDS[{kind.number}].post", kind.arity)

    def _resumption(self, kind: plan.Kind, starts: list[int], values: list[str]) -> None:
        out, name = self._out, kind_name(kind)
        out.add(f"resume_{name}:", f"task = run.top -= {joins.resumption_size(kind)};")
        joins.read_resumption(out, kind, if_removed="goto next")
        out.add("if (is_out_of_fuel(s, &run)) goto side_exit;")
        out.add(*(f"a{at} = c->args[{at}];" for at in range(kind.arity)))
        self._check_integers(kind)
        out.add(*values)
        self._forget_lookups()
        with out.block("switch (start) {", "}"):
            out.add(*(f"case {at}: goto {name}_occurrence_{at};" for at in starts))

    def _known(self, kind: plan.Kind) -> set[str]:
        return {f"{letter}{at}" for letter in "av" for at in self._integers[kind.number]}

    def _check_integers(self, kind: plan.Kind) -> None:
        if args := [f"a{at}" for at in self._integers[kind.number]]:
            with self._out.block(f"if (RARELY(!is_small({' & '.join(args)}))) {{", "}"):
                self._out.add(*(f"{each} = past_hidden({each});" for each in args))
                self._out.add(f"if (!is_small({' & '.join(args)})) goto side_exit;")

    def _forget_lookups(self) -> None:
        self._out.add(*(f"found{at}.items = NULL;" for at in range(len(self._shared))))

    def _entering(self, kind: plan.Kind) -> Path:
        return Path({f"a{at}": f"a{at}" for at in sorted(self._outputs.of_kinds[kind.number])})

    def _store(self, kind: plan.Kind) -> str:
        args = ["s", f"&removed[{kind.number}]", *(f"a{at}" for at in range(kind.arity))]
        return f"store_reusing_{kind_name(kind)}({', '.join(args)})"

    def _specialised_occurrence(self, kind: plan.Kind, at: int) -> None:
        out, occurrence = self._out, kind.occurrences[at]
        depth = out.depth
        self._expressions.integers = self._known(kind)
        self._late = []
        self._path = path = self._entering(kind)
        path.keeps_active = not occurrence.removes_active
        self._bodies.hoist = lambda post: self._hoist(kind, occurrence, post)
        path.fire = lambda: self._fire(kind, at)
        if later := {self._indexes[each.via] for each in occurrence.partners[1:] or occurrence.partners if _lookup_of(each) not in self._shared or len(occurrence.partners) > 1}:
            out.open(f"if ({' && '.join(f'!has_none(s, {each})' for each in sorted(later))})")
        self._steps(occurrence, occurrence.steps)
        self._test_late()
        if not occurrence.stays_in_loop:
            self._bodies.block(occurrence.rule.body, path)
        elif occurrence.rule.removed:
            self._fire(kind, at)
            self._forget_lookups()
        else:  # a side exit after this firing would repeat it
            out.add("goto side_exit;")
        out.close(depth)

    def _hoist(self, kind: plan.Kind, occurrence: plan.Occurrence, post: plan.Post) -> None:
        """A self-call that leaves the store as it is keeps the look-ups whose keys it passes on."""
        if post.kind != kind.number or occurrence.rule.removed != (occurrence.head,) or not self._shared:
            return
        copies = copies_in(occurrence)
        same = {
            plan.Local(f"v{at}")
            for at, arg in enumerate(post.args)
            if isinstance(arg, plan.Local) and copies.get(arg.name) == at
        }
        with self._out.block("if (LIKELY(!c)) {", "}"):
            self._out.add(*(f"found{at}.items = NULL;" for at, (_, key) in enumerate(self._shared) if not same.issuperset(key)))
            self._out.add(*(["id0 = NEWEST;"] if kind.depth else []), f"goto again_{kind_name(kind)};")

    def _steps(self, occurrence: plan.Occurrence, steps: Iterable[plan.Step]) -> None:
        for step in steps:
            self._step(occurrence, step)

    def _step(self, occurrence: plan.Occurrence, step: plan.Step) -> None:
        out = self._out
        if isinstance(step, plan.Partner | plan.NotInHistory | plan.NotAbsorbed | plan.PrologGuard):
            self._test_late()
        match step:
            case plan.Let():
                self._bodies.let(step, self._path)
            case plan.Fresh(name):
                out.add(f"Value {name} = fresh(s);")
            case plan.Partner():
                self._partner(occurrence, step)
            case plan.Require(test):
                out.open(f"if ({self._expressions.test(test)})")
            case plan.ReadNumber(name, term):
                self._bodies.let(plan.Let(name, plan.Evaluate(term)), self._path)
            case plan.EarlyGuard(fallback=fallback) if fallback:
                self._comparisons(occurrence, fallback)
            case plan.EarlyGuard():
                out.open(f"if ({self._expressions.passes_early(step)})")
            case plan.NotInHistory():
                out.open(f"if ({joins.is_not_in_history(occurrence)})")
            case plan.NotAbsorbed(lets, is_fixed, result):
                self._bodies.make_variables(self._path.holes, self._path)
                self._steps(occurrence, lets)
                out.add(f"if ({self._expressions.test(plan.AllOf((is_fixed, result)))}) absorbed += 2;")
                out.open("else")
            case plan.PrologGuard(outputs=outputs):
                out.add("goto side_exit;", *(f"Value {name} = NIL;" for name in outputs))
            case plan.UnlessBinding(test, might_bind):
                holds, binds = map(self._expressions.test, (test, might_bind))
                out.add(f"if (!{holds}) {{ if (RARELY({binds})) goto side_exit; }}")
                out.open("else")
            case plan.BindingGuard(steps, _, bindings):
                self._steps(occurrence, steps)
                out.add(f"Value {bindings} = NIL;")

    def _test_late(self) -> None:
        """Nearly every candidate from an index is live and another one, so the rule's own tests go first."""
        self._out.add(*self._late)
        self._late = []

    def _comparisons(self, occurrence: plan.Occurrence, steps: Sequence[plan.Step]) -> None:
        """Tests of order share one branch. Each may hold for half of the candidates, which defeats prediction."""
        tests = [each.test for each in steps if isinstance(each, plan.Require)]
        if len(tests) > 1 and all(_is_plain_order(each) for each in tests):
            self._steps(occurrence, [each for each in steps if not isinstance(each, plan.Require)])
            self._out.open(f"if ({' & '.join(map(self._expressions.test, tests))})")
        else:
            self._steps(occurrence, steps)

    def _partner(self, occurrence: plan.Occurrence, partner: plan.Partner) -> None:
        out = self._out
        if partner is not occurrence.partners[0]:  # a join can run long without firing
            out.add("if (is_out_of_fuel(s, &run)) { count_firings(s, &run); check_limits(s); }")
        exits = [f"if (RARELY(is_object({each.name})) && is_cell({each.name})) goto side_exit;" for each in partner.variables if not self._expressions.is_integer(each)]
        found = f"candidates_for(s, {self._indexes[partner.via]}, {self._expressions.key(partner.key)})"
        if _lookup_of(partner) in self._shared:
            name = f"found{self._shared.index(_lookup_of(partner))}"
            with out.block(f"if (!{name}.items) {{", "}"):
                out.add(*exits, f"{name} = {found};")
            found = name
        else:
            out.add(*exits)
        joins.open_join(out, occurrence, partner, found)
        self._late = joins.skip_unless_partner(occurrence, partner)
        self._steps(occurrence, partner.key_tests)

    def _fire(self, kind: plan.Kind, at: int) -> None:
        out, occurrence = self._out, kind.occurrences[at]
        rule = occurrence.rule
        out.add("run.fired++;", f"s->rule = {rule.number};", *([] if occurrence.stays_in_loop else [self._count]))
        *position, active = joins.resumption_words(kind, at)
        if occurrence.resumes:  # before a partner's memory is reused
            out.add(*(f"Value position{at} = {each};" for at, each in enumerate(position)))
        for partner in occurrence.partners:
            if partner.head in rule.removed:
                out.add(*([f"drop_resumption(s, &run, p{partner.head});"] if occurrence.resumes else []))
                out.add(self._free(self._plan.kinds[partner.kind], f"p{partner.head}"))
        if occurrence.removes_active:
            out.add(f"if (c) {self._free(kind, 'c')}")
        elif not occurrence.stays_in_loop:
            out.add(f"if (!c) c = {self._store(kind)};")
        out.add(*joins.enter_in_history(occurrence))
        if occurrence.resumes:
            words = [*(f"position{at}" for at in range(len(position))), active]
            out.add(*(f"run.top[{at}] = {word};" for at, word in enumerate(words)))
            out.add(f"push_on(&run, &resume_{kind_name(kind)}, {joins.resumption_size(kind)}, c);")

    def _free(self, kind: plan.Kind, constraint: str) -> str:
        return f"free_{kind_name(kind)}(s, &removed[{kind.number}], {constraint});"
