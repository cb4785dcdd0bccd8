"""Takes the inner workings of a bundled library out of a derivation.

What is left are the user's constraints as they were written, and one step for each value that the library
gave to a variable of theirs, or for its failure.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from heapq import heappop, heappush

from hybrid.language.program import Program
from hybrid.language.terms import Term, Value, Var, is_compound, variables_of
from hybrid.language.transform import substitute
from hybrid.store.explanation.steps import Step

_INFERENCES = ("rule", "goal", "unification")


def folded(steps: Sequence[Step], program: Program) -> tuple[Step, ...]:
    """Each step that stays comes to rest on the nearest that stay, so the labels are the same."""
    steps = _with_one_permanent_step(steps, program)
    public = [replace(step, _terms=_public(step._terms, program)) for step in steps]
    variables = _users_variables(public)
    kept = {}
    for whole, step in zip(steps, public, strict=True):
        if step.kind in _INFERENCES:
            facts = (_shown(fact, variables, is_inner=_is_inner(step)) for fact in step._terms)
            step = replace(step, _terms=tuple(fact for fact in facts if fact is not None))
        is_bare_rule = step.file is not None and not whole._terms  # a failed branch used it
        if step.kind not in _INFERENCES or is_bare_rule or _says_more(step, public):
            kept[step.number] = step
    # A firing that fails in the end may have posted much before, which does not rest on the failure.
    sound = {number for number, step in kept.items() if step._terms != ("fail",) or step.file}
    for number, step in kept.items():
        kept[number] = replace(
            step, premises=_nearest(step, steps, kept if step.kind == "conclusion" else sound)
        )
    conclusion = steps[-1].number
    order = [*(number for number in _in_order(kept) if number != conclusion), conclusion]
    numbers = {old: new for new, old in enumerate(order, 1)}
    return tuple(
        replace(kept[old], number=new, premises=tuple(sorted(numbers[each] for each in kept[old].premises)))
        for old, new in numbers.items()
    )


def _with_one_permanent_step(steps: Sequence[Step], program: Program) -> list[Step]:
    """The inputs behind permanent constraints are not recorded, so one step stands for the library's."""
    result, first = [], None
    for step in steps:
        if step.kind == "permanent" and step._terms and not _public(step._terms, program):
            if first is None:
                first, step = step.number, replace(step, rule=f"library({program.modules.bundled[0]})")
            else:  # as a firing of the library, it is folded into the first
                step = replace(step, kind="rule", premises=(first,))
        result.append(step)
    return result


def _public(facts: Sequence[Value], program: Program) -> tuple[Value, ...]:
    return tuple(
        written
        for fact in facts
        if (written := program.unwrapped(fact)) is not fact
        or not (type(fact) is Term and program.is_private(fact.name))
    )


def _is_inner(step: Step) -> bool:
    return step.kind == "unification" or (step.kind == "rule" and step.file is None)


def _users_variables(steps: Sequence[Step]) -> dict[Var, Var]:
    """Each as itself. A variable that a clause has only bound to one, as `label` does, stands for it."""
    stated = []
    equated: dict[Var, list[Value]] = defaultdict(list)
    for step in steps:
        for fact in () if _is_inner(step) else step._terms:
            if step.kind not in _INFERENCES or not is_compound(fact, "=", 2):
                stated.append(fact)
                continue
            for side, other in (fact.args, fact.args[::-1]):
                if isinstance(side, Var):
                    equated[side].append(other)
    found = variables_of(*stated)
    meanings = {each: each for each in found}
    for variable in found:  # the list grows
        for other in equated[variable]:
            new = [each for each in variables_of(other) if each not in meanings]
            meanings |= {each: meanings[variable] if each is other else each for each in new}
            found += new
    return meanings


def _shown(fact: Value, variables: Mapping[Var, Var], *, is_inner: bool) -> Value:
    """The fact in the user's variables, or None if it is not about those."""
    if not is_compound(fact, "=", 2):
        return fact if fact == "fail" or not is_inner else None
    if fact.args in ((0, 1), (1, 0)):  # how the library finds a formula false
        return "fail"
    own = variables_of(fact)
    if not all(each in variables for each in own) or (is_inner and not own):
        return None
    equation = substitute(fact, variables.__getitem__)
    return None if own and equation.args[0] is equation.args[1] else equation


def _says_more(step: Step, steps: Sequence[Step]) -> bool:
    """Running the goal `X #< Y` adds `X #< Y`, which says nothing new."""
    repeats = step.kind == "goal" and any(steps[each - 1]._terms == step._terms for each in step.premises)
    return bool(step._terms) and not repeats


def _nearest(step: Step, steps: Sequence[Step], kept: Container[int]) -> tuple[int, ...]:
    todo, seen, found = [*step.premises], {step.number}, []
    while todo:
        if (number := todo.pop()) not in seen:
            seen.add(number)
            if number in kept:
                found.append(number)
            else:
                todo += steps[number - 1].premises
    return tuple(sorted(found))


def _in_order(steps: Mapping[int, Step]) -> list[int]:
    """Premises first, and otherwise as they were. A body that reads its own effects makes a cycle."""
    waiting = {number: {*step.premises} for number, step in steps.items()}
    dependents = defaultdict(list)
    for number, step in steps.items():
        for premise in step.premises:
            dependents[premise].append(number)
    order, ready = [], [number for number, premises in waiting.items() if not premises]
    oldest = (number for number in steps if number in waiting)
    while waiting:
        order.append(number := heappop(ready) if ready else next(oldest))
        del waiting[number]
        for dependent in dependents[number]:
            if dependent in waiting:
                waiting[dependent].remove(number)
                if not waiting[dependent]:
                    heappush(ready, dependent)
    return order
