"""Works through an agenda, keeping an eye on the store's limits."""

from __future__ import annotations

from hybrid.language.prolog_errors import GoalError
from hybrid.python_engine.state import Machine, Task


def work(s: Machine, k: Task) -> None:
    """Until it is empty, or there is a conflict."""
    limited = s.limited
    if limited:
        s.check_limits()
    while k:
        try:
            while k:
                k = k[0](s, k)
                if limited and k:
                    s.check_limits()
        except (GoalError, OverflowError) as error:
            if not s.choice_points or not (k := s.session.recovery(k, error)):
                raise
    if limited and s.firings > s.limits.firings:
        s.check_limits()
