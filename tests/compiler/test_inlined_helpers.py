"""A guard whose helpers are inlined must answer as it does when they are called."""

import itertools
from unittest.mock import patch

import pytest

from hybrid import GoalError, Handler
from hybrid.compiler.inlining import Helpers
from hybrid.handler import compiled

HELPERS = """
near(A, B) :- D is abs(A - B), D < 2.
meet(L1-H1, L2-H2, L-H) :- L is max(L1, L2), H is min(H1, H2).
narrows(Old, Bounds, New) :- meet(Old, Bounds, New), New \\== Old, !.
twin(X, X).
wrapped(f(X), X).
clash(a, b).
clash(X, X) :- atom(X).
clash(f(X), X).
holds(Goal) :- Goal.
down(0).
down(N) :- N > 0, M is N - 1, down(M).
either(X, X).
either(_, none).
"""
INLINED = [
    "near(X, Y), R = yes",
    "narrows(X, Y, R)",
    "narrows(X, 1-2, L-H), R = H-L",
    "twin(X, Y), R = same",
    "twin(R, g(X))",
    "wrapped(X, R)",
    "wrapped(Z, X), twin(Z, Y), R = Z",
    "clash(X, Y), R = clash",
    "holds(X @< Y), R = less",
]
CALLED = ["down(X), R = yes", "either(X, R), R \\== Y", "wrapped(R, _)"]
TERMS = ["0", "1", "3", "a", "b", "f(a)", "f(A)", "A", "B", "0-3", "1-2"]


def handler_of(guards):
    rules = "".join(f"try({at}, X, Y, Out) <=> {guard} | Out = R.\n" for at, guard in enumerate(guards))
    return Handler.parse(f":- chr_constraint try/4.\n{rules}{HELPERS}")


def outcome(store, goal):
    try:
        return str([(answer, store.constraints()) for answer in store.answers(goal)])
    except GoalError:  # of two errors in one formula, a rule may raise the other
        return "error"


def test_only_helpers_of_tests_are_inlined():
    uses = compiled(handler_of(INLINED + CALLED)).plan.prolog_uses
    assert [use.position.line - 2 - len(INLINED) for use in uses] == list(range(len(CALLED)))


def test_the_answers_are_those_of_calls(engine):
    with patch.object(Helpers, "inlined", lambda *_: None):
        called = handler_of(INLINED).store("python")
    inlined = handler_of(INLINED).store(engine)
    for at, x, y in itertools.product(range(len(INLINED)), TERMS, TERMS):
        goal = f"try({at}, {x}, {y}, Out)"
        assert outcome(inlined, goal) == outcome(called, goal), (INLINED[at], goal)


def test_a_dynamic_helper_is_not_inlined(engine):
    store = Handler.parse(":- chr_constraint c/1.\n:- dynamic ok/1.\nok(1).\nc(X) <=> ok(X) | true.").store(
        engine
    )
    store.run("retract(ok(1)), assertz(ok(2)), c(1), c(2)")
    assert repr(store.constraints()) == "[c(1)]"


@pytest.mark.parametrize("helper", ["X < 9", "call(X < 9)"], ids=["inlined", "called"])
def test_inlining_does_not_change_the_order_of_wake_ups(engine, helper):
    store = Handler.parse(f"""
        :- chr_constraint first/1, second/1, seen/1, zero/1.
        zero(X) <=> X = 0.
        first(X) <=> nonvar(X), small(X) | seen(first).
        second(X) <=> nonvar(X) | seen(second).
        small(X) :- {helper}.
    """).store(engine)
    store.run("second(X), first(X), X = 1", by="goal")
    assert repr(store.constraints()) == "[seen(first), seen(second)]"
