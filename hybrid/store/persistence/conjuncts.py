"""Takes the parts that a deletion has dropped out of the inputs that they came from. See store/waiting.py."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from hybrid.language.inspection import same_functor
from hybrid.language.terms import Term, Value, conjunction, conjuncts, is_compound
from hybrid.store.boundary import export_term, identity_key, import_term


def without_parts(goals: dict[int, Value], dropped: Iterable[Value]) -> dict[int, Value]:
    """What is left of those goals that lose something: `true` if nothing is."""
    parts = {number: _parts(goal) for number, goal in goals.items()}
    shortened = set()
    for goal in dropped:
        for lost in map(_key, _parts(goal)):
            for number, kept in reversed(parts.items()):
                if lost in (keys := [*map(_key, kept)]):
                    del kept[keys.index(lost)]
                    shortened.add(number)
                    break
    return {number: export_term(conjunction(parts[number])) for number in shortened}


def _parts(goal: Value) -> list[Value]:
    """An equation between two compounds is posted as equations between their arguments."""
    parts, todo = [], conjuncts(import_term(goal))[::-1]
    while todo:
        if is_compound(part := todo.pop(), "=", 2) and same_functor(*part.args):
            left, right = part.args
            todo += [Term("=", *pair) for pair in zip(left.args, right.args, strict=True)][::-1]
        else:
            parts.append(part)
    return parts


def _key(part: Value) -> Hashable:
    return frozenset(map(identity_key, part.args)) if is_compound(part, "=", 2) else identity_key(part)
