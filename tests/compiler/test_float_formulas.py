"""On `native`, a formula of floats is computed without boxing its parts. It must give what `python` gives."""

import itertools
import math

import pytest

from hybrid import GoalError, Handler

FORMULAS = [
    "X * X - Y * Y + 0.5",
    "(X + Y) / 2",
    "X / 0 + Y",
    "X / 0.0",
    "(1 + 2) * X - Y",
    "X * Y * 0",
    "2 - X / Y",
]
NUMBERS = [0.0, -0.0, 1.5, -3, 7, 1e308, 5e-324, math.inf, math.nan, 2**70]
HANDLER = Handler.parse(
    ":- chr_constraint value/4, above/4.\n"
    + "".join(
        f"value({at}, X, Y, R) <=> R is {formula}.\nabove({at}, X, Y, R) <=> {formula} > Y | R = yes.\n"
        for at, formula in enumerate(FORMULAS)
    )
)


def outcome(store, *constraint):
    result = store.var("R")
    try:
        store.add(*constraint, result)
    except GoalError as error:
        return str(error)
    return repr(store.value(result))


@pytest.mark.usefixtures("native")
def test_both_engines_agree():
    native, python = HANDLER.store("native"), HANDLER.store("python")
    for case in itertools.product(("value", "above"), range(len(FORMULAS)), NUMBERS, NUMBERS):
        assert outcome(native, *case) == outcome(python, *case), case
