"""Arithmetic in a clause is compiled. It must give what the same goal gives through call/1."""

import pytest

from hybrid import Handler

GOALS = [
    "R is (X - 1) // 3 + Y * 2",
    "R is X / Y",
    "R is -X + max(X, Y) ** 2",
    "R is X + unknown(Y)",
    "R = 9, R is X + Y",
    "X + 1 > Y, R = yes",
    "( X mod 2 =:= Y - 1 -> R = same ; R = other )",
    "( X < Y *-> R = less ; R = other )",
    "R is " + "+".join(["X"] * 60),
]
INPUTS = ["7, 2", "7, 0", "2.5, 3", "1+1, 2*2", "_, 1", "a, _", "1.0e308, 1.0e308"]


@pytest.mark.parametrize("goal", GOALS, ids=range(len(GOALS)))
def test_answers_and_errors(engine, goal):
    store = Handler.parse(f"compiled(X, Y, R) :- {goal}.\ncalled(X, Y, R) :- call(({goal})).").store(engine)
    for inputs in INPUTS:
        compiled, called = (
            [
                str(each["R"])
                for each in store.answers(f"catch({name}({inputs}, R), error(E, context(P, _)), R = E-P)")
            ]
            for name in ("compiled", "called")
        )
        assert compiled == called, inputs


def test_a_firing_rests_on_what_its_arithmetic_read(engine):
    store = Handler.parse("""
        :- chr_constraint grade/2.
        grade(Points, Mark) <=> decide(Points, Mark).
        decide(Points, Mark) :- ( Points * 2 > 10 -> Mark = pass ; Mark = retry ).
    """).store(engine)
    points, mark = store.vars("Points Mark")
    store.equal(points, 7, by="points")
    store.add("grade", points, mark, by="grade")
    store.equal(mark, "retry", by="claim")
    assert store.explanation() == {"points", "grade", "claim"}
