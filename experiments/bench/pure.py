"""Six handlers of pure rules, written after the compiler was tuned. Plain Python computes the answers."""

import random

from experiments.bench.harness import scaled
from experiments.bench.queries import Constraint, Query


def _harshad(scale: float) -> tuple[str, Query]:
    limit = scaled(800_000, scale)
    count = sum(n % sum(map(int, str(n))) == 0 for n in range(1, limit + 1))
    return f"{limit:,}", Query([("below", limit, 0)], [("total", count)])


def _ranks(scale: float) -> tuple[str, Query]:
    numbers = random.Random(1).sample(range(10**6), k=scaled(600, scale))
    items: list[Constraint] = [("item", each) for each in numbers]
    ranks: list[Constraint] = [("rank", each, at) for at, each in enumerate(sorted(numbers))]
    return f"{len(numbers):,}", Query(items, items + ranks)


def _widest(scale: float) -> tuple[str, Query]:
    rng, nodes, most = random.Random(1), scaled(1_500, scale), 1_000
    pipes = [(node, rng.randrange(nodes), rng.randrange(most)) for node in range(nodes) for _ in range(4)]
    widths, todo = {0: most}, [0]
    for node in todo:
        for _, to, width in pipes[4 * node : 4 * node + 4]:
            if min(width, widths[node]) > widths.get(to, -1):
                widths[to] = min(width, widths[node])
                todo.append(to)
    given: list[Constraint] = [("pipe", *each) for each in pipes]
    found: list[Constraint] = [("width", *each) for each in widths.items()]
    return f"{nodes:,}", Query([*given, ("width", 0, most)], given + found)


def _edits(scale: float) -> tuple[str, Query]:
    rng, length = random.Random(1), scaled(500, scale)
    source, target = ([*enumerate(rng.choices(range(4), k=length), 1)] for _ in range(2))
    costs = list(range(length + 1))
    for row, letter in source:
        above, costs = costs, [row]
        for at, other in target:
            costs.append(min(costs[-1] + 1, above[at] + 1, above[at - 1] + (letter != other)))
    texts: list[Constraint] = [
        *(("source", *each) for each in source),
        *(("target", *each) for each in target),
    ]
    first: list[Constraint] = [("cost", at, at) for at, _ in target]
    last: list[Constraint] = [("cost", at, costs[at]) for at, _ in target]
    return f"{length} by {length}", Query([*texts, *first, ("row", 1)], texts + last)


def _josephus(scale: float) -> tuple[str, Query]:
    people, place = scaled(50_000, scale), 0
    for size in range(2, people + 1):
        place = (place + 7) % size
    return f"{people:,}", Query([("ring", people, people)], [("survivor", place + 1)])


def _hofstadter(scale: float) -> tuple[str, Query]:
    last, female, male = scaled(140, scale), [1], [0]
    for n in range(1, last + 1):
        male.append(n - female[male[-1]])
        female.append(n - male[female[-1]])
    return f"{last}", Query([("female", last, "F")], [], {"F": female[last]})


PROGRAMS = {
    "harshad": _harshad,
    "ranks": _ranks,
    "widest": _widest,
    "edits": _edits,
    "josephus": _josephus,
    "hofstadter": _hofstadter,
}
