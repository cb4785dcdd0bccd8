"""Places n queens so that none attacks another, or counts the ways to do so."""

import argparse
from itertools import combinations
from pathlib import Path

from hybrid import Handler, Search

DOMAINS = Handler.load(Path(__file__).with_name("domains.chr"))


def queens(n: int, strategy: str, engine: str = "auto") -> Search:
    """A variable for each row. Its value is the column of that row's queen."""
    store = DOMAINS.store(engine)
    columns = store.vars(n)
    for column in columns:
        store.add("within", column, 0, n - 1)
    store.add("all_different", columns)
    for upper, lower in combinations(range(n), 2):
        store.add("differ", columns[upper], columns[lower], lower - upper)
        store.add("differ", columns[upper], columns[lower], upper - lower)
    return Search(store, columns, range(n), strategy)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("n", type=int, nargs="?", default=8)
    parser.add_argument("--count", action="store_true", help="count all the solutions")
    arguments = parser.parse_args()
    if arguments.count:  # every branch is visited anyway, so the cheapest step wins
        print(sum(1 for _ in queens(arguments.n, "cbt").solutions()), "solutions")
    elif columns := queens(arguments.n, "learn").solve().values:
        for column in columns:
            print(*("Q" if square == column else "." for square in range(arguments.n)))
    else:
        print("no solution")


if __name__ == "__main__":
    main()
