"""The reference itself: its answers, its comparison, and the confluence that the random sequences assume."""

import random

import pytest
from naive_chr import plain_list, run
from store_answers import Answer, answer_of, same_answer
from store_machine import naive_rules
from store_scenarios import SCENARIOS, VARIABLES, A, B, C, D


def solve(name, *goals):
    state = run(naive_rules(name), goals)
    return state and answer_of(state)


def test_known_answers():
    assert solve("gcd", ("gcd", 12), ("gcd", 18), ("gcd", 27)).constraints == (("gcd", 3),)
    assert solve("leq", ("leq", 1, A), ("leq", A, 2), ("leq", 2, 1)) is None
    assert solve("leq", ("=", A, ("f", A))) is None
    assert solve("bool", ("or", A, B, C), ("neg", C, 1)).values[:3] == (0, 0, 0)
    typed = solve("types", ("has_type", plain_list(A, 1), D))
    assert (typed.values[3], typed.constraints) == (("list", "int"), (("has_type", A, "int"),))


def test_comparison_allows_renaming_and_nothing_else():
    answer = Answer((A, A), (("p", A, B), ("p", B, C)))
    assert same_answer(answer, Answer((D, D), (("p", C, B), ("p", D, C))))
    assert not same_answer(answer, Answer((A, D), answer.constraints))
    assert not same_answer(answer, Answer((A, A), (("p", A, B), ("p", B, B))))
    assert not same_answer(answer, Answer((A, A), (*answer.constraints, ("p", A, B))))
    swapped = Answer((A, A), (("p", B, A), ("p", B, C)))
    assert not same_answer(answer, swapped)
    assert same_answer(answer, swapped, symmetric=True)


@pytest.mark.parametrize("name", SCENARIOS)
def test_order_of_goals_and_rules_does_not_matter(name):
    scenario, generator = SCENARIOS[name], random.Random(name)
    rules = naive_rules(scenario.handler)
    for _ in range(40):
        goals = tuple(scenario.goal(generator.choice) for _ in range(generator.randint(2, 7)))
        # Propagation stays last, or a cyclic graph would never finish.
        shuffled = sorted(generator.sample(rules, len(rules)), key=lambda rule: not any(rule.removes))
        first = run(rules, goals)
        second = run(tuple(shuffled), tuple(generator.sample(goals, len(goals))))
        assert (first is None) == (second is None), goals
        assert first is None or same_answer(answer_of(first), answer_of(second), scenario.symmetric), goals


def test_comparison_tells_a_handler_that_is_not_confluent():
    """Without the symmetry, the Boolean rules are not."""
    one, other = ("neg", A, B), ("neg", B, A)
    first, second = solve("bool", one, other), solve("bool", other, one)
    assert first.values == second.values == VARIABLES
    assert not same_answer(first, second)
