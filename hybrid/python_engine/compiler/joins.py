"""Plans one occurrence: the order of its partners, the index for each, and what is tested when."""

from __future__ import annotations

from dataclasses import dataclass

from hybrid.language.program import Head
from hybrid.language.terms import Var, variables_of
from hybrid.python_engine.compiler import plan
from hybrid.python_engine.compiler.matching import Matcher
from hybrid.python_engine.compiler.scope import Names


@dataclass
class JoinPlanner:
    rule: plan.RulePlan
    guard: list[plan.Step]
    names: Names
    kinds: dict[tuple[str, int], int]
    indexes: dict[plan.Index, int]

    def steps(self, active: int) -> tuple[plan.Step, ...]:
        source = self.rule.source
        matcher = Matcher(self.names)
        for position, pattern in enumerate(source.heads[active].args):
            argument = plan.Local(f"a{position}")
            matcher.know_value(argument, plan.Local(f"v{position}"))
            matcher.match(argument, pattern)
        matched = [active]
        while len(matched) < len(source.heads):
            unmatched = [number for number in range(len(source.heads)) if number not in matched]
            best = max(unmatched, key=lambda number: _selectivity(source.heads[number], set(matcher.found)))
            self._join(best, matched, matcher)
            matched.append(best)
        guarded = variables_of(source.guard)
        others = [each for each in variables_of(source.body) if each not in guarded]
        guard = self.guard if self.rule.removed else _with_history(self.guard)
        return (*matcher.steps, *self._name(guarded, matcher), *guard, *self._name(others, matcher))

    def _name(self, variables: list[Var], matcher: Matcher) -> list[plan.Let]:
        return [
            plan.Let(self.names.of(each), matcher.found[each]) for each in variables if each in matcher.found
        ]

    def _join(self, number: int, matched: list[int], matcher: Matcher) -> None:
        heads = self.rule.source.heads
        head = heads[number]
        positions = _key_positions(head, set(matcher.found))
        key = tuple(matcher.value_of(head.args[position]) for position in positions)
        shared = tuple(
            matcher.value_of_variable(each) for each in variables_of(*head.args) if each in matcher.found
        )
        kind = self._kind(head)
        index = self.indexes.setdefault(plan.Index(kind, positions), len(self.indexes))
        same_kind = tuple(other for other in matched if self._kind(heads[other]) == kind)
        matcher.steps.append(plan.Partner(number, kind, index, key, shared, same_kind))
        # Constants first: the index has not filtered by them.
        for position in sorted(range(len(head.args)), key=lambda at: bool(variables_of(head.args[at]))):
            matcher.match(plan.PartnerArgument(number, position), head.args[position])

    def _kind(self, head: Head) -> int:
        return self.kinds[head.name, len(head.args)]


def _key_positions(head: Head, known: set[Var]) -> tuple[int, ...]:
    """Constants join the key only if nothing else does, so rules that differ in one share an index."""
    determined = [at for at, arg in enumerate(head.args) if known.issuperset(variables_of(arg))]
    return tuple([at for at in determined if variables_of(head.args[at])] or determined)


def _selectivity(head: Head, known: set[Var]) -> tuple[bool, int]:
    variables = variables_of(*head.args)
    return known.issuperset(variables), len(known.intersection(variables))


def _with_history(guard: list[plan.Step]) -> list[plan.Step]:
    """The history is asked after cheap tests, but before a guard that may have side effects."""
    at = next((at for at, step in enumerate(guard) if isinstance(step, plan.PrologGuard)), len(guard))
    return [*guard[:at], plan.NotInHistory(), *guard[at:]]
