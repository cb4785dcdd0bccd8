"""The content of the paper's two tables, as numbers and marks. Nothing here knows how they are laid out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Literal

from experiments.paper import CITATION, PAPER_STRATEGIES
from experiments.provenance import comparable_steps
from experiments.runs import Instance, Outcome, Results, Run, finished_runs

Unit = Literal["steps", "seconds", "ratio"]
NOT_INSTALLED = "not installed"
CHANGED = "changed"


@dataclass(frozen=True)
class Cell:
    """A number, or a mark that says why there is none. A partial sum leaves some instances out."""

    value: float | None = None
    mark: str = "-"
    partial: bool = False

    @property
    def is_marked(self) -> bool:
        return self.mark != "-"


@dataclass(frozen=True)
class Column:
    """The columns of one strategy stay side by side. `cells` has the instances' rows, then the sums."""

    strategy: str
    heading: str
    unit: Unit
    cells: tuple[Cell, ...]

    @property
    def caption(self) -> str:
        """The heading, with the unit that `text` uses."""
        return f"{self.heading} ms" if self.unit == "seconds" else self.heading

    def text(self, row: int) -> str:
        cell = self.cells[row]
        if cell.value is None:
            return cell.mark
        formats = {
            "steps": f"{cell.value:,.0f}",
            "seconds": f"{cell.value * 1000:,.1f}",
            "ratio": f"{cell.value:,.{1 if cell.value >= 10 else 2}f}x",
        }
        return ("*" if cell.partial else "") + formats[self.unit]


@dataclass(frozen=True)
class Table:
    number: int
    subject: str
    instances: tuple[str, ...]
    sums: tuple[str, ...]
    columns: tuple[Column, ...]
    notes: tuple[str, ...]

    @property
    def title(self) -> str:
        return f"Table {self.number}. {self.subject}"

    @property
    def labels(self) -> tuple[str, ...]:
        return self.instances + self.sums

    def by_strategy(self) -> dict[str, list[Column]]:
        return {name: list(group) for name, group in groupby(self.columns, lambda column: column.strategy)}


# A column is a function of the instances that a row stands for: one of them, or all those of a sum.
_Measure = Callable[[Sequence[Instance]], Cell]


def build_tables(results: Results, prolog_advice: str | None = None) -> list[Table]:
    """Tables 1 and 2, less one that has no runs. `prolog_advice` says how to get a missing SWI-Prolog."""
    intelligent = {run: outcome for run, outcome in results.items() if run.strategy != "cbt"}
    chronological = {run: outcome for run, outcome in results.items() if run.strategy == "cbt"}
    sums = _sum_rows(results)
    parts = [
        (1, "Intelligent backtracking", intelligent, None),
        (2, "Chronological backtracking", chronological, prolog_advice),
    ]
    return [
        _Builder(part, advice).table(number, subject, sums) for number, subject, part, advice in parts if part
    ]


def _sum_rows(results: Results) -> dict[str, list[Instance]]:
    verdicts = {
        instance: {instance.expected} if instance.expected else {o.status for o in finished.values()}
        for instance, finished in finished_runs(results).items()
    }
    rows = {
        "sum of yes": [instance for instance in verdicts if verdicts[instance] == {"sat"}],
        "sum of no": [instance for instance in verdicts if verdicts[instance] == {"unsat"}],
        "total": list(verdicts),
    }
    return {label: instances for label, instances in rows.items() if instances}


def _add_up(cells: Sequence[Cell]) -> Cell:
    values = [cell.value for cell in cells if cell.value is not None]
    if values:
        return Cell(sum(values), partial=len(values) < len(cells))
    return cells[0] if len(set(cells)) == 1 else Cell()


class _Builder:
    def __init__(self, results: Results, prolog_advice: str | None) -> None:
        self.results = results
        self.prolog_advice = prolog_advice
        self.instances = list(dict.fromkeys(run.instance for run in results))
        self.engines = list(dict.fromkeys(run.engine for run in results))
        self.strategies = list(dict.fromkeys(run.strategy for run in results))

    def table(self, number: int, subject: str, sums: dict[str, list[Instance]]) -> Table:
        rows = [*([instance] for instance in self.instances), *sums.values()]
        columns = tuple(
            Column(strategy, heading, unit, tuple(map(measure, rows)))
            for strategy in self.strategies
            for heading, unit, measure in self._measures(strategy)
        )
        names = tuple(instance.name for instance in self.instances)
        return Table(number, subject, names, tuple(sums), columns, tuple(self._notes(columns)))

    def _measures(self, strategy: str) -> Iterator[tuple[str, Unit, _Measure]]:
        yield "steps", "steps", lambda row: _add_up([self._steps(strategy, each) for each in row])
        if strategy in PAPER_STRATEGIES and any(instance.paper for instance in self.instances):
            yield "paper", "steps", partial(self._paper_steps, strategy)
        for engine in self.engines:
            yield engine, "seconds", partial(self._seconds, strategy, engine)
        if self.prolog_advice:
            yield "prolog", "seconds", lambda _: Cell(mark=NOT_INSTALLED)
        if "prolog" in self.engines:
            for engine in self.engines:
                if engine != "prolog":
                    yield f"prolog/{engine}", "ratio", partial(self._speed_ratio, strategy, engine)

    def _outcome(self, strategy: str, engine: str, instance: Instance) -> Outcome:
        return self.results[Run(instance, engine, strategy)]

    def _steps(self, strategy: str, instance: Instance) -> Cell:
        outcomes = [self._outcome(strategy, engine, instance) for engine in self.engines]
        counts = {outcome.steps for outcome in outcomes if outcome.finished}
        if len(counts) > 1:
            return Cell(mark="DIFFER" if self._engines_differ(strategy, instance) else CHANGED)
        return Cell(counts.pop()) if counts else Cell(mark=outcomes[0].status)

    def _engines_differ(self, strategy: str, instance: Instance) -> bool:
        expected: dict[object, int | None] = {}
        return any(
            expected.setdefault(comparable_steps(run, outcome), outcome.steps) != outcome.steps
            for run in (Run(instance, engine, strategy) for engine in self.engines)
            if (outcome := self.results[run]).finished
        )

    def _paper_steps(self, strategy: str, row: Sequence[Instance]) -> Cell:
        # A sum of the paper's covers no instance that the sum beside it leaves out.
        counted = [each for each in row if len(row) == 1 or self._steps(strategy, each).value is not None]
        return _add_up(
            [Cell(each.paper.steps[strategy]) if each.paper and each in counted else Cell() for each in row]
        )

    def _seconds(self, strategy: str, engine: str, row: Sequence[Instance]) -> Cell:
        outcomes = (self._outcome(strategy, engine, instance) for instance in row)
        return _add_up([Cell(each.seconds) if each.finished else Cell(mark=each.status) for each in outcomes])

    def _speed_ratio(self, strategy: str, engine: str, row: Sequence[Instance]) -> Cell:
        pair = ("prolog", engine)
        both = [each for each in row if all(self._outcome(strategy, side, each).finished for side in pair)]
        baseline, ours = (self._seconds(strategy, side, both).value for side in pair)
        return Cell(baseline / ours, partial=len(both) < len(row)) if baseline and ours else Cell()

    def _notes(self, columns: Sequence[Column]) -> Iterator[str]:
        if any(column.heading == "paper" for column in columns):
            yield f"paper: the steps in {CITATION}."
        if any(column.unit == "ratio" for column in columns):
            yield "prolog/engine: how many times as fast as SWI-Prolog that engine is."
        if self.prolog_advice:
            yield f"prolog: {self.prolog_advice}"
        if any(cell.mark == CHANGED for column in columns for cell in column.cells):
            yield f"{CHANGED}: these runs come from versions of the strategy that take different steps."
        if unfinished := sum(not outcome.finished for outcome in self.results.values()):
            yield f"Runs that did not finish ({unfinished}) are marked, and kept out of sums and ratios."
        if any(cell.partial for column in columns for cell in column.cells):
            yield "*: covers only some of the instances. A ratio covers those that both its engines finished."
