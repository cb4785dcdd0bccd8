"""Random models against SWI-Prolog. See support/fd_checks.py."""

import random
import re

from fd_checks import Run, library_handler, prolog_solutions, refuted
from fd_models import BRANCHINGS, ORDERS, SELECTIONS, random_model
from sample_sizes import share_of


def test_solutions_and_explanations_while_constraints_come_and_go(engine, prolog):
    seeds = range(200, 200 + share_of(7, least=3)) if engine == "python" else range(share_of(110))
    claims = [claim for seed in seeds for claim in Run(seed, engine).play()]
    assert refuted(claims)[0] == []
    assert 0.2 < sum(bool(claim.solutions) for claim in claims) / len(claims) < 0.9


def test_the_engines_give_the_same_explanations(native):
    for seed in range(1000, 1003):
        assert Run(seed, native).play() == Run(seed, "python").play()


def labeling_goals(seed):
    """The variables, our goal, and SWI-Prolog's, which tests on integers what it gets wrong about variables.

    Which variable `ff` and its like take depends on the strength of propagation, so they get only domains.
    """
    model, rng = random_model(seed), random.Random(seed)
    options = [rng.choice(["leftmost", rng.choice(SELECTIONS)]), rng.choice(ORDERS), rng.choice(BRANCHINGS)]
    constraints = rng.sample(model.constraints, len(model.constraints) // 2)
    if options[0] == "leftmost":
        for _ in range(rng.choice([0, 0, 1, 2])):
            left, right = rng.sample([*model.windows], 2)
            options.append(f"{rng.choice(['min', 'max'])}({left} {rng.choice('+-*')} {right})")
    else:
        constraints = [each for each in constraints if re.fullmatch(r"\w in [^,#]*", each)]
    windows, labeling = model.within_windows(), f"labeling([{','.join(options)}], {model.variables})"
    late = [each for each in constraints if "tuples_in" in each or "^" in each]
    early = [each for each in constraints if each not in late]
    theirs = [windows, *early, labeling, *(f"on_integers(({each}))" for each in late)]
    return model.variables, ", ".join([windows, *constraints, labeling]), ", ".join(theirs)


def test_the_order_of_solutions_under_the_options_of_labeling(engine, prolog):
    goals = [*map(labeling_goals, range(100, 115) if engine == "python" else range(100))]
    expected = prolog_solutions([f"{variables}-({goal})" for variables, _, goal in goals])
    store = library_handler().store(engine)
    for (variables, goal, _), solutions in zip(goals, expected, strict=True):
        with store.limits(firings=3_000_000):
            found = [answer["All"] for answer in store.answers(f"All = {variables}, {goal}")]
        assert found == solutions, goal
    assert sum(len(each) > 1 for each in expected) > len(goals) / 2
