"""The four searches of Wolf's paper, for any handler and any finite domains."""

from hybrid.python_engine.search.result import SearchResult
from hybrid.python_engine.search.solving import STRATEGIES, solve

__all__ = ["STRATEGIES", "SearchResult", "solve"]
