"""The four searches of Wolf's paper, and nogood learning, for any handler and any finite domains."""

# ruff: noqa: E402
from hybrid.python_engine.search.speedup import current_build

__path__[:0] = current_build()  # before any module that may be compiled is imported

from hybrid.python_engine.search.result import SearchResult, Statistics
from hybrid.python_engine.search.solving import STRATEGIES, Search, solve
from hybrid.python_engine.search.strategy import Strategy

__all__ = ["STRATEGIES", "Search", "SearchResult", "Statistics", "Strategy", "solve"]
