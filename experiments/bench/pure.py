"""Six handlers of pure rules, written after the compiler was tuned. Plain Python computes the answers."""

import math
import random
from collections import Counter, deque
from itertools import product

from experiments.bench.harness import scaled
from experiments.bench.queries import Constraint, Query


def _totients(scale: float) -> tuple[str, Query]:
    limit = scaled(1_400, scale)
    total = sum(math.gcd(n, k) == 1 for n in range(1, limit + 1) for k in range(1, n + 1))
    return f"{limit:,}", Query([("pairs", limit, limit, 0)], [("total", total)])


def _insertion(scale: float) -> tuple[str, Query]:
    values = random.Random(1).choices(range(10**6), k=scaled(1_200, scale))
    inserts: list[Constraint] = [("insert", at, value) for at, value in enumerate(values)]
    return f"{len(values):,}", Query(inserts, [("cell", *each) for each in enumerate(sorted(values), 1)])


def _maze(scale: float) -> tuple[str, Query]:
    side = scaled(250, scale)
    free = {(x, y) for x, y in product(range(side), repeat=2) if (x * x + 3 * y * y + x * y) % 11 != 5}
    queue, total = deque([(0, 0, 0)]), 0
    free.remove((0, 0))
    while queue:
        x, y, distance = queue.popleft()
        total += distance
        reached = free & {(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)}
        free -= reached
        queue += [(*each, distance + 1) for each in reached]
    left: list[Constraint] = [("total", total), *(("free", *each) for each in free)]
    return f"{side} by {side}", Query([("grid", side * side, side)], left)


def _coins(scale: float) -> tuple[str, Query]:
    limit, coins = scaled(5_000, scale), range(1, scaled(60, scale) + 1)
    ways = [1] + [0] * limit
    for coin in coins:
        for amount in range(coin, limit + 1):
            ways[amount] = (ways[amount] + ways[amount - coin]) % 1_000_003
    inputs: list[Constraint] = [("ways", 0, 1), *(("pay", coin, coin, limit) for coin in coins)]
    return f"{len(coins)} up to {limit:,}", Query(inputs, [("ways", *each) for each in enumerate(ways)])


def _life(scale: float) -> tuple[str, Query]:
    steps = scaled(400, scale)
    alive = start = {(1, 0), (2, 0), (0, 1), (1, 1), (1, 2)}  # the R-pentomino
    around = [each for each in product((-1, 0, 1), repeat=2) if any(each)]
    for _ in range(steps):
        near = Counter((x + dx, y + dy) for x, y in alive for dx, dy in around)
        alive = {cell for cell, count in near.items() if count == 3 or (count == 2 and cell in alive)}
    inputs: list[Constraint] = [*(("alive", *each) for each in sorted(start)), ("steps", steps)]
    return f"{steps} steps", Query(inputs, [("alive", *each) for each in alive])


def _partitions(scale: float) -> tuple[str, Query]:
    number = scaled(64, math.sqrt(scale))
    counts = [1] + [0] * number
    for part, total in product(range(1, number + 1), repeat=2):
        counts[total] += counts[total - part] if part <= total else 0
    return f"{number}", Query([("partitions", number, number, "Count")], [], {"Count": counts[number]})


PROGRAMS = {
    "totients": _totients,
    "insertion": _insertion,
    "maze": _maze,
    "coins": _coins,
    "life": _life,
    "partitions": _partitions,
}
