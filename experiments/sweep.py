"""Decides which runs make up a sweep, and in which order they start."""

import hashlib
import math
from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from experiments.runs import Instance, Outcome, Run
from hybrid import bridge
from hybrid.errors import EngineUnavailableError, UsageError
from hybrid.sat.encoding import boolean_handler
from hybrid.sat.formula import Formula

# About how much longer a step takes off the native engine. It only orders the runs.
_INTERPRETED_SLOWDOWN = 20


@dataclass(frozen=True)
class Engines:
    """The engines that will run. If SWI-Prolog was wanted, either its bridge or how to get it."""

    names: tuple[str, ...]
    bridge: str | None = None
    prolog_version: str | None = None
    prolog_advice: str | None = None


class Site(Protocol):
    """Where runs execute: this machine, or a cluster."""

    engines: Engines

    def execute_all(self, runs: Sequence[Run]) -> Generator[tuple[Run, Outcome], None, None]:
        """Start the runs in order and yield each as it ends. Closing the generator ends those still going."""


def prepare_engines(wanted: Sequence[str], strategies: Sequence[str]) -> Engines:
    """Resolve "auto" and look for SWI-Prolog. This compiles the handler, once for all the runs."""
    stores = (boolean_handler().store(engine=name) for name in wanted if name != "prolog")
    adaptive = tuple(dict.fromkeys(store.engine for store in stores))
    if "prolog" not in wanted or "cbt" not in strategies:
        if not adaptive:
            raise UsageError("nothing to run: the prolog engine runs only the strategy cbt")
        return Engines(adaptive)
    status = bridge.status()
    if status.available:
        return Engines((*adaptive, "prolog"), status.name, status.version)
    if not adaptive:
        raise EngineUnavailableError(str(status))
    return Engines(adaptive, prolog_advice=str(status))


@dataclass(frozen=True)
class Sweep:
    """What is to be run. Where the runs execute, how many at once, and on which code, may change."""

    instances: Sequence[Instance]
    engines: Sequence[str]
    strategies: Sequence[str]
    timeout: float | None = None
    repeat: int = 1

    def runs(self) -> list[Run]:
        """Every combination in the order of the tables, except that prolog runs CBT alone."""
        return [
            Run(instance, engine, strategy, self.timeout, repetition)
            for instance in self.instances
            for strategy in self.strategies
            for engine in self.engines
            if engine != "prolog" or strategy == "cbt"
            for repetition in range(self.repeat)
        ]

    def settings(self) -> dict[str, object]:
        """As JSON data, equal for sweeps whose results may be mixed."""
        return {
            "instances": {instance.name: _digest(instance.formula) for instance in self.instances},
            "engines": sorted(self.engines),
            "strategies": sorted(self.strategies),
            "timeout": self.timeout,
            "repeat": self.repeat,
        }


def _digest(formula: Formula) -> str:
    return hashlib.sha256(repr((formula.variable_count, formula.clauses)).encode()).hexdigest()[:16]


def longest_first(runs: Iterable[Run]) -> list[Run]:
    """A long run that starts last would leave the other cores idle."""
    return sorted(runs, key=_log_cost, reverse=True)


def _log_cost(run: Run) -> float:
    return _log_steps(run) + (0 if run.engine == "native" else math.log2(_INTERPRETED_SLOWDOWN))


def _log_steps(run: Run) -> float:
    paper, formula = run.instance.paper, run.instance.formula
    if paper and run.strategy in paper.steps:
        return math.log2(paper.steps[run.strategy])
    # A rough fit to the paper's tables: the fewer clauses a variable has, the less propagation prunes.
    density = max(len(formula.clauses) / max(formula.variable_count, 1), 1)
    return formula.variable_count / density * (0.6 if run.strategy == "cbt" else 0.4)
