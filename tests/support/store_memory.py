"""Prints how many bytes the peak memory of this process grows for each repetition of a workload.

Usage: store_memory.py ENGINE WORKLOAD. It needs a process of its own, with no freed memory to reuse.
"""

import re
import sys
from pathlib import Path

from store_helpers import handler

from hybrid import Term

STATUS = Path("/proc/self/status")
WARM_UP = 3_000
# The peak moves by up to 100 KB whatever the count, and the native engine can afford to drown that out.
REPETITIONS = {"python": 12_000, "native": 120_000}


def one_long_call(store, count):
    store.add("countdown", count)


def one_long_labelled_call(store, count):
    store.add("countdown", count, by="label")


def gcd_by_subtraction(store, count):
    store.add("gcd", count)
    store.add("gcd", 1)


def many_calls(store, count):
    store.add("out", 0, by="unrelated")
    store.add("state", 0)
    for _ in range(count):
        store.add("toggle")


def add_then_delete(store, count):
    x = store.var()
    store.add("source", 1)
    for label in range(count):
        store.add("probe", 1, by=label)
        store.add("copy", Term("f", label), x, by=label)
        store.delete(label)


def search(store, count):
    """Each assignment fails, and the older one goes first."""
    x, y = store.vars(2)
    store.add("chain", x, y)
    store.add("not_one", y)
    for _ in range(count):
        store.equal(x, 1, by="x")
        store.equal(y, 0, by="y")
        store.delete("x")
        store.delete("y")


def duplicates_and_better_ones(store, count):
    """Each pair of inputs derives the same fact, and a price that is often the best so far."""
    for label in range(round((10 * count) ** 0.5)):
        store.add("bid", -label, by=("bid", count, label))
        store.add("fee", -label * 1000, by=("fee", count, label))


def equations_come_and_go(store, count):
    x = store.var()
    for label in range(count):
        store.equal(x, 1, by=(count, label))
        store.delete((count, label - 20))


WORKLOADS = {
    each.__name__: each
    for each in (
        one_long_call,
        one_long_labelled_call,
        gcd_by_subtraction,
        many_calls,
        add_then_delete,
        search,
        duplicates_and_better_ones,
        equations_come_and_go,
    )
}


def peak_bytes():
    return int(re.search(r"VmHWM:\s*(\d+)", STATUS.read_text())[1]) * 1024


def growth(engine, workload):
    store = handler("prices" if workload == "duplicates_and_better_ones" else "adaptive").store(engine=engine)
    WORKLOADS[workload](store, WARM_UP)
    before = peak_bytes()
    WORKLOADS[workload](store, REPETITIONS[engine])
    return (peak_bytes() - before) / REPETITIONS[engine]


if __name__ == "__main__":
    print(growth(*sys.argv[1:]))
