"""Seeded random problems over finite domains, against brute force."""

import pytest
from finite_problems import Problem, state
from sample_sizes import share_of

from hybrid import Search, solve
from hybrid.search.solving import COMPLETE_STRATEGIES

SEEDS = share_of(50, least=17)


@pytest.mark.parametrize("labelled", [False, True])
def test_answers_agree_with_brute_force(finite, engine, labelled):
    statuses = []
    for seed in range(share_of(300)):
        problem = Problem(seed)
        solutions = list(problem.solutions(problem.constraints))
        store = finite.store(engine=engine)
        variables = problem.post(store, labelled)
        before = state(store, variables)
        for strategy in COMPLETE_STRATEGIES:
            result = solve(store, variables, problem.domains, strategy)
            statuses.append(result.status)
            assert result.status == ("sat" if solutions else "unsat"), (seed, strategy)
            if solutions:
                allowed = solutions[:1] if strategy in ("cbt", "cbj") else solutions
                assert result.values in allowed, (seed, strategy)
            elif labelled:
                assert not list(problem.solutions(result.explanation)), (seed, strategy)
            else:
                assert result.explanation == frozenset()
            assert state(store, variables) == before, (seed, strategy)
    assert min(statuses.count("sat"), statuses.count("unsat")) > len(statuses) / 4


def test_withdrawing_what_is_blamed_ends_in_a_solution(finite, engine, strategy):
    for seed in range(300, 360):
        problem = Problem(seed)
        store = finite.store(engine=engine)
        variables = problem.post(store, labelled=True)
        standing = set(problem.constraints)
        while (result := solve(store, variables, problem.domains, strategy)).status == "unsat":
            assert result.explanation <= standing, seed
            assert not list(problem.solutions(result.explanation)), seed
            store.delete(min(result.explanation))
            standing.remove(min(result.explanation))
        assert result.values in problem.solutions(standing), seed


def test_the_engines_take_the_same_steps(finite, native, strategy):
    for seed in range(400, 500):
        problem = Problem(seed)
        python_result, native_result = (
            solve(store, problem.post(store, labelled=True), problem.domains, strategy)
            for store in (finite.store(engine="python"), finite.store(engine=native))
        )
        assert python_result == native_result, seed


ORDERS = [
    {},
    {"variable_order": "static", "value_order": "last"},
    {"variable_order": "activity", "value_order": "activity"},
    {"variable_order": "random", "value_order": "random"},
    {"variable_order": lambda free: free[-1], "value_order": lambda variable, values: values[::-1]},
]


def searches(finite, engine, strategy, seeds):
    for seed in seeds:
        problem, store = Problem(seed), finite.store(engine=engine)
        variables = problem.post(store, labelled=True)
        options = ORDERS[seed % len(ORDERS)]
        yield seed, problem, store, variables, Search(store, variables, problem.domains, strategy, **options)


def test_every_solution_comes_once_while_the_problem_changes(finite, engine, strategy):
    counts = []
    for seed, problem, store, variables, search in searches(finite, engine, strategy, range(SEEDS)):
        for _ in range(5):
            expected = sorted(problem.solutions(problem.constraints))
            before = state(store, variables)
            result = search.solve()
            if expected:
                assert result.values in expected, seed
            else:
                assert result.status == "unsat", seed
                assert not list(problem.solutions(result.explanation)), seed
            assert sorted(search.solutions()) == expected, seed
            assert state(store, variables) == before, seed
            counts.append(len(expected))
            problem.change(store, variables)
    assert min(counts.count(0), sum(count > 5 for count in counts)) > len(counts) / 5


@pytest.mark.parametrize("way", ["variable", "function", "bound"])
def test_the_minimum_is_that_of_brute_force(finite, engine, strategy, way):
    improved = 0
    for seed, problem, store, variables, search in searches(finite, engine, strategy, range(SEEDS)):
        last = variables[-1]
        arguments = {
            "variable": [last],
            "function": [lambda values: values[-1]],
            "bound": [lambda values: values[-1], lambda best, by: store.add("less", last, best, by=by)],  # noqa: B023
        }[way]
        for _ in range(3):
            expected = list(problem.solutions(problem.constraints))
            before = state(store, variables)
            result = search.minimize(*arguments)
            assert result.cost == min((values[-1] for values in expected), default=None), seed
            if expected:
                assert (result.status, result.values[-1]) == ("sat", result.cost), seed
                assert result.values in expected, seed
            else:
                assert result.status == "unsat", seed
                assert not list(problem.solutions(result.explanation)), seed
            assert state(store, variables) == before, seed
            improved += result.statistics.solutions > 1
            problem.change(store, variables)
    assert improved > SEEDS / 5


def test_the_engines_agree_on_every_order_and_change(finite, native, strategy):
    def history(engine):
        for _, problem, store, variables, search in searches(finite, engine, strategy, range(SEEDS)):
            for _ in range(3):
                yield search.solve(), list(search.solutions()), search.statistics.steps
                problem.change(store, variables)

    assert list(history(native)) == list(history("python"))
