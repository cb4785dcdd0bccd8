"""Random numbers and choices. The same seed gives the same numbers here, but not SWI-Prolog's."""

from __future__ import annotations

from hybrid.builtins.arguments import (
    few_enough,
    integer,
    list_items,
    mismatch,
    natural,
)
from hybrid.builtins.registry import Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.writing import canonical
from hybrid.language.arithmetic import generator
from hybrid.language.evaluation import evaluate
from hybrid.language.inspection import deref, is_list
from hybrid.language.terms import Term, Value, is_compound, make_list

builtin("random", 1)(lambda _, number: [(number, generator().random())])


@builtin("random", 3)
def _random(_: Session, low: Value, high: Value, number: Value) -> Outcome:
    width = Term("-", high, low)
    offset = Term("random", width) if type(low) is type(high) is int else Term("*", width, "random_float")
    return [(number, evaluate(Term("+", low, offset)))]


@builtin("random_between", 3)
def _random_between(_: Session, low: Value, high: Value, number: Value) -> Outcome:
    return integer(low) <= integer(high) and [(number, generator().randint(low, high))]


@builtin("maybe", 0)
@builtin("maybe", 1)
@builtin("maybe", 2)
def _maybe(_: Session, chance: Value = 0.5, out_of: Value = 1) -> Outcome:
    return bool(generator().random() < evaluate(Term("/", chance, out_of)))


@builtin("random_member", 2)
def _random_member(_: Session, element: Value, whole: Value) -> Outcome:
    items = list_items(whole)
    return bool(items) and [(element, generator().choice(items))]


@builtin("random_select", 3)
def _random_select(_: Session, element: Value, whole: Value, others: Value) -> Outcome:
    if not is_list(whole):
        items = list_items(others)
        items.insert(generator().randint(0, len(items)), element)
        return [(whole, make_list(items))]
    items = list_items(whole)
    return bool(items) and [
        (element, items.pop(generator().randrange(len(items)))),
        (others, make_list(items)),
    ]


@builtin("random_permutation", 2)
def _random_permutation(_: Session, given: Value, shuffled: Value) -> Outcome:
    if not is_list(given) and is_list(shuffled):
        given, shuffled = shuffled, given
    generator().shuffle(items := list_items(given))
    return [(shuffled, make_list(items))]


@builtin("randseq", 3)
def _randseq(_: Session, count: Value, highest: Value, numbers: Value) -> Outcome:
    if natural(count) > natural(highest):
        return False
    found: dict[int, None] = {}
    while len(found) < few_enough(count):
        found[generator().randint(1, highest)] = None
    return [(numbers, make_list(found))]


@builtin("set_random", 1)
def _set_random(session: Session, option: Value) -> bool:
    if not is_compound(option, "seed", 1):
        raise mismatch("random_option", option)
    seed = deref(option.args[0])
    generator().seed(None if seed == "random" else canonical(session, seed))
    return True
