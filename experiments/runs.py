"""What a run is and what comes of it. Both are plain data, fit to be saved or sent to another machine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import median
from typing import Literal

from experiments.machine import Machine
from experiments.paper import PaperRow
from hybrid.sat.formula import Formula

Verdict = Literal["sat", "unsat"]
Status = Literal["sat", "unsat", "timeout", "crashed", "killed"]


@dataclass(frozen=True)
class Instance:
    """A named formula, with what is known about it beforehand."""

    name: str
    formula: Formula = field(compare=False, repr=False)
    expected: Verdict | None = field(default=None, compare=False)
    paper: PaperRow | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Run:
    """One strategy on one engine on one instance. Repetitions count from 0."""

    instance: Instance
    engine: str
    strategy: str
    timeout: float | None = field(default=None, compare=False)
    repetition: int = 0

    @property
    def solver(self) -> str:
        return f"{self.strategy} on {self.engine}"


@dataclass(frozen=True)
class Outcome:
    """How a run ended. `seconds` is CPU time for posting plus search; `detail` says why it failed."""

    status: Status
    steps: int | None = None
    seconds: float | None = None
    peak_bytes: int | None = None
    model: tuple[int, ...] | None = None
    detail: str | None = None
    machine: Machine | None = None

    @property
    def finished(self) -> bool:
        return self.status in ("sat", "unsat")

    @property
    def failed(self) -> bool:
        return self.status in ("crashed", "killed")


Results = Mapping[Run, Outcome]


def finished_runs(results: Results) -> dict[Instance, dict[Run, Outcome]]:
    """The runs that reached a verdict, by instance. An instance without any is still listed."""
    grouped: dict[Instance, dict[Run, Outcome]] = {run.instance: {} for run in results}
    for run, outcome in results.items():
        if outcome.finished:
            grouped[run.instance][run] = outcome
    return grouped


def repetitions(results: Results) -> dict[Run, list[Outcome]]:
    """The outcomes of each run's repetitions, under its first."""
    grouped: dict[Run, list[Outcome]] = {}
    for run, outcome in results.items():
        grouped.setdefault(replace(run, repetition=0), []).append(outcome)
    return grouped


def medians(results: Results) -> Results:
    return {run: _median(outcomes) for run, outcomes in repetitions(results).items()}


def _median(outcomes: Sequence[Outcome]) -> Outcome:
    # A median of only those that finished would flatter the run.
    if unfinished := [outcome for outcome in outcomes if not outcome.finished]:
        return max(unfinished, key=lambda outcome: outcome.failed)
    return replace(
        outcomes[0],
        seconds=median(outcome.seconds or 0.0 for outcome in outcomes),
        peak_bytes=max(outcome.peak_bytes or 0 for outcome in outcomes) or None,
    )
