"""Arithmetic on figures that have a value for each round. Values of different rounds are never combined."""

from collections.abc import Callable, Iterable, Sequence
from statistics import geometric_mean

# It is empty if there is no figure, because a run failed or a divisor was 0.
Rounds = Sequence[float]


def within_rounds(combine: Callable[[Sequence[float]], float], figures: Iterable[Rounds]) -> Rounds:
    return [combine(values) for values in zip(*figures, strict=False)]


def ratio(numerator: Rounds, denominator: Rounds) -> Rounds:
    if not all(denominator):
        return []
    return within_rounds(lambda pair: pair[0] / pair[1], [numerator, denominator])


def mean_ratio(ratios: Sequence[Rounds]) -> Rounds:
    """The geometric mean."""
    return within_rounds(geometric_mean, ratios) if all(map(all, ratios)) else []
