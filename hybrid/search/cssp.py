"""The loop that drives every strategy: the paper's `cssp`, after Prosser (1993)."""

from collections.abc import Callable
from typing import Final

from mypy_extensions import i64

from hybrid.errors import UsageError
from hybrid.search.strategy import EXHAUSTED, Strategy

ROUNDS_BETWEEN_POLLS: Final = 256


def cssp(strategy: Strategy, poll: Callable[[], None], after_solution: bool) -> bool:
    """Whether there is a solution, or another one. If so, it is in the store.

    `poll` is called now and then, and stops the search by raising. It must be interpreted code: a compiled
    loop notices Ctrl-C, and lets other threads run, only while the interpreter has control.
    """
    n = len(strategy.variables)
    i = strategy.unlabel(n) if after_solution else 0
    reorders = not strategy._ordering.is_static
    advanced = not after_solution
    rounds_to_poll: i64 = 0
    while 0 <= i < n:
        if rounds_to_poll == 0:
            poll()
            rounds_to_poll = ROUNDS_BETWEEN_POLLS
        rounds_to_poll -= 1
        if reorders and advanced:
            strategy._select(i)
        j = strategy.label(i)
        advanced = i != j
        i = j if advanced else strategy.unlabel(i)
    if i != n and i != EXHAUSTED:
        raise UsageError(f"the strategy returned the position {i}, outside -1 to {n}")
    return i == n
