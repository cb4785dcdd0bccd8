"""Prints a kind as the C that compiles soonest: a table of small functions, for native_engine/c/compact.h.

Each occurrence is a function of its own, so the compiler's time is linear in their number. There are no
prefilters and no direct firings, which change no answer. `a` is the Activation.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from hybrid.compiler import plan
from hybrid.compiler.source import Lines, continuation_name, kind_name, rule_comment
from hybrid.compiler.to_c.bodies import CBodies
from hybrid.compiler.to_c.expressions import CExpressions
from hybrid.compiler.to_c.occurrences import COccurrences, asks_prolog
from hybrid.compiler.to_c.switches import switches

_GROUP = 16  # continuations in one function: they are so short that a function each would double the time
_ACTIVE_LOCAL = re.compile(r"\b(?:[av]\d+|cause)\b")


def _declaration(local: str) -> str:
    if local == "cause":
        return "Record *cause = a->cause;"
    return f"Value {local} = a->{'args' if local[0] == 'a' else 'values'}[{local[1:]}];"


def _groups(continuations: list[int]) -> Iterator[tuple[str, list[int]]]:
    for start in range(0, len(continuations), _GROUP):
        yield f"continuations_from_{start}", continuations[start : start + _GROUP]


class _CompactBodies(CBodies):
    def push(self, task: str, owner: str, data: list[str]) -> None:
        self._out.add(f"push_task_with({', '.join(['s', task, owner, *data])});")


class CompactKinds(COccurrences):
    def __init__(self, handler: plan.Plan, out: Lines, expressions: CExpressions) -> None:
        super().__init__(handler, out, expressions, _CompactBodies(handler, out, expressions))

    def declare_continuations(self, numbers: list[int]) -> None:
        for function, group in _groups(numbers):
            self._out.add(f"UNOPTIMISED void {function}(Machine *s, int entry);")
            for entry, number in enumerate(group):
                name = continuation_name(self._plan, number)
                size = len(self._plan.continuations[number].parameters) + 2
                self._out.add(f"static const Task {name} = {{{function}, {entry}, {size}}};")

    def continuations(self, numbers: list[int]) -> None:
        out = self._out
        for function, group in _groups(numbers):
            out.add("")
            with out.block(f"UNOPTIMISED void {function}(Machine *s, int entry) {{ switch (entry) {{", "} }"):
                for entry, number in enumerate(group):
                    with out.block(f"case {entry}: {{ // {continuation_name(self._plan, number)}", "}"):
                        self._continuation_body(self._plan.continuations[number])

    def activation(self, kind: plan.Kind) -> None:
        out, name = self._out, kind_name(kind)
        for at in range(len(kind.occurrences)):
            self._function(kind, at)
        out.add("")
        with out.block(f"static const Occurrence occurrences_{name}[] = {{", "};"):
            out.add(*(f"{{{row}}}," for row in self._rows(kind) or ["0"]))
        most_heads = max((len(each.rule.source.heads) for each in kind.occurrences), default=1)
        fields = f"{kind.number}, {most_heads}, {len(kind.occurrences)}, occurrences_{name}, &resume_{name}"
        out.add(f"static const CompactKind compact_{name} = {{{fields}}};")
        with out.block(f"UNOPTIMISED void run_{name}(Machine *s, int entry) {{", "}"):
            out.add(f"run_compactly(s, entry, &compact_{name});")

    def _function(self, kind: plan.Kind, at: int) -> None:
        out = self._out
        out.add("", f"// {rule_comment(kind.occurrences[at].rule)}")
        with out.block(f"UNOPTIMISED void occurrence_{kind.number}_{at}(Machine *s, Activation *a) {{", "}"):
            start = len(out.lines)
            self._occurrence(kind, at)
            # Unoptimised code pays for a local that it never uses.
            code, out.lines[start:] = out.lines[start:], []
            out.add(*map(_declaration, sorted(set(_ACTIVE_LOCAL.findall("".join(code))))))
            out.lines += code

    def _rows(self, kind: plan.Kind) -> list[str]:
        rows = [
            f"occurrence_{kind.number}_{at}, {each.rule.number}, {each.head}, {each.rule.skips_history:d}"
            for at, each in enumerate(kind.occurrences)
        ]
        for position, keys in switches(kind):
            words = {at: self._expressions.word(key) for at, key in keys.items()}
            extent = f"{min(keys)}, {max(keys) + 1}"
            for at, other in zip(keys, sorted(keys, key=words.__getitem__), strict=True):
                rows[at] += f", {self._expressions.constant(keys[at])}, {position}, {extent}, {other}"
        return rows

    def _store_active(self, kind: plan.Kind) -> None:
        self._out.add("store_active(a);")

    def _partner(self, occurrence: plan.Occurrence, partner: plan.Partner) -> None:
        level, index = occurrence.partners.index(partner), self._plan.indexes[partner.via]
        numbers = level, partner.head, self._index_numbers[index], len(partner.variables), len(partner.key)
        values = map(self._expressions.operand, (*partner.variables, *partner.key))
        self._out.add(f"open_join(a, {', '.join([*map(str, numbers), *values])});")
        self._open(f"for (Constraint *p{partner.head}; (p{partner.head} = next_partner(a, {level}));)")

    def _is_not_in_history(self, occurrence: plan.Occurrence) -> str:
        return "is_not_in_history(a)"

    def _fire(self, kind: plan.Kind, at: int) -> None:
        occurrence = kind.occurrences[at]
        reads = self._expressions.arguments(occurrence.rule.reads)
        self._out.add(f"Record *f = fire_occurrence(a, {not occurrence.stays_in_loop:d}, {reads});")
        if asks_prolog(occurrence):
            self._out.add("if (s->recording) rest_on_guard(s, f);")

    def _suspend(self, kind: plan.Kind, at: int) -> None:
        self._out.add("suspend_activation(a);")
