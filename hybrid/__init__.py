"""Adaptive Constraint Handling Rules: delete any constraint, explain any failure."""

from hybrid.errors import (
    EngineUnavailableError,
    HybridError,
    HybridWarning,
    LimitError,
    StorageError,
    TimeLimitError,
    UsageError,
)
from hybrid.handler import Handler
from hybrid.language.prolog_errors import GoalError
from hybrid.language.source import SourceError
from hybrid.language.terms import String, Term, Var
from hybrid.search import Search, SearchResult, Statistics, Strategy, solve
from hybrid.store.changes import Changes
from hybrid.store.explanation import Assumptions, Derivation, Step
from hybrid.store.persistence.store import PersistentStore
from hybrid.store.store import Store

__all__ = [
    "Assumptions",
    "Changes",
    "Derivation",
    "EngineUnavailableError",
    "GoalError",
    "Handler",
    "HybridError",
    "HybridWarning",
    "LimitError",
    "PersistentStore",
    "Search",
    "SearchResult",
    "SourceError",
    "Statistics",
    "Step",
    "StorageError",
    "Store",
    "Strategy",
    "String",
    "Term",
    "TimeLimitError",
    "UsageError",
    "Var",
    "solve",
]
