"""Prints `run_specialised`: where each task enters it, its continuations, and its end."""

from __future__ import annotations

from hybrid.compiler import plan
from hybrid.compiler.source import Lines, continuation_name, kind_name
from hybrid.compiler.to_c.budget import specialised_occurrences
from hybrid.compiler.to_c.expressions import CExpressions
from hybrid.compiler.to_c.joins import resumption_size
from hybrid.compiler.to_c.specialised.activations import Activation
from hybrid.compiler.to_c.specialised.bodies import Bodies, Path
from hybrid.compiler.to_c.specialised.floats import expects_floats
from hybrid.compiler.to_c.specialised.functions import print_functions


class Labels:
    """The `label` of each Task. All are 0 in a handler without specialised code."""

    def __init__(self, handler: plan.Plan, *, is_specialised: bool) -> None:
        self._kinds = len(handler.declared_kinds) if is_specialised else 0

    def post(self, kind: plan.Kind) -> int:
        return 2 * kind.number + 1 if kind.number < self._kinds else 0

    def resume(self, kind: plan.Kind) -> int:
        return 2 * kind.number + 2 if kind.number < self._kinds else 0

    def continuation(self, number: int) -> int:
        return 2 * self._kinds + number + 1 if self._kinds else 0


class SpecialisedCode:
    def __init__(self, handler: plan.Plan, out: Lines, general: CExpressions, labels: Labels) -> None:
        self._plan = handler
        self._out = out
        self._labels = labels
        self._general = general
        self._bodies = Bodies(handler, out, general)

    def emit(self) -> None:
        out, kinds, rests = self._out, self._plan.declared_kinds, self._plan.continuations
        chosen = specialised_occurrences(self._plan, expects_floats=expects_floats(self._plan))
        activations = [Activation(self._plan, out, self._bodies, kind, chosen) for kind in kinds]
        functions = print_functions(self._plan, out, self._general, self._bodies.outputs.of_kinds)
        for each in activations:
            each.storage()
        width = max([kind.arity for kind in kinds] + [len(each.parameters) for each in rests])
        out.add("")
        with out.block("__attribute__((noinline)) void run_specialised(Machine *s) {", "}"):
            out.add(f"Run run = enter_specialised(s, {self._room(width)});")
            out.add(f"Constraint *c, *removed[{len(kinds)}] = {{0}};", "bool is_side_exit = false;")
            out.add("int64_t firings_before = s->firings, absorbed = 0, start, guess = 0;")
            out.add(*(f"int64_t id{level} = NEWEST;" for level in range(max(kind.depth for kind in kinds))))
            out.add("Value *task;", *(f"Value a{at}, v{at};" for at in range(width)))
            with out.block("next: switch (next_label(s, &run)) {", "}"):
                self._cases()
            out.add("goto leave;")
            for number, each in enumerate(activations):
                each.emit(functions.get(number))
            for number in range(len(rests)):
                self._continuation(number)
            out.add("give_up: is_side_exit = run.top <= run.limit && run.fired <= s->fuel;")
            out.add("leave: leave_specialised(s, run.top, run.fired, firings_before, is_side_exit);")

    def _room(self, width: int) -> int:
        """For a resumption, the pushes of one body, and an equation or a side exit."""
        pushes = [
            sum(isinstance(node, plan.Push) for node in plan.nodes(each)) for each in self._plan.bodies()
        ]
        return max(map(resumption_size, self._plan.kinds)) + (max(pushes, default=0) + 1) * (width + 4)

    def _cases(self) -> None:
        for kind in self._plan.declared_kinds:
            self._case(self._labels.post(kind), kind.arity, f"post_{kind_name(kind)}")
            if any(each.resumes for each in kind.occurrences):
                self._out.add(f"case {self._labels.resume(kind)}: goto resume_{kind_name(kind)};")
        for number, rest in enumerate(self._plan.continuations):
            name = continuation_name(self._plan, number)
            self._case(self._labels.continuation(number), len(rest.parameters), name)

    def _case(self, label: int, count: int, target: str) -> None:
        loads = "".join(f"a{at} = run.top[{at}]; " for at in range(count))
        self._out.add(f"case {label}: run.top -= {count + 2}; {loads}goto {target};")

    def _continuation(self, number: int) -> None:
        out, bodies, rest = self._out, self._bodies, self._plan.continuations[number]
        name = continuation_name(self._plan, number)
        holes = {rest.parameters[at]: f"a{at}" for at in sorted(bodies.outputs.of_continuations[number])}
        bodies.begin_rule(rest.rule, integers=set())
        with out.block(f"{name}: {{", "}"):
            out.add("__label__ side_exit;", f"s->rule = {rest.rule};")
            out.add(*(f"Value {each} = a{at};" for at, each in enumerate(rest.parameters)))
            bodies.block(rest.body, Path(holes))
            out.add("side_exit: COLD;")
            bodies.give_up(name, len(rest.parameters))
