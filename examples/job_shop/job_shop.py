"""Finds the shortest schedule of a job shop, and proves that none is shorter.

A job is a sequence of tasks, each for one machine. A machine does one task at a time. The search decides only
the order of each two tasks that share a machine, and the rules work out the times.
"""

from collections.abc import Callable, Hashable
from itertools import combinations
from pathlib import Path

from hybrid import Handler, Search, Statistics, Term

SCHEDULE = Handler.load(Path(__file__).with_name("schedule.chr"))
Jobs = list[list[tuple[int, int]]]  # (machine, length)

# The 6 x 6 instance of Fisher and Thompson (1963), known as ft06.
FT06: Jobs = [
    [(2, 1), (0, 3), (1, 6), (3, 7), (5, 3), (4, 6)],
    [(1, 8), (2, 5), (4, 10), (5, 10), (0, 10), (3, 4)],
    [(2, 5), (3, 4), (5, 8), (0, 9), (1, 1), (4, 7)],
    [(1, 5), (0, 5), (2, 5), (3, 3), (4, 8), (5, 9)],
    [(2, 9), (1, 3), (4, 5), (5, 4), (0, 3), (3, 1)],
    [(1, 3), (3, 3), (5, 9), (0, 10), (4, 4), (2, 1)],
]


def schedule(
    jobs: Jobs, engine: str = "auto", progress: Callable[[Statistics], object] | None = None
) -> list[list[int]]:
    """The start time of each task of each job."""
    store = SCHEDULE.store(engine)
    tasks = [[Term("task", number, step) for step in range(len(job))] for number, job in enumerate(jobs)]
    machine, length = {}, {}
    for job, names in zip(jobs, tasks, strict=True):
        for task, needs in zip(names, job, strict=True):
            machine[task], length[task] = needs
            store.add("earliest", task, 0)
        for task, following in zip(names, [*names[1:], "end"], strict=True):
            store.add("before", task, length[task], following)
    store.add("latest", "end", sum(length.values()))

    orders = []
    for a, b in combinations(machine, 2):
        if machine[a] == machine[b]:
            orders.append(store.var())
            store.add("either", orders[-1], a, length[a], b, length[b])

    def starts() -> dict[Term | str, int]:
        return dict(each.args for each in store.constraints() if each.name == "earliest")

    def end_sooner(best: float, by: Hashable) -> None:
        store.add("latest", "end", best - 1, by=by)

    search = Search(store, orders, (0, 1), "learn", progress=progress)
    search.minimize(lambda _: starts()["end"], end_sooner, keep="best")
    start = starts()
    return [[start[task] for task in names] for names in tasks]


def main() -> None:
    reports: list[Statistics] = []
    starts = schedule(FT06, progress=reports.append)
    lengths = list(dict.fromkeys(report.cost for report in reports if report.cost is not None))
    print("schedules found:", *lengths)
    print(f"none is shorter than {lengths[-1]}")
    chart = [["."] * int(lengths[-1]) for _ in FT06[0]]
    for name, job, times in zip("ABCDEF", FT06, starts, strict=True):
        for (machine, length), start in zip(job, times, strict=True):
            chart[machine][start : start + length] = name * length
    for machine, row in enumerate(chart):
        print(f"machine {machine}", "".join(row))


if __name__ == "__main__":
    main()
