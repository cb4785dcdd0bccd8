"""Prints, as JSON, how many bytes the peak memory grows for each step of each recursion in workloads.chr.

Usage: recursion_memory.py ENGINE PLACE. One that grows hides a smaller growth of those after it.
"""

import json
import sys

from store_helpers import handler
from store_memory import peak_bytes

from hybrid.python_engine import collector

WARM_UP = {"python": 1_500, "native": 30_000}  # steps, until the collector has run
RECURSIONS = ["by_test", "by_cut", "by_condition", "by_index", "by_call", "by_failure", "by_database", "tick"]
PLACES = {
    "goal": lambda store, goal: store.run(goal),
    "guard": lambda store, goal: store.run(f"asks({goal})"),
    "answers": lambda store, goal: list(store.answers(f"member(_, [1]), (true ; true), {goal}, !")),
}


def growth(engine, place, recursion):
    store = handler("workloads").store(engine)
    warm_up = WARM_UP[engine]
    PLACES[place](store, f"{recursion}({warm_up})")
    before = peak_bytes()
    PLACES[place](store, f"{recursion}({5 * warm_up})")
    return (peak_bytes() - before) / (4 * warm_up)


if __name__ == "__main__":
    engine, place = sys.argv[1:]
    # Only the collector frees an unbound variable. At its usual pace, it would not run within the warm-up.
    collector._ALLOCATIONS = 1_000
    names = [each for each in RECURSIONS if (each, place) != ("tick", "guard")]  # it is a constraint
    print(json.dumps({name: growth(engine, place, name) for name in [*names, "choices"]}))
