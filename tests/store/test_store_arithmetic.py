"""Arithmetic in guards and bodies, above all at the edges of a machine word."""

import math
from itertools import product

import pytest

from hybrid import Handler, Term
from hybrid.errors import HybridError
from hybrid.language.arithmetic import FUNCTIONS

EDGES = [sign * 2**bits + step for bits in (31, 60, 61, 62, 63, 64) for sign in (1, -1) for step in (-1, 0)]


@pytest.fixture
def ask(new_store):
    """Adds a constraint with a new variable as its last argument, and gives that variable's value."""
    store = new_store("arithmetic")

    def ask(*goal):
        result = store.var()
        store.add(*goal, result)
        return store.value(result)

    return ask


@pytest.mark.parametrize(
    ("operation", "x", "y", "expected"),
    [
        ("plus", 1, 1.0, 2.0),
        ("plus", 0.1, 0.2, 0.1 + 0.2),
        ("plus", Term("*", 2, 3), 1, 7),
        ("times", 2**70, 0.5, 2.0**69),
        ("divide", 6, 3, 2),
        ("divide", 7, 2, 3.5),
        ("divide", 6.0, 3, 2.0),
        ("divide", 3 * 10**30, 3, 10**30),
        ("quotient", -7, 2, -3),
        ("quotient", -(2**63), -1, 2**63),
        ("modulo", -7, 2, 1),
        ("modulo", 7, -2, -1),
        ("remainder", -7, 2, -1),
        ("power", 2, 100, 2**100),
        ("power", 2.0, 3, 8.0),
        ("larger", 1, 2.5, 2.5),
    ],
)
def test_result_and_its_type(ask, operation, x, y, expected):
    result = ask("calculate", operation, x, y)
    assert (result, type(result)) == (expected, type(expected))


def test_integers_never_wrap(ask):
    for x in EDGES:
        for y in (1, -1, 3, *EDGES):
            results = [
                ask("calculate", name, x, y) for name in ("plus", "minus", "times", "modulo", "distance")
            ]
            assert results == [x + y, x - y, x * y, x % y, abs(x - y)], (x, y)
            assert ask("compare_numbers", x, y) == ("less" if x < y else "equal" if x == y else "greater")


def test_a_big_result_that_shrinks_matches_a_small_integer(new_store):
    store = new_store("arithmetic")
    zero, result = store.vars(2)
    store.add("calculate", "minus", 2**80, 2**80, zero)
    store.add("factorial", zero, result)
    assert store.value(result) == 1


def test_factorial(ask):
    assert ask("factorial", 40) == math.factorial(40)


def test_comparison_is_by_value(ask):
    assert ask("compare_numbers", 1, 1.0) == "equal"
    assert ask("compare_numbers", 2**70, 1e21) == "greater"


def test_is_unifies_rather_than_compares(new_store):
    store = new_store("arithmetic")
    store.add("calculate", "plus", 1, 1, 2.0, by="float")
    assert store.explanation() == {"float"}


@pytest.mark.parametrize(
    "goal",
    [("divide", 1, 0), ("quotient", 1, 0), ("modulo", 1, 0), ("modulo", 1.5, 2), ("plus", "a", 1)],
    ids=str,
)
def test_undefined_arithmetic_is_an_error(ask, goal):
    with pytest.raises(HybridError):
        ask("calculate", *goal)
    assert ask("calculate", "plus", 1, 1) == 2


INLINE = {
    1: "- + abs sign float integer truncate floor ceiling sqrt log exp asin",
    2: "+ - * / // div mod rem min max /\\ \\/ xor >> << ** gcd",
}
INTEGERS = [0, 1, -1, 2, -7, 62, 64, 2**32, 2**53 + 1, 2**62 - 1, 2**62, -(2**62), -(2**62) - 1, 10**400]
FLOATS = [0.0, -0.0, 1.0, -0.5, 2.5, 0.49999999999999994, 2.0**53, 2.0**62, 1e308, -math.inf, math.nan]


def outcome(compute, *args):
    try:
        result = compute(*args)
    except HybridError:
        return "error"
    return result.hex() if type(result) is float else result


@pytest.mark.parametrize("arity", INLINE)
def test_inline_arithmetic_is_that_of_the_library(engine, arity):
    names = INLINE[arity].split()
    formulas = [f"{name}({', '.join('XY'[:arity])})" for name in names]
    rules = [
        f"calculate({at}, [{', '.join('XY'[:arity])}], Z) <=> Z is {text}."
        for at, text in enumerate(formulas)
    ]
    store = Handler.parse("\n".join([":- chr_constraint calculate/3.", *rules])).store(engine)

    def calculate(at, args):
        store.add("calculate", at, list(args), result := store.var())
        return store.value(result)

    for (at, name), args in product(enumerate(names), product(INTEGERS + FLOATS, repeat=arity)):
        assert outcome(calculate, at, args) == outcome(FUNCTIONS[name, arity], *args), (name, args)
