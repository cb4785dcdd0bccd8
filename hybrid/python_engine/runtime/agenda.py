"""Works through an agenda, keeping an eye on the store's limits."""

from __future__ import annotations

from hybrid.python_engine.prolog_errors import GoalError
from hybrid.python_engine.runtime.state import Machine, Task

_TASKS_BETWEEN_CHECKS = range(64)


def work(s: Machine, k: Task) -> None:
    while k:
        try:
            for _ in _TASKS_BETWEEN_CHECKS:
                k = k[0](s, k)
                if not k:
                    return
        except (GoalError, OverflowError) as error:
            if not s.choices or not (k := s.session.recovery(k, error)):
                raise
        s.check_limits()
