"""Seeded models against brute force."""

import contextlib
import os
import random

import pytest
from random_formulas import Problem
from sample_sizes import share_of

from hybrid import fd
from hybrid.fd import optimizing

SEEDS = int(os.environ.get("HYBRID_RANDOM_MODELS", share_of(120)))


def problems(engine):
    for seed in range(SEEDS // (10 if engine == "python" else 1)):
        rng = random.Random(seed)
        problem = Problem(rng, engine)
        if rng.random() < 0.3:
            problem.at_most_one()
        for label in range(rng.randint(1, 4)):
            problem.add(label)
        yield seed, problem


def test_solutions_and_explanations_after_deletions_in_any_order(engine):
    statuses = set()
    for seed, problem in problems(engine):
        model, labels = problem.model, [label for label in problem.meanings if label is not None]
        for label in problem.rng.sample(labels, len(labels)):
            expected, result = problem.solutions(), model.solve()
            statuses.add(result.status)
            if expected:
                assert result.values in expected, seed
                assert result.values == [each.value() for each in problem.variables], seed
            else:
                assert not problem.solutions(result.explanation), seed
                core = model.core()
                assert not problem.solutions(core), seed
                assert all(problem.solutions(core - {each}) for each in core), seed
            assert sorted(model.solutions()) == expected, seed
            assert sorted(model.search(strategy="cbj").solutions()) == expected, seed
            model.store.delete(label)
            del problem.meanings[label]
    assert statuses == {"sat", "unsat"}


@pytest.mark.parametrize("steps", [1, optimizing.FIRST_STEPS])
def test_the_optimum(engine, steps, monkeypatch):
    """With one step a turn, each way of proving it has its part."""
    monkeypatch.setattr(optimizing, "FIRST_STEPS", steps)
    for seed, problem in problems(engine):
        model, labels = problem.model, problem.model.store.labels()
        for method, best in (model.minimize, min), (model.maximize, max):
            objective, meaning = problem.objective()
            costs = {}
            for values in problem.solutions():
                with contextlib.suppress(ZeroDivisionError, IndexError):
                    costs[tuple(values)] = meaning(values)
            result = method(objective, timeout=20)
            assert (result.status, result.cost) == (
                ("sat", best(costs.values())) if costs else ("unsat", None)
            ), seed
            assert not costs or costs[tuple(result.values)] == result.cost, seed
            assert model.store.labels() == labels >= result.explanation, seed


@pytest.mark.parametrize("steps", [1, 10, optimizing.FIRST_STEPS])
def test_weighted_covers_need_cores_of_cores(native, steps, monkeypatch):
    monkeypatch.setattr(optimizing, "FIRST_STEPS", steps)
    for seed in range(SEEDS // 6):
        rng, model = random.Random(seed), fd.Model()
        chosen, weights = model.boolvar(10), [rng.randint(1, 12) for _ in range(10)]
        needs = [(rng.sample(range(10), 4), rng.randint(1, 2)) for _ in range(12)]
        model.add(sum(chosen[at] for at in places) >= count for places, count in needs)
        covers = (
            bits for bits in range(1 << 10) if all(sum(bits >> at & 1 for at in ats) >= n for ats, n in needs)
        )
        least = min(sum(weight * (bits >> at & 1) for at, weight in enumerate(weights)) for bits in covers)
        assert model.minimize(sum(map(fd.Expression.__mul__, chosen, weights))).cost == least, seed
