"""Seeded random problems for tests/search/finite.chr, with their solutions by brute force."""

import itertools
import random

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
        self.rng = rng = random.Random(seed)
        self.domains = [rng.sample(range(4), rng.randint(1, 4)) for _ in range(rng.randint(3, 6))]
        self.constraints = {label: self.random_constraint() for label in range(rng.randint(2, 9))}

    def random_constraint(self):
        name, shape, holds = self.rng.choice(KINDS)
        indexes = self.rng.sample(range(len(self.domains)), 3)
        args = [(kind, indexes.pop() if kind == "v" else self.rng.randrange(4)) for kind in shape]
        return name, args, holds

    def change(self, store, variables):
        """Delete a constraint or two. Add some, often under a label that has just been deleted."""
        deleted = self.rng.sample(
            sorted(self.constraints), min(self.rng.randint(1, 2), len(self.constraints))
        )
        store.delete(*deleted)
        for label in deleted:
            del self.constraints[label]
        for label in [*deleted, max([*deleted, *self.constraints, 0]) + 1]:
            if self.rng.random() < 0.6:
                name, args, _ = self.constraints[label] = self.random_constraint()
                store.add(name, *filled(args, variables), by=label)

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


def pigeonholes(store, holes):
    """One pigeon too many: no solution, and exponentially many steps to find that out."""
    pigeons = store.vars(holes + 1)
    for first, second in itertools.combinations(pigeons, 2):
        store.add("differ", first, second, by="apart")
    return pigeons
