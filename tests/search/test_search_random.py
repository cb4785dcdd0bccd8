"""Seeded random problems over finite domains, against brute force."""

import itertools
import random

import pytest

from hybrid import solve
from hybrid.python_engine.search import STRATEGIES

# Name, arguments (v: a variable, c: a constant) and meaning.
KINDS = [
    ("differ", "vv", lambda x, y: x != y),
    ("differ", "vv", lambda x, y: x != y),
    ("same", "vv", lambda x, y: x == y),
    ("less", "vv", lambda x, y: x < y),
    ("sum", "vvv", lambda x, y, z: x + y == z),
    ("implies", "vcvc", lambda x, a, y, b: x != a or y == b),
    ("implies", "vcvc", lambda x, a, y, b: x != a or y == b),
    ("never", "vcvc", lambda x, a, y, b: (x, y) != (a, b)),
    ("never", "vcvcvc", lambda x, a, y, b, z, c: (x, y, z) != (a, b, c)),
]


class Problem:
    def __init__(self, seed):
        rng = random.Random(seed)
        count = rng.randint(3, 6)
        self.domains = [rng.sample(range(4), rng.randint(1, 4)) for _ in range(count)]
        self.constraints = {}
        for label in range(rng.randint(2, 9)):
            name, shape, holds = rng.choice(KINDS)
            indexes = rng.sample(range(count), 3)
            args = [(kind, indexes.pop() if kind == "v" else rng.randrange(4)) for kind in shape]
            self.constraints[label] = name, args, holds

    def post(self, store, labelled):
        variables = store.vars(len(self.domains))
        for label, (name, args, _) in self.constraints.items():
            store.add(name, *filled(args, variables), by=label if labelled else None)
        return variables

    def solutions(self, labels):
        """In the order of a depth-first search."""
        chosen = [self.constraints[label] for label in labels]
        for values in itertools.product(*self.domains):
            if all(holds(*filled(args, values)) for _, args, holds in chosen):
                yield list(values)


def filled(args, values):
    return [values[number] if kind == "v" else number for kind, number in args]


def state(store, variables):
    return (
        store.labels(),
        store.is_consistent(),
        len(store.constraints()),
        list(map(store.is_bound, variables)),
    )


@pytest.mark.parametrize("labelled", [False, True])
def test_answers_agree_with_brute_force(finite, engine, labelled):
    statuses = []
    for seed in range(300):
        problem = Problem(seed)
        solutions = list(problem.solutions(problem.constraints))
        store = finite.store(engine=engine)
        variables = problem.post(store, labelled)
        before = state(store, variables)
        for strategy in STRATEGIES:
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
