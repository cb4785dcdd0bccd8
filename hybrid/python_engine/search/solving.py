"""`solve`: runs a strategy within a time limit, and leaves the store without the search's assignments."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable
from typing import TYPE_CHECKING, Final

from hybrid.errors import TimeLimitError, UsageError
from hybrid.language.terms import Var
from hybrid.python_engine.search.cbj import ConflictDirectedBackjumping
from hybrid.python_engine.search.cbt import ChronologicalBacktracking
from hybrid.python_engine.search.cssp import cssp
from hybrid.python_engine.search.dbt import DynamicBacktracking
from hybrid.python_engine.search.fbt import FancyBacktracking
from hybrid.python_engine.search.problem import Domains, search_variables
from hybrid.python_engine.search.result import SearchResult
from hybrid.python_engine.search.strategy import Strategy

if TYPE_CHECKING:
    from hybrid.python_engine.store import Store

STRATEGIES: Final[dict[str, type[Strategy]]] = {
    "cbt": ChronologicalBacktracking,
    "cbj": ConflictDirectedBackjumping,
    "dbt": DynamicBacktracking,
    "fbt": FancyBacktracking,
}


def solve(
    store: Store,
    variables: Iterable[Var],
    domain: Domains = (0, 1),
    strategy: str = "cbj",
    timeout: float | None = None,
) -> SearchResult:
    """Search for values of the variables that leave the store consistent.

    `domain` holds the ground values to try, in order: one collection for all variables, a list with a
    collection for each, or a dict from variable to collection. `strategy` is "cbt", "cbj", "dbt" or "fbt".
    `timeout` is in seconds. However the search ends, its assignments are gone from the store afterwards.
    """
    if not isinstance(strategy, str) or strategy not in STRATEGIES:
        raise UsageError(f"unknown strategy {strategy!r}: choose from {', '.join(STRATEGIES)}")
    if timeout is not None and not (isinstance(timeout, int | float) and timeout >= 0):
        raise UsageError(f"timeout must be None or a number of seconds, 0 or more, not {timeout!r}")
    search = STRATEGIES[strategy](store, search_variables(variables, domain))
    if not store.is_consistent():
        return SearchResult(status="unsat", steps=0, explanation=store.explanation())
    try:
        return _run(search, timeout)
    except TimeLimitError:
        return SearchResult(status="timeout", steps=search.steps)
    finally:
        # All of them, since an interrupt may have come between a call and its bookkeeping.
        with store._limited_to():
            store.delete(*search.variables)


def _run(search: Strategy, timeout: float | None) -> SearchResult:
    deadline = math.inf if timeout is None else time.monotonic() + timeout

    def poll() -> None:
        if time.monotonic() >= deadline:
            raise TimeLimitError(f"the search passed its limit of {timeout} s")

    # The store's own limit stops a propagation that never ends.
    with search.store.limits(timeout=timeout):
        solved = cssp(search, poll)
    if not solved:
        return SearchResult(status="unsat", steps=search.steps, explanation=frozenset(search.explanation))
    values = [search.store.value(variable.var) for variable in search.variables]
    return SearchResult(status="sat", steps=search.steps, values=values)
