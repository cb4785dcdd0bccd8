"""What a finished sweep shows, for the terminal, the JSON and the report to present."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from experiments.machine import Machine, source_digest
from experiments.provenance import codes_in, runs_by_code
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
    begun_by: str = field(default_factory=source_digest)  # the digest of the code that began the sweep

    @cached_property
    def tables(self) -> list[Table]:
        tables = build_tables(medians(self.results), self.engines.prolog_advice)
        return [*map(self._with_provenance, tables)] if self._mixes_code else tables

    def _with_provenance(self, table: Table) -> Table:
        strategies = table.by_strategy()
        shown = {run: outcome for run, outcome in self.results.items() if run.strategy in strategies}
        return replace(table, notes=(*table.notes, *runs_by_code(shown)))

    @property
    def _mixes_code(self) -> bool:
        return len(codes_in(self.results)) > 1

    @cached_property
    def disagreements(self) -> list[str]:
        return find_disagreements(self.results)

    @property
    def machines(self) -> list[Machine]:
        return list(dict.fromkeys(outcome.machine for outcome in self.results.values() if outcome.machine))

    @property
    def bridge(self) -> str | None:
        """The one that the runs went through, which for saved runs need not be today's."""
        return next((machine.bridge for machine in self.machines if machine.bridge), self.engines.bridge)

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
        if self._mixes_code:
            lines.append("The runs come from different code, as each table says, so their times may differ.")
        return lines

    @property
    def conclusion(self) -> str:
        if self.disagreements:
            return f"Cross-validation FAILED. Disagreements: {len(self.disagreements)}."
        if finished := sum(outcome.finished for outcome in self.results.values()):
            rest = " The others did not finish." if finished < len(self.results) else ""
            return f"Cross-validation passed on {finished} of {len(self.results)} runs.{rest}"
        return "No run finished, so nothing was cross-validated."
