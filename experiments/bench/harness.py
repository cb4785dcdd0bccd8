"""The one method of all sections: what a ratio compares takes turns, round after round."""

import sys
import time
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TypeVar

from experiments.bench.rounds import Rounds
from experiments.bench.turns import Pieces, Task, take_turns
from experiments.instances import Selection, aim_verdict, find_instances
from experiments.process import ProcessFailure
from experiments.runs import Instance
from experiments.terminal import printable
from hybrid.prolog.worker import peak_bytes

_Result = TypeVar("_Result")
_Group = TypeVar("_Group")
_Key = TypeVar("_Key")

HANDLERS = Path(__file__).parent.parent / "handlers"
# A single interrupt would show in a shorter run, so the median of several counts. Each has a fresh process:
# a second run in one process finds its memory ready, which would flatter it beside a long run.
_SHORT_SECONDS = 0.01
_SHORT_RUNS = 3


class WrongAnswer(Exception):
    """What was timed did not compute what it should."""


@dataclass(frozen=True)
class Sample:
    """One timing. `figures` holds what else the task counted, such as steps."""

    seconds: float
    peak_bytes: int | None
    figures: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Entry:
    """One case on one engine, to be measured once in each round."""

    benchmark: str
    case: str
    engine: str
    task: Callable[..., Sample | Pieces[Sample]]
    takes_round: bool = False  # whether `task` is given the number of the round

    def task_in(self, number: int) -> Task[Sample]:
        return partial(self.task, number) if self.takes_round else self.task


@dataclass
class Measurement:
    """The samples of an entry, one for each round. One that failed has none."""

    benchmark: str
    case: str
    engine: str
    samples: list[Sample] = field(default_factory=list)
    failure: str | None = None

    @property
    def seconds(self) -> Rounds:
        return [sample.seconds for sample in self.samples]

    @property
    def peak_bytes(self) -> Rounds:
        return [sample.peak_bytes for sample in self.samples if sample.peak_bytes]

    def figure(self, name: str) -> Rounds:
        return [sample.figures[name] for sample in self.samples]


@dataclass
class Harness:
    """The settings of one invocation, and what it has measured so far."""

    engines: Sequence[str]
    fast_engines: Sequence[str]  # those for the cases that would take `python` minutes
    scales: Sequence[float]
    rounds: int
    long_rounds: int  # the number for the tables of which one round takes half a minute or more
    folders: Mapping[Path, Sequence[Instance]]
    offline: bool
    measurements: list[Measurement] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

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

    def measure(
        self, groups: Mapping[_Group, Mapping[_Key, Entry]], is_long: bool = False
    ) -> dict[_Group, dict[_Key, Measurement]]:
        """The entries of a group take turns. A round goes through all groups, so that it can have a mean."""
        measured = {
            name: {key: Measurement(each.benchmark, each.case, each.engine) for key, each in group.items()}
            for name, group in groups.items()
        }
        self.measurements += [each for group in measured.values() for each in group.values()]
        for number in range(self.long_rounds if is_long else self.rounds):
            for name, group in groups.items():
                self._sample(number, group, measured[name])
        return measured

    def measure_group(self, group: Mapping[_Key, Entry], is_long: bool = False) -> dict[_Key, Measurement]:
        return self.measure({None: group}, is_long)[None]

    def _sample(self, number: int, group: Mapping[_Key, Entry], measured: Mapping[_Key, Measurement]) -> None:
        # Every other round runs backwards, so that a steady drift favours no entry.
        order = [key for key in group if not measured[key].failure][:: -1 if number % 2 else 1]
        tasks = {key: group[key].task_in(number) for key in order}
        for key, first in take_turns(tasks).items():
            result = _repeated_if_short(first, tasks[key])
            each = measured[key]
            name = f"{each.benchmark}, {each.case}, {each.engine}"
            if isinstance(result, ProcessFailure):
                each.samples, each.failure = [], str(result)
                self.errors.append(f"{name}: {result}")
            else:
                each.samples.append(result)
            outcome = each.failure or f"{each.seconds[-1]:.4g} s"
            print(printable(f"round {number + 1}: {name}: {outcome}"), file=sys.stderr, flush=True)

    def agreed(self, figure: str, measurements: Collection[Measurement]) -> Rounds:
        """A figure that must not depend on the engine."""
        values = [(each.engine, each.figure(figure)) for each in measurements if each.samples]
        if any(rounds != values[0][1] for _, rounds in values):
            first, *_ = measurements
            listing = ", ".join(f"{engine} {rounds}" for engine, rounds in values)
            self.errors.append(f"{first.benchmark}, {first.case}: {figure} differ: {listing}")
            return []
        return values[0][1] if values else []


def _repeated_if_short(first: Sample | ProcessFailure, task: Task[Sample]) -> Sample | ProcessFailure:
    if isinstance(first, ProcessFailure) or first.seconds >= _SHORT_SECONDS:
        return first
    samples = [first]
    while len(samples) < _SHORT_RUNS:
        (result,) = take_turns({None: task}).values()
        if isinstance(result, ProcessFailure):
            return result
        samples.append(result)
    return sorted(samples, key=lambda sample: sample.seconds)[len(samples) // 2]


def adaptive(engines: Iterable[str]) -> list[str]:
    return [engine for engine in engines if engine != "prolog"]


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
