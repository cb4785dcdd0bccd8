"""Explanations for people: what `Store.why` and `Store.assuming` return, and how it is shown."""

from hybrid.python_engine.explanation.assumptions import Assumptions
from hybrid.python_engine.explanation.derivation import Derivation
from hybrid.python_engine.explanation.steps import Step

__all__ = ["Assumptions", "Derivation", "Step"]
