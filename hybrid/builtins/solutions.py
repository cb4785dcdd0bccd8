"""What library/solutions.pl needs: free variables, and records of solutions that outlast backtracking.

Such a record is a closure, which the clauses hold as a Function.
"""

from __future__ import annotations

from collections.abc import Hashable
from itertools import count

from hybrid.builtins.arguments import list_items, pair
from hybrid.builtins.keys import variant_key
from hybrid.builtins.registry import Equations, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.terms import variables_in
from hybrid.language.inspection import deref
from hybrid.language.terms import Function, Term, Value, is_compound, make_list


@builtin("$free_variables", 4)
def _free_variables(_: Session, template: Value, goal: Value, bare_goal: Value, witness: Value) -> Outcome:
    bound = [template]
    while is_compound(goal, "^", 2) or is_compound(goal, ":", 2):
        bound.append(goal.args[0])
        goal = deref(goal.args[1])
    hidden = set(variables_in(*bound))
    free = [variable for variable in variables_in(goal) if variable not in hidden]
    return [(bare_goal, goal), (witness, Term("v", *free) if free else "v")]


@builtin("$align_witnesses", 1)
def _align_witnesses(_: Session, pairs: Value) -> Outcome:
    """Makes keys identical that are variants, by giving them all the same variables in the same order."""
    shared: dict[int, Value] = {}
    equations: Equations = []
    for item in list_items(pairs):
        for place, variable in enumerate(variables_in(pair(item)[0])):
            equations.append((variable, shared.setdefault(place, variable)))
    return equations


builtin("$new_counter", 1)(lambda _, counter: [(counter, Function(count(1).__next__))])
builtin("$count", 2)(lambda _, counter, number: [(number, counter.call())])


@builtin("$new_filter", 1)
def _new_filter(_: Session, result: Value) -> Outcome:
    seen: set[Hashable] = set()

    def is_new(term: Value) -> bool:
        before = len(seen)
        seen.add(variant_key(term))
        return len(seen) > before

    return [(result, Function(is_new))]


builtin("$is_new", 2)(lambda _, seen, term: seen.call(term))


@builtin("$new_bag", 1)
def _new_bag(_: Session, result: Value) -> Outcome:
    items: list[Value] = []
    return [(result, Function(lambda: items))]


@builtin("$add_to_bag", 3)
def _add_to_bag(session: Session, bag: Value, term: Value, size: Value) -> Outcome:
    bag.call().append(session.copy(term))
    return [(size, len(bag.call()))]


@builtin("$empty_bag", 3)
def _empty_bag(session: Session, bag: Value, items: Value, tail: Value) -> Outcome:
    found = make_list(map(session.copy, bag.call()), tail)
    bag.call().clear()
    return [(items, found)]


builtin("repeat", 0)(lambda _: iter(list, None))
