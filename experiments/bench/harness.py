"""Measures tasks one at a time, each in a fresh process, and keeps every sample."""

import sys
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from statistics import median
from typing import TypeVar

from experiments.instances import Selection, aim_verdict, find_instances
from experiments.process import ProcessFailure, call_in_process
from experiments.runs import Instance
from experiments.terminal import printable
from hybrid.prolog.worker import peak_bytes

_Result = TypeVar("_Result")

HANDLERS = Path(__file__).parent.parent / "handlers"
# A run this long averages out the noise by itself.
LONG_RUN_SECONDS = 20.0


class WrongAnswer(Exception):
    """What was timed did not compute what it should."""


@dataclass(frozen=True)
class Sample:
    """One timing. `figures` holds what else the task counted, such as steps."""

    seconds: float
    peak_bytes: int | None
    figures: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Measurement:
    """All samples of one case on one engine. One that failed has none."""

    benchmark: str
    case: str
    engine: str
    samples: tuple[Sample, ...]
    failure: str | None = None

    @property
    def seconds(self) -> float | None:
        return median(sample.seconds for sample in self.samples) if self.samples else None

    @property
    def peak_bytes(self) -> int | None:
        return max((sample.peak_bytes for sample in self.samples if sample.peak_bytes), default=None)

    def figure(self, name: str) -> float | None:
        return median(sample.figures[name] for sample in self.samples) if self.samples else None


@dataclass
class Harness:
    """The settings of one invocation, and what it has measured so far."""

    engines: Sequence[str]
    scales: Sequence[float]
    repeat: int
    folders: Mapping[Path, Sequence[Instance]]
    offline: bool
    measurements: list[Measurement] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    @property
    def adaptive_engines(self) -> list[str]:
        return [engine for engine in self.engines if engine != "prolog"]

    @property
    def scale(self) -> float:
        """For the benchmarks that run at one scale."""
        return max(self.scales)

    @cached_property
    def paper_instances(self) -> Selection:
        return find_instances(None, None, self.offline)

    def aim_instances(self) -> list[Instance]:
        """All 72, or the 24 generated ones. A smaller scale takes an even sample."""
        folder = self.paper_instances.folder
        found = find_instances(folder, "aim-*", offline=True) if folder else self.paper_instances
        stride = round(1 / self.scale)
        return [replace(each, expected=aim_verdict(each.name)) for each in found.instances[::stride]]

    def measure(self, benchmark: str, case: str, engine: str, task: Callable[[], Sample]) -> Measurement:
        return self.measure_in_turn(benchmark, case, {engine: task})[engine]

    def measure_in_turn(
        self, benchmark: str, case: str, tasks: Mapping[str, Callable[[], Sample]]
    ) -> dict[str, Measurement]:
        """The engines take turns, so that a drift in the machine's speed meets them alike."""
        measured = {engine: Measurement(benchmark, case, engine, ()) for engine in tasks}
        for _ in range(self.repeat):
            measured = {engine: _sampled_again(measured[engine], task) for engine, task in tasks.items()}
        for engine, each in measured.items():
            name = f"{benchmark}, {case}, {engine}"
            self.measurements.append(each)
            if each.failure:
                self.errors.append(f"{name}: {each.failure}")
            result = each.failure or f"{each.seconds:.4g} s"
            print(printable(f"{name}: {result}"), file=sys.stderr, flush=True)
        return measured

    def agreed(self, figure: str, measurements: Collection[Measurement]) -> float | None:
        """A figure that must not depend on the engine."""
        values = {each.engine: each.figure(figure) for each in measurements if each.samples}
        if len(set(values.values())) > 1:
            first, *_ = measurements
            self.errors.append(f"{first.benchmark}, {first.case}: {figure} differ: {values}")
            return None
        return next(iter(values.values()), None)


def _sampled_again(measured: Measurement, task: Callable[[], Sample]) -> Measurement:
    if measured.failure or (measured.samples and measured.samples[0].seconds > LONG_RUN_SECONDS):
        return measured
    try:
        return replace(measured, samples=(*measured.samples, call_in_process(task)))
    except ProcessFailure as failure:
        return replace(measured, samples=(), failure=str(failure))


def scaled(size: int, scale: float, least: int = 2) -> int:
    return max(round(size * scale), least)


def timed(work: Callable[[], _Result]) -> tuple[Sample, _Result]:
    """The CPU time of `work` with the peak memory of this process when it is done, and its result."""
    started = time.process_time()
    result = work()
    return Sample(time.process_time() - started, peak_bytes()), result


def expect(found: object, expected: object, what: str) -> None:
    if found != expected:
        raise WrongAnswer(f"{what}: expected {str(expected)[:100]}, found {str(found)[:100]}")
