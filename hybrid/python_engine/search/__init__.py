"""The four searches of Wolf's paper, for any handler and any finite domains."""

# ruff: noqa: E402
from hybrid.python_engine.search.speedup import current_build

__path__[:0] = current_build()  # before any module that may be compiled is imported

from hybrid.python_engine.search.result import SearchResult
from hybrid.python_engine.search.solving import STRATEGIES, solve

__all__ = ["STRATEGIES", "SearchResult", "solve"]
