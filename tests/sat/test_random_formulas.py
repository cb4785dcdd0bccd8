from functools import cache

import pytest
from sample_sizes import share_of
from sat_oracle import count_models, random_formula

from hybrid import bridge
from hybrid.sat.encoding import boolean_handler
from hybrid.sat.formula import Formula
from hybrid.sat.solving import solve_formula
from hybrid.search.solving import COMPLETE_STRATEGIES

FORMULAS = [Formula(0, ()), Formula(2, ()), Formula(1, ((1,), ()))]
FORMULAS += map(random_formula, range(share_of(120, least=40)))


@cache
def outcomes(engine, strategy):
    return [solve_formula(formula, boolean_handler().store(engine=engine), strategy) for formula in FORMULAS]


def summary(result):
    return result.status, result.steps, list(result.values or ())


@pytest.mark.parametrize("strategy", COMPLETE_STRATEGIES)
def test_verdicts_agree_with_minisat(engine, strategy):
    results = outcomes(engine, strategy)
    for formula, result in zip(FORMULAS, results, strict=True):
        assert result.status == ("sat" if count_models(formula, at_most=1) else "unsat"), formula.clauses
        assert result.status == "unsat" or formula.is_satisfied_by(result.values), formula.clauses
    searched = [result.status for result in results if result.steps > 1]
    rarer = min(searched.count("sat"), searched.count("unsat"))
    assert rarer >= share_of(15, least=5), "the sample is too easy to test search"


@pytest.mark.parametrize("strategy", COMPLETE_STRATEGIES)
def test_native_takes_the_same_steps_as_python(native, strategy):
    assert outcomes(native, strategy) == outcomes("python", strategy)


def test_cbt_takes_the_same_steps_as_prolog(engine, prolog):
    for formula, result in zip(FORMULAS, outcomes(engine, "cbt"), strict=True):
        assert summary(result) == summary(bridge.run_cbt(formula)), formula.clauses
