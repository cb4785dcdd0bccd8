"""Posting and search as one call, under one time limit."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

from hybrid.errors import TimeLimitError
from hybrid.sat.encoding import post
from hybrid.search import SearchResult, solve

if TYPE_CHECKING:
    from hybrid.sat.formula import Formula
    from hybrid.store.store import Store


def solve_formula(
    formula: Formula, store: Store, strategy: str, timeout: float | None = None, *, core: bool = False
) -> SearchResult:
    """Post the formula to an empty store of the Boolean handler and label V1..Vn, 0 before 1.

    With `core`, the explanation of an "unsat" holds the indexes of clauses that have no model together.
    """
    start = time.monotonic()
    try:
        with store.limits(timeout=timeout):
            variables = post(formula, store, (lambda index: index) if core else None)
    except TimeLimitError:
        return SearchResult(status="timeout", steps=0)
    remaining = None if timeout is None else max(0.0, timeout - (time.monotonic() - start))
    return solve(store, variables, (0, 1), strategy, remaining)
