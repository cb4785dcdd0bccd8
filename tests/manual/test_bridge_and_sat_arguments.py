"""The public functions of hybrid.bridge and hybrid.sat say what is wrong with an argument."""

import pytest

from hybrid import Handler, Term, UsageError, bridge, sat


@pytest.mark.parametrize(
    ("formula", "complaint"),
    [
        (sat.Formula(2, ((1, 2, 0),)), "holds 0|outside 1..2"),
        (sat.Formula(2, ((1,), (1.5,))), "consists of integers"),
        (sat.Formula(2, (1, 2)), "consists of integers"),
        (sat.Formula("2", ((1, 2),)), "consists of integers"),
        (sat.Formula(-1, ()), "-1"),
        ("formula.cnf", "expected a Formula"),
    ],
    ids=range(6),
)
def test_a_bad_formula_is_refused_before_anything_is_posted(formula, complaint):
    store = sat.boolean_handler().store("python")
    with pytest.raises(UsageError, match=complaint):
        sat.post(formula, store, label=str)
    assert not store.labels() and not store.constraints()
    with pytest.raises(UsageError, match=complaint):
        bridge.run_cbt(formula)


def test_goals_and_handlers_are_text():
    with pytest.raises(UsageError, match="as text"):
        bridge.run_goal(Term("p", 1))
    with pytest.raises(UsageError, match="as text"):
        bridge.run_goal("true", text=Handler.parse(""))


def test_a_timeout_is_a_number():
    with pytest.raises(UsageError, match="number of seconds"):
        bridge.run_goal("true", timeout="3")
