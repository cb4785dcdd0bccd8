"""Compares the contents of two stores up to a renaming of their variables."""

from typing import NamedTuple

from naive_chr import Variable, resolve
from store_scenarios import VARIABLES


class Answer(NamedTuple):
    values: tuple  # of VARIABLES
    constraints: tuple


def answer_of(state):
    return Answer(resolve(VARIABLES, state.bindings), tuple(state.constraints.values()))


def same_answer(left, right, symmetric=False):
    renaming = {}
    return (
        len(left.constraints) == len(right.constraints)
        and _rename(left.values, right.values, renaming)
        and _pair_off(left.constraints, right.constraints, renaming, symmetric)
    )


def _rename(left, right, renaming):
    """Extends a one-to-one renaming so that it turns left into right, if it can."""
    if type(left) is type(right) is Variable:
        if left not in renaming and right not in renaming.values():
            renaming[left] = right
        return renaming.get(left) is right
    if type(left) is type(right) is tuple and len(left) == len(right):
        return all(_rename(*pair, renaming) for pair in zip(left, right, strict=True))
    return left == right


def _pair_off(lefts, rights, renaming, symmetric):
    if not lefts:
        return True
    for right in dict.fromkeys(rights):
        forms = [right, (right[0], right[2], right[1], *right[3:])] if symmetric else [right]
        for form in forms:
            if _rename(lefts[0], form, extended := dict(renaming)):
                others = list(rights)
                others.remove(right)
                if _pair_off(lefts[1:], others, extended, symmetric):
                    return True
    return False
