"""Runs handlers of pure rules on a query each, and checks the store that is left."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from experiments.bench.comparison import at_scale, on_each, speed_table
from experiments.bench.display import Table
from experiments.bench.harness import HANDLERS, Harness
from experiments.bench.queries import Query, time_query

# Gives the size as text, and the query, at a scale. At scale 0 it gives the least query, for warming up.
QueryAtScale = Callable[[float], tuple[str, Query]]


def compare_queries(
    harness: Harness, title: str, programs: Mapping[str, QueryAtScale], *, is_slow_on_python: bool = False
) -> Iterator[Table]:
    """Each program's handler is the file of its name."""
    engines = harness.fast_engines if is_slow_on_python else harness.engines
    for scale in harness.scales:
        groups = {}
        for name, query_at in programs.items():
            (size, query), (_, warm_up) = query_at(scale), query_at(0)
            task = partial(time_query, HANDLERS / f"{name}.chr", query=query, warm_up=warm_up)
            groups[f"{name} {size}"] = on_each(engines, name, size, task)
        yield speed_table(at_scale(title, scale), harness.measure(groups))
