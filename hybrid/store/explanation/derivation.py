"""The answer to `Store.why`."""

from __future__ import annotations

from typing import Any

from hybrid.language.operators import Operators
from hybrid.language.terms import Value
from hybrid.store.explanation.steps import Step, labels_of

STEPS_SHOWN = 60


class Derivation:
    """How a constraint, an equation or the conflict follows from the inputs. Later calls do not change it.

    `steps` ends with the conclusion. `labels` holds the labels of the inputs among them.
    """

    def __init__(self, steps: tuple[Step, ...], operators: Operators) -> None:
        self.steps = steps
        self.labels: frozenset[Any] = labels_of(steps)
        self._operators = operators

    @property
    def conclusion(self) -> Value:
        """A constraint, `Term("=", left, right)`, or the atom "false" for the conflict."""
        return self.steps[-1].facts[0]

    def text(self, limit: int | None = STEPS_SHOWN) -> str:
        """A line for each step. Past `limit` steps, the middle ones are only counted. Long terms are cut."""
        from hybrid.store.explanation.display import derivation_text

        return derivation_text(self.steps, self._operators, limit)

    def to_dot(self) -> str:
        """Every step, as a graph in Graphviz's language."""
        from hybrid.store.explanation.display import derivation_dot

        return derivation_dot(self.steps, self._operators)

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        from hybrid.store.explanation.display import derivation_html

        return derivation_html(self.steps, self._operators, STEPS_SHOWN)
