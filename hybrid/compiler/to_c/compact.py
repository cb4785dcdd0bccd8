"""Prints a kind as the C that compiles soonest: a table of small functions, for native_engine/c/compact.h.

A function has at most a few occurrences, so the compiler's time is linear in their number. There are no
prefilters and no direct firings, which change no answer. `a` is the Activation.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby

from hybrid.compiler import plan
from hybrid.compiler.source import Lines, continuation_name, kind_name, rule_comment
from hybrid.compiler.to_c.bodies import CBodies
from hybrid.compiler.to_c.expressions import CExpressions
from hybrid.compiler.to_c.occurrences import COccurrences, asks_prolog
from hybrid.compiler.to_c.switches import Switch, switches

_GROUP = 16  # the most occurrences or continuations in one function
_ACTIVE_LOCAL = re.compile(r"\b(?:[av]\d+|cause)\b")


def _declaration(local: str) -> str:
    if local == "cause":
        return "Record *cause = a->cause;"
    return f"Value {local} = a->{'args' if local[0] == 'a' else 'values'}[{local[1:]}];"


def _continuation_groups(continuations: list[int]) -> Iterator[tuple[str, list[int]]]:
    for start in range(0, len(continuations), _GROUP):
        yield f"continuations_from_{start}", continuations[start : start + _GROUP]


def _occurrence_groups(kind: plan.Kind, kind_switches: list[Switch]) -> Iterator[list[int]]:
    """A call through the table costs more than a test that fails, so neighbours share a function.

    But a switch jumps straight to an occurrence, and a Prolog guard can recurse, so needs a small frame.
    """
    alone = {at for each in kind_switches for at in each.keys}
    alone |= {at for at, each in enumerate(kind.occurrences) if asks_prolog(each)}
    for _, group in groupby(range(len(kind.occurrences)), lambda at: ~at if at in alone else at // _GROUP):
        yield list(group)


def _can_resume_at(kind: plan.Kind, at: int) -> bool:
    before, this = kind.occurrences[at - 1], kind.occurrences[at]
    return (before.resumes and not before.partners) or (this.resumes and bool(this.partners))


class _CompactBodies(CBodies):
    MOST_COPIES = 0

    def push(self, task: str, owner: str, data: list[str]) -> None:
        self._out.add(f"push_task_with({', '.join(['s', task, owner, *data])});")


class CompactKinds(COccurrences):
    ACTIVE = "a->c"

    def __init__(self, handler: plan.Plan, out: Lines, expressions: CExpressions) -> None:
        super().__init__(handler, out, expressions, _CompactBodies(handler, out, expressions))

    def declare_continuations(self, numbers: list[int]) -> None:
        for function, group in _continuation_groups(numbers):
            self._out.add(f"UNOPTIMISED void {function}(Machine *s, int entry);")
            for entry, number in enumerate(group):
                name = continuation_name(self._plan, number)
                size = len(self._plan.continuations[number].parameters) + 2
                self._out.add(f"static const Task {name} = {{{function}, {entry}, {size}}};")

    def continuations(self, numbers: list[int]) -> None:
        out = self._out
        for function, group in _continuation_groups(numbers):
            out.add("")
            with out.block(f"UNOPTIMISED void {function}(Machine *s, int entry) {{ switch (entry) {{", "} }"):
                for entry, number in enumerate(group):
                    with out.block(f"case {entry}: {{ // {continuation_name(self._plan, number)}", "}"):
                        self._continuation_body(self._plan.continuations[number])

    def activation(self, kind: plan.Kind) -> None:
        out, name = self._out, kind_name(kind)
        kind_switches = list(switches(kind))
        rows = [
            row for group in _occurrence_groups(kind, kind_switches) for row in self._function(kind, group)
        ]
        for switch in kind_switches:
            self._add_keys(rows, switch)
        out.add("")
        with out.block(f"static const Occurrence occurrences_{name}[] = {{", "};"):
            out.add(*(f"{{{row}}}," for row in rows or ["0"]))
        most_heads = max((len(each.rule.source.heads) for each in kind.occurrences), default=1)
        fields = f"{kind.number}, {most_heads}, {len(kind.occurrences)}, occurrences_{name}, &resume_{name}"
        out.add(f"static const CompactKind compact_{name} = {{{fields}}};")
        with out.block(f"UNOPTIMISED void run_{name}(Machine *s, int entry) {{", "}"):
            out.add(f"run_compactly(s, entry, &compact_{name});")

    def _function(self, kind: plan.Kind, group: list[int]) -> list[str]:
        """Returns the rows of its occurrences."""
        out, name = self._out, f"occurrences_{kind.number}_from_{group[0]}"
        out.add("")
        with out.block(f"UNOPTIMISED void {name}(Machine *s, Activation *a) {{", "}"):
            start = len(out.lines)
            if entries := [at for at in group[1:] if _can_resume_at(kind, at)]:
                out.add(f"switch (a->entry) {{ {' '.join(f'case {at}: goto at_{at};' for at in entries)} }}")
            for at in group:
                out.add(*(["a->occurrence++;"] if at != group[0] else []))
                out.add(f"// {rule_comment(kind.occurrences[at].rule)}")
                with out.block(f"at_{at}: {{" if at in entries else "{", "}"):
                    self._occurrence(kind, at)
            # Unoptimised code pays for a local that it never uses.
            code, out.lines[start:] = out.lines[start:], []
            statements = "".join(line for line in code if not line.lstrip().startswith("//"))
            out.add(*map(_declaration, sorted(set(_ACTIVE_LOCAL.findall(statements)))))
            out.lines += code
        occurrences = (kind.occurrences[at] for at in group)
        return [
            f"{name}, {each.rule.number}, {each.head}, {each.rule.skips_history:d}" for each in occurrences
        ]

    def _add_keys(self, rows: list[str], switch: Switch) -> None:
        position, keys = switch
        words = {at: self._expressions.word(key) for at, key in keys.items()}
        extent = f"{min(keys)}, {max(keys) + 1}"
        for at, other in zip(keys, sorted(keys, key=words.__getitem__), strict=True):
            rows[at] += f", {self._expressions.constant(keys[at])}, {position}, {extent}, {other}"

    def _store_active(self, kind: plan.Kind) -> None:
        self._out.add("store_active(a);")

    def _partner(self, occurrence: plan.Occurrence, partner: plan.Partner) -> None:
        level, index = occurrence.partners.index(partner), self._plan.indexes[partner.via]
        numbers = level, partner.head, self._index_numbers[index], len(partner.variables), len(partner.key)
        values = map(self._expressions.operand, (*partner.variables, *partner.key))
        self._out.add(f"open_join(a, {', '.join([*map(str, numbers), *values])});")
        self._out.open(f"for (Constraint *p{partner.head}; (p{partner.head} = next_partner(a, {level}));)")

    def _is_not_in_history(self, occurrence: plan.Occurrence) -> str:
        return "is_not_in_history(a)"

    def _fire(self, kind: plan.Kind, at: int) -> None:
        occurrence = kind.occurrences[at]
        reads = self._expressions.arguments(occurrence.rule.reads)
        without = "absorbs_repeat ? fire_occurrence_without_history(a) : " * occurrence.rule.is_rederivable
        self._out.add(f"Record *f = {without}fire_occurrence(a, {not occurrence.stays_in_loop:d}, {reads});")
        if asks_prolog(occurrence):
            self._out.add("if (s->recording) rest_on_guard(s, f);")

    def _suspend(self, kind: plan.Kind, at: int) -> None:
        self._out.add("suspend_activation(a);")
