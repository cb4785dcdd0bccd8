"""One form for residual goals that mean the same, since each engine words them in its own way."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from itertools import count

from hybrid.builtins.residuals import disjuncts, simplified, unifier, without_modules
from hybrid.errors import UsageError
from hybrid.language.operators import Operators
from hybrid.language.reader import read_term
from hybrid.language.source import SourceError
from hybrid.language.terms import (
    Term,
    Value,
    Var,
    conjunction,
    conjuncts,
    is_compound,
    make_chain,
    split_list,
    variables_of,
)
from hybrid.language.transform import Parts, compound_parts, transform
from hybrid.language.writer import write_term


def normal_lines(goals: tuple[str, ...], operators: Operators) -> Iterator[str]:
    """Lines to compare but for their order and the names of unnamed variables."""
    unused = (f"_G0{number}" for number in count())  # no answer has these
    for text in goals:
        try:
            goal = without_modules(read_term(text, operators)[0])
            if is_compound(goal, "dif", 2) and (bindings := unifier(*goal.args)):
                parts = _excluded_values(bindings, unused)
            elif is_compound(goal, "when", 2):
                condition, action = simplified(Term("when", _in_order(goal.args[0]), goal.args[1])).args
                parts = [Term("when", _in_order(condition), action)]
            else:
                parts = [goal]
        except SourceError:  # it holds a value of Python's
            yield text
        else:
            yield from (write_term(part, operators) for part in parts)


def _in_order(condition: Value) -> Value:
    """With its alternatives sorted. SWI-Prolog reorders them, and writes some as `or(List)`."""
    if is_compound(condition, ",", 2):
        return conjunction(map(_in_order, conjuncts(condition)))
    if is_compound(condition, "or", 1) and (listed := split_list(condition.args[0])[0]):
        condition = make_chain(";", listed)
    if not is_compound(condition, ";", 2):
        return condition
    parts = map(_in_order, disjuncts(condition))
    return make_chain(";", sorted(parts, key=lambda part: re.sub(r"_G\d+", "_", write_term(part))))


def _excluded_values(bindings: dict[Var, Value], unused: Iterator[str]) -> list[Value]:
    """What each variable of a dif/2 would be if the sides were equal. A new variable links the lines."""
    link, renamed = Var(next(unused)), cache(lambda _: Var(next(unused)))

    def parts(node: Value) -> Parts:
        if isinstance(node, Var):
            return ((lambda found: found[0]), [bindings[node]]) if node in bindings else (None, renamed(node))
        return compound_parts(node.name, node.args) if type(node) is Term else (None, node)

    variables = variables_of(*bindings, *bindings.values())
    try:
        values = transform(Term("values", *variables), parts).args
    except UsageError:  # only a cyclic term would make them equal
        return [Term("$dif", link, each) for each in variables]
    return [Term("$dif", link, *pair) for pair in zip(variables, values, strict=True)]
