import hashlib

import pytest
from sat_oracle import count_models

from hybrid.errors import UsageError
from hybrid.sat.dimacs import format_dimacs
from hybrid.sat.encoding import boolean_handler
from hybrid.sat.generator import AIM_NAMES, generate, generate_aim
from hybrid.sat.solving import solve_formula

CLASSES = [("1_6", "yes1"), ("1_6", "no"), ("2_0", "yes1"), ("2_0", "no"), ("3_4", "yes1"), ("6_0", "yes1")]
CLAUSE_COUNTS = {"1_6": 80, "2_0": 100, "3_4": 170, "6_0": 300}


def check(formula, ratio, answer):
    assert formula.variable_count == 50
    assert len(set(formula.clauses)) == len(formula.clauses) == CLAUSE_COUNTS[ratio]
    assert all(len(set(map(abs, clause))) == len(clause) == 3 for clause in formula.clauses)
    assert {abs(literal) for clause in formula.clauses for literal in clause} == set(range(1, 51))
    assert count_models(formula, at_most=2) == (1 if answer == "yes1" else 0)


@pytest.mark.parametrize(("ratio", "answer"), CLASSES)
def test_each_instance_is_what_its_name_says(ratio, answer):
    for number in range(1, 5):
        check(generate_aim(f"aim-50-{ratio}-{answer}-{number}"), ratio, answer)


@pytest.mark.parametrize(("ratio", "answer"), CLASSES)
def test_the_construction_is_right_for_any_seed(ratio, answer):
    for seed in range(8):
        check(generate(CLAUSE_COUNTS[ratio], answer == "yes1", seed), ratio, answer)


def test_the_instances_never_change():
    texts = [format_dimacs(generate_aim(name)) for name in AIM_NAMES]
    assert len(set(texts)) == 24
    assert hashlib.sha256("".join(texts).encode()).hexdigest()[:16] == "d93ae682fab3c38e"


@pytest.mark.parametrize("name", ["aim-50-1_6-yes1-4", "aim-50-2_0-no-4"])
def test_sparse_instances_separate_backjumping_from_backtracking(name):
    cbt, cbj = (solve_formula(generate_aim(name), boolean_handler().store(), s).steps for s in ("cbt", "cbj"))
    assert cbt > 10 * cbj


def test_an_unknown_name_lists_the_known():
    with pytest.raises(UsageError, match="aim-50-6_0-yes1-4"):
        generate_aim("aim-100-1_6-no-1")
