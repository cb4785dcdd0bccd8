"""Explanations for people: what `Store.why` and `Store.assuming` return, and how it is shown."""

from hybrid.store.explanation.assumptions import Assumptions
from hybrid.store.explanation.derivation import Derivation
from hybrid.store.explanation.steps import Step

__all__ = ["Assumptions", "Derivation", "Step"]
