"""What a search found."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal

from hybrid.language.terms import Value


@dataclass(frozen=True, repr=False, kw_only=True)
class SearchResult:
    """The outcome of `solve`.

    `steps` counts the deletions that the search made. `values` is the solution, in the order of the
    variables, and None unless the status is "sat". `explanation` is empty unless the status is "unsat":
    it then holds labels that leave no solution, given the domains and what was added without a label.
    """

    status: Literal["sat", "unsat", "timeout"]
    steps: int
    values: list[Value] | None = None
    explanation: frozenset[Hashable] = frozenset()

    def __repr__(self) -> str:
        fields = f"status={self.status!r}, steps={self.steps}"
        if self.values is not None:
            fields += f", values={self.values!r}"
        if self.explanation:
            fields += f", explanation={self._labels()}"
        return f"SearchResult({fields})"

    def __str__(self) -> str:
        summary = f"{self.status} after {self.steps:,} step{'' if self.steps == 1 else 's'}"
        if self.values is not None:
            return f"{summary}: {self.values!r}"
        return f"{summary}, because of {self._labels()}" if self.explanation else summary

    def _labels(self) -> str:
        return "{" + ", ".join(sorted(map(repr, self.explanation))) + "}"
