"""What a run is and what comes of it. Both are plain data, fit to be saved or sent to another machine."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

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
    """One strategy on one engine on one instance."""

    instance: Instance
    engine: str
    strategy: str
    timeout: float | None = field(default=None, compare=False)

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

    @property
    def finished(self) -> bool:
        return self.status in ("sat", "unsat")


Results = Mapping[Run, Outcome]


def finished_runs(results: Results) -> dict[Instance, dict[Run, Outcome]]:
    """The runs that reached a verdict, by instance. An instance without any is still listed."""
    grouped: dict[Instance, dict[Run, Outcome]] = {run.instance: {} for run in results}
    for run, outcome in results.items():
        if outcome.finished:
            grouped[run.instance][run] = outcome
    return grouped
