"""What a finished sweep shows, for the terminal, the JSON and the report to present."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from experiments.machine import Machine
from experiments.runs import Results, medians
from experiments.sweep import Engines, Sweep
from experiments.tables import Table, build_tables
from experiments.validation import find_disagreements


@dataclass(frozen=True)
class Findings:
    """`results` has every repetition. Generated instances have no `folder`."""

    sweep: Sweep
    folder: Path | None
    engines: Engines
    results: Results

    @cached_property
    def tables(self) -> list[Table]:
        return build_tables(medians(self.results), self.engines.prolog_advice)

    @cached_property
    def disagreements(self) -> list[str]:
        return find_disagreements(self.results)

    @property
    def machines(self) -> list[Machine]:
        return list(dict.fromkeys(outcome.machine for outcome in self.results.values() if outcome.machine))

    @property
    def problems(self) -> list[str]:
        failures = (
            f"{run.instance.name}: {run.solver} {outcome.status}: {outcome.detail}"
            for run, outcome in self.results.items()
            if outcome.failed
        )
        return [*self.disagreements, *dict.fromkeys(failures)]

    @property
    def method(self) -> list[str]:
        times = "Times are CPU time for posting plus search"
        times += f", the median of {self.sweep.repeat} runs." if self.sweep.repeat > 1 else "."
        if self.sweep.timeout:
            times += f" Time limit: {self.sweep.timeout:g} s."
        source = self.folder or "generated, and not those that the published tables used"
        lines = [f"Instances: {source}", times, *(f"Machine: {machine}" for machine in self.machines)]
        if len({machine.processor for machine in self.machines}) > 1:
            lines.append("The processors differ, so times and their ratios are not comparable. Steps are.")
        return lines

    @property
    def conclusion(self) -> str:
        if self.disagreements:
            return f"Cross-validation FAILED. Disagreements: {len(self.disagreements)}."
        if finished := sum(outcome.finished for outcome in self.results.values()):
            rest = " The others did not finish." if finished < len(self.results) else ""
            return f"Cross-validation passed on {finished} of {len(self.results)} runs.{rest}"
        return "No run finished, so nothing was cross-validated."
