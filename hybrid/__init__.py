"""Adaptive Constraint Handling Rules: delete any constraint, explain any failure."""

from hybrid.errors import (
    EngineUnavailableError,
    HybridError,
    HybridWarning,
    LimitError,
    TimeLimitError,
    UsageError,
)
from hybrid.language.source import SourceError
from hybrid.language.terms import String, Term, Var
from hybrid.python_engine.explanation import Assumptions, Derivation, Step
from hybrid.python_engine.handler import Handler
from hybrid.python_engine.prolog_errors import GoalError
from hybrid.python_engine.search import Search, SearchResult, Statistics, Strategy, solve
from hybrid.python_engine.store import Store

__all__ = [
    "Assumptions",
    "Derivation",
    "EngineUnavailableError",
    "GoalError",
    "Handler",
    "HybridError",
    "HybridWarning",
    "LimitError",
    "Search",
    "SearchResult",
    "SourceError",
    "Statistics",
    "Step",
    "Store",
    "Strategy",
    "String",
    "Term",
    "TimeLimitError",
    "UsageError",
    "Var",
    "solve",
]
