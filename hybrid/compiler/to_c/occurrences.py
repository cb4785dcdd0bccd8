"""Prints an occurrence as C: what inlined.py and compact.py have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator

from hybrid.compiler import plan
from hybrid.compiler.source import Lines
from hybrid.compiler.to_c.bodies import CBodies
from hybrid.compiler.to_c.expressions import CExpressions, array


def sorted_indexes(handler: plan.Plan) -> list[plan.Index]:
    """The runtime wants the indexes of a kind next to each other."""
    return sorted(handler.indexes)


def asks_prolog(occurrence: plan.Occurrence) -> bool:
    return plan.asks_prolog(*occurrence.steps)


def _computed_in(steps: Iterable[plan.Step]) -> Iterator[str]:
    """The locals that the store may not refer to. The collector can run in a guard, so it is shown them."""
    for step in steps:
        match step:
            case plan.EarlyGuard(fallback=inner) | plan.BindingGuard(inner):
                yield from _computed_in(inner)
            case plan.ReadNumber(name) | plan.Fresh(name):
                yield name
            case plan.Let(name, plan.Build() | plan.Evaluate() | plan.Operation() | plan.PythonCall()):
                yield name


class COccurrences(ABC):
    ACTIVE = "c"  # the active constraint, once it is stored

    def __init__(self, handler: plan.Plan, out: Lines, expressions: CExpressions, bodies: CBodies) -> None:
        self._plan = handler
        self._out = out
        self._expressions = expressions
        self._bodies = bodies
        self._index_numbers = {index: number for number, index in enumerate(sorted_indexes(handler))}
        self._ask_label = ""  # where an UnlessBinding goes to

    @abstractmethod
    def _store_active(self, kind: plan.Kind) -> None:
        """Stores the active constraint, unless it is stored already."""

    @abstractmethod
    def _partner(self, occurrence: plan.Occurrence, partner: plan.Partner) -> None:
        """Opens a loop that sets `p0`, `p1`... to each live candidate that is not matched already."""

    @abstractmethod
    def _is_not_in_history(self, occurrence: plan.Occurrence) -> str:
        """The condition of plan.NotInHistory."""

    @abstractmethod
    def _fire(self, kind: plan.Kind, at: int) -> None:
        """Removes the heads, and sets `f` to the cause for the body."""

    @abstractmethod
    def _suspend(self, kind: plan.Kind, at: int) -> None:
        """Pushes the task that goes on with the activation after the body."""

    def _occurrence(self, kind: plan.Kind, at: int) -> None:
        out, occurrence = self._out, kind.occurrences[at]
        depth = out.depth
        if occurrence.stores_first:
            self._store_active(kind)
        if occurrence.rule.source.guard != "true" or occurrence.rule.is_rederivable:
            out.add(f"s->rule = {occurrence.rule.number};")
        self._steps(occurrence, occurrence.steps)
        self._fire(kind, at)
        if occurrence.resumes:
            self._suspend(kind, at)
        if not occurrence.stays_in_loop:
            self._bodies.block(occurrence.rule.body)
        out.close(depth)

    def _steps(self, occurrence: plan.Occurrence, steps: Iterable[plan.Step]) -> None:
        for step in steps:
            if isinstance(step, plan.Let | plan.Fresh):
                self._bodies.statement(step)
            elif isinstance(step, plan.Partner):
                self._partner(occurrence, step)
                self._steps(occurrence, step.key_tests)
            else:
                self._test(occurrence, step)

    def _test(self, occurrence: plan.Occurrence, step: plan.Step) -> None:
        match step:
            case plan.Require(test):
                self._out.open(f"if ({self._expressions.test(test)})")
            case plan.ReadNumber(name, term):
                self._out.add(f"Value {name} = guard_number(s, {term.name});")
                self._out.open(f"if ({name})")
            case plan.EarlyGuard(fallback=fallback) if fallback:
                self._steps(occurrence, fallback)
            case plan.EarlyGuard():
                self._out.open(f"if ({self._expressions.passes_early(step)})")
            case plan.NotInHistory():
                self._out.open(f"if ({self._is_not_in_history(occurrence)})")
            case plan.NotAbsorbed(lets, is_fixed, result):
                fixed = self._expressions.test(is_fixed)
                self._bodies.block(lets)
                self._out.add(f"if ({fixed} && {self._expressions.test(result)}) s->firings += 2;")
                self._out.open("else")
                absorbs = self._expressions.ask_kind("absorbs_itself", result)
                self._out.add(f"bool absorbs_repeat = {fixed} && {absorbs};")
            case plan.PrologGuard(outputs=outputs):
                self._out.open(f"if ({self._ask(step, _computed_in(occurrence.steps))})")
                self._out.add(*(f"Value {name} = s->registers[{at}];" for at, name in enumerate(outputs)))
            case plan.UnlessBinding(test, might_bind):
                holds, binds = map(self._expressions.test, (test, might_bind))
                self._out.add(f"if (!{holds}) {{ if (UNLIKELY({binds})) goto {self._ask_label}; }}")
                self._out.open("else")
            case plan.BindingGuard():
                self._binding_guard(occurrence, step)

    def _ask(self, guard: plan.PrologGuard, also_held: Iterable[str]) -> str:
        held = list(dict.fromkeys([*guard.inputs, *also_held]))
        retry = f" || (s->guard.claims.count && retry_on_deletion(s, {self.ACTIVE}))" * guard.can_be_blocked
        return f"ask_guard(s, {guard.use}, {len(held)}, {array(held)}){retry}"

    def _binding_guard(self, occurrence: plan.Occurrence, guard: plan.BindingGuard) -> None:
        """Prolog's part lies inside all the tests, to share their locals. Only a jump leads there."""
        out = self._out
        self._ask_label = f"ask_{guard.otherwise.use}_{occurrence.head}"
        self._steps(occurrence, guard.steps)
        out.add(f"Value {guard.bindings} = NIL;")
        # The active constraint may not be stored yet.
        active = [
            *(f"a{at}" for at in range(len(occurrence.rule.source.heads[occurrence.head].args))),
            "(Value)cause",
        ]
        with out.block(f"if (false) {{ {self._ask_label}:", "}"):
            out.add(f"{guard.bindings} = 0;", *(f"{name} = NIL;" for name in guard.unused))
            with out.block(f"if ({self._ask(guard.otherwise, active)}) {{", "}"):
                out.add(*(f"{name} = s->registers[{at}];" for at, name in enumerate(guard.otherwise.outputs)))
        self._out.open(f"if ({guard.bindings})")

    def _continuation_body(self, continuation: plan.Continuation) -> None:
        out, count = self._out, len(continuation.parameters)
        out.add(f"Value *task = pop_task(s, {count + 2});", f"Record *f = as_record(task[{count}]);")
        out.add(*(f"Value {name} = task[{at}];" for at, name in enumerate(continuation.parameters)))
        out.add(f"s->rule = {continuation.rule};")
        self._bodies.block(continuation.body)
