"""The six programs on which CHR systems are usually compared. Plain Python computes the expected answers."""

import math

from experiments.bench.harness import scaled
from experiments.bench.queries import Constraint, Query


def _leq(scale: float) -> tuple[str, Query]:
    names = [f"X{index}" for index in range(scaled(60, scale, least=3))]
    cycle = [("leq", name, after) for name, after in zip(names, [*names[1:], names[0]], strict=True)]
    return f"{len(names)}", Query(cycle, [], dict.fromkeys(names[1:], names[0]))


def _primes(scale: float) -> tuple[str, Query]:
    limit = scaled(10_000, scale, least=4)
    primes = [n for n in range(2, limit + 1) if all(n % d for d in range(2, math.isqrt(n) + 1))]
    return f"{limit:,}", Query([("candidate", limit)], [("prime", prime) for prime in primes])


def _gcd(scale: float) -> tuple[str, Query]:
    large = 5 * scaled(1_000_000, scale) + 1
    return f"5 and {large:,}", Query([("gcd", 5), ("gcd", large)], [("gcd", math.gcd(5, large))])


def _fib(scale: float) -> tuple[str, Query]:
    last = scaled(200_000, scale)
    before, current = 1, 1
    for _ in range(last - 1):
        before, current = current, (before + current) % 1_000_000_007
    left: list[Constraint] = [("upto", last), ("fib", last - 1, before), ("fib", last, current)]
    return f"{last:,}", Query([("upto", last)], left)


def _ram(scale: float) -> tuple[str, Query]:
    start = scaled(50_000, scale)
    # Cell 2 counts down to 0 while cell 3 counts up.
    program: list[Constraint] = [
        ("prog", 1, 2, "add", 1, 3),
        ("prog", 2, 3, "sub", 1, 2),
        ("prog", 3, 1, "cjump", 2, 4),
        ("prog", 4, 0, "halt", 0, 0),
    ]
    before = [("mem", 1, 1), ("mem", 2, start), ("mem", 3, 0)]
    after = [("mem", 1, 1), ("mem", 2, 0), ("mem", 3, start)]
    return f"{start:,}", Query([*before, *program, ("prog_counter", 1)], [*after, *program])


def _tak(scale: float) -> tuple[str, Query]:
    x, y, z = scaled(493, scale, least=3), scaled(444, scale), scaled(400, scale, least=1)
    table: dict[tuple[int, int, int], int] = {}

    def tak(x: int, y: int, z: int) -> int:
        if (x, y, z) not in table:
            table[x, y, z] = z if x <= y else tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y))
        return table[x, y, z]

    result = tak(x, y, z)
    calls = [("tak", *arguments, value) for arguments, value in table.items()]
    return f"{x},{y},{z}", Query([("tak", x, y, z, "A")], calls, {"A": result})


PROGRAMS = {"leq": _leq, "primes": _primes, "gcd": _gcd, "fib": _fib, "ram": _ram, "tak": _tak}
