"""Adaptive Constraint Handling Rules: delete any constraint, explain any failure."""

from hybrid.errors import (
    EngineUnavailableError,
    HybridError,
    HybridWarning,
    LimitError,
    TimeLimitError,
    UsageError,
)
from hybrid.handler import Handler
from hybrid.language.prolog_errors import GoalError
from hybrid.language.source import SourceError
from hybrid.language.terms import String, Term, Var
from hybrid.search import Search, SearchResult, Statistics, Strategy, solve
from hybrid.store.explanation import Assumptions, Derivation, Step
from hybrid.store.store import Store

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
