"""The loop that drives every strategy: the paper's `cssp`, after Prosser (1993)."""

from collections.abc import Callable
from typing import Final

from hybrid.python_engine.search.strategy import Strategy

ROUNDS_BETWEEN_POLLS: Final = 256


def cssp(strategy: Strategy, poll: Callable[[], None]) -> bool:
    """Whether there is a solution. If so, it is in the store.

    `poll` is called now and then, and stops the search by raising. It must be interpreted code: a compiled
    loop notices Ctrl-C, and lets other threads run, only while the interpreter has control.
    """
    n = len(strategy.variables)
    i = 0
    rounds_to_poll = 0
    while 0 <= i < n:
        if rounds_to_poll == 0:
            poll()
            rounds_to_poll = ROUNDS_BETWEEN_POLLS
        rounds_to_poll -= 1
        j = strategy.label(i)
        i = strategy.unlabel(i) if i == j else j
    return i == n
