"""Random formulas, and MiniSat as an independent judge of them."""

import random
from itertools import islice

from pysat.solvers import Minisat22

from hybrid.sat.formula import Formula

# How often clauses have 1 to 6 literals, and the clauses per variable that suit that mix.
_MIXES = [((1, 3, 3, 3, 3, 3), 3), ((1, 10, 80, 10, 5, 5), 4.2), ((0, 1, 40, 5, 1, 1), 4.8)]


def count_models(formula, at_most):
    """Counts assignments to the variables up to the highest one that occurs."""
    if () in formula.clauses:
        return 0
    with Minisat22(bootstrap_with=formula.clauses) as solver:
        return len(list(islice(solver.enum_models(), at_most)))


def random_formula(seed):
    """Clauses of 1 to 6 literals, with repeats and tautologies, near the ratio where half are satisfiable."""
    rng = random.Random(seed)
    count = rng.randint(1, 6) if rng.random() < 0.2 else rng.randint(12, 24)
    literals = [literal for literal in range(-count, count + 1) if literal]
    weights, ratio = rng.choice(_MIXES)
    widths = rng.choices(range(1, 7), weights, k=round(count * ratio * rng.uniform(0.8, 1.2)))
    return Formula(count, tuple(tuple(rng.choices(literals, k=width)) for width in widths))
