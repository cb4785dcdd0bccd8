import pytest

from experiments.paper import PaperRow
from experiments.runs import Instance, Outcome, Run
from experiments.validation import find_disagreements
from hybrid.sat.formula import Formula

FORMULA = Formula(2, ((1, 2), (-1,)))
PLAIN = Instance("plain", FORMULA)


def sat(steps, model=(0, 1)):
    return Outcome("sat", steps, 0.1, model=model)


def disagreements(instance=PLAIN, **outcomes):
    return find_disagreements({Run(instance, *key.split("_")): value for key, value in outcomes.items()})


def test_strategies_may_differ_in_steps():
    assert disagreements(native_cbt=sat(5), prolog_cbt=sat(5), native_cbj=sat(2), python_cbj=sat(2)) == []


def test_cbt_steps_must_agree_across_engines():
    assert disagreements(native_cbt=sat(5), prolog_cbt=sat(6)) == [
        "plain: cbt steps differ: native 5, prolog 6"
    ]


def test_every_disagreement_is_named():
    found = disagreements(native_dbt=sat(1), python_dbt=sat(2), native_fbt=sat(3), python_fbt=sat(4))
    assert found == [
        "plain: dbt steps differ: native 1, python 2",
        "plain: fbt steps differ: native 3, python 4",
    ]


def test_verdicts_must_agree_across_strategies():
    found = disagreements(native_cbt=sat(5), native_cbj=Outcome("unsat", 2, 0.1))
    assert found == ["plain: verdicts differ: sat by cbt on native; unsat by cbj on native"]


def test_a_unanimous_verdict_can_still_be_wrong():
    (found,) = disagreements(Instance("known", FORMULA, expected="sat"), native_cbt=Outcome("unsat", 2, 0.1))
    assert "known: verdicts differ" in found


@pytest.mark.parametrize("model", [(1, 1), (0,), (0, None), None])
def test_models_are_checked_against_the_clauses(model):
    assert disagreements(python_fbt=sat(1, model)) == [
        "plain: the model of fbt on python does not satisfy the clauses"
    ]


def test_only_cbt_is_held_to_the_papers_steps():
    instance = Instance("aim", FORMULA, "sat", PaperRow("aim", {"cbt": 7, "cbj": 3}))
    assert disagreements(instance, native_cbt=sat(7), native_cbj=sat(4)) == []
    assert disagreements(instance, native_cbt=sat(8)) == ["aim: cbt steps differ: native 8, the paper 7"]


@pytest.mark.parametrize("status", ["timeout", "crashed", "killed"])
def test_an_unfinished_run_claims_nothing(status):
    assert disagreements(native_cbt=sat(5), prolog_cbt=Outcome(status, steps=3)) == []
