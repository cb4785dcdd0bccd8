"""The paper's searches: Table 2 on every engine, and what a step of dynamic backtracking costs."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate
from statistics import geometric_mean

from experiments.bench.display import Table, engine_cells, number, origin_note, quotient, times, whole
from experiments.bench.harness import Harness, Sample, expect, timed
from experiments.measuring import measure
from experiments.paper import paper_rows
from experiments.runs import Instance, Outcome, Run
from experiments.validation import find_disagreements
from hybrid import solve
from hybrid.sat.encoding import boolean_handler, post

_DYNAMIC = ("dbt", "fbt")
# A search of a few steps is repeated for this long, since one alone is too short to time.
_LEAST_SECONDS = 0.02


def table_2(harness: Harness) -> Iterator[Table]:
    rows = []
    for scale in harness.scales:
        instances = _easiest(harness.paper_instances.instances, scale)
        case = f"{len(instances)} instances"
        by_engine = {
            engine: harness.measure("cbt", case, engine, partial(time_searches, instances, engine, "cbt"))
            for engine in harness.engines
        }
        steps = harness.agreed("steps", by_engine.values())
        rows.append({"\ncase": case, "\nsteps": whole(steps), **engine_cells(by_engine)})
    yield Table(
        "Chronological backtracking (the paper's Table 2)", rows, origin_note(harness.paper_instances)
    )


def _easiest(instances: Sequence[Instance], scale: float) -> list[Instance]:
    """Those with the fewest steps in the paper, up to about that share of all its steps."""
    cost = {row.name: row.steps["cbt"] for row in paper_rows().values()}
    steps = {each: cost[each.paper.name if each.paper else each.name] for each in instances}
    ordered = sorted(instances, key=steps.__getitem__)
    totals = dict(zip(ordered, accumulate(steps[each] for each in ordered), strict=True))
    last = min(ordered, key=lambda each: abs(totals[each] - scale * totals[ordered[-1]]))
    return [each for each in instances if totals[each] <= totals[last]]


def time_searches(instances: Sequence[Instance], engine: str, strategy: str) -> Sample:
    runs = [Run(instance, engine, strategy) for instance in instances]
    return sum_up({run: measure(run) for run in runs})


def sum_up(results: dict[Run, Outcome]) -> Sample:
    """Checks the runs, and adds them up. One that passed its time limit counts with the time that it took."""
    expect(find_disagreements(results), [], "disagreements")
    seconds = [outcome.seconds or 0.0 for outcome in results.values()]
    figures = {
        "steps": sum(outcome.steps or 0 for outcome in results.values()),
        "settled": sum(outcome.finished for outcome in results.values()),
        "slowest": max(seconds),
    }
    return Sample(sum(seconds), max(outcome.peak_bytes or 0 for outcome in results.values()), figures)


def step_costs(harness: Harness) -> Iterator[Table]:
    for engine in harness.adaptive_engines[:1]:
        rows = []
        ratios: dict[str, list[float]] = {strategy: [] for strategy in _DYNAMIC}
        for instance in _easiest(harness.paper_instances.instances, harness.scale):
            measured = harness.measure("steps", instance.name, engine, partial(_time_steps, instance, engine))
            row = {"\ninstance": instance.name}
            for strategy in ("cbt", *_DYNAMIC):
                row[f"{strategy.upper()}\nsteps"] = whole(measured.figure(f"{strategy}_steps"))
                row[f"{strategy.upper()}\nus/step"] = number(measured.figure(f"{strategy}_microseconds"))
            for strategy in _DYNAMIC:
                ratio = quotient(*(measured.figure(f"{each}_microseconds") for each in (strategy, "cbt")))
                row[_ratio_heading(strategy)] = times(ratio)
                ratios[strategy] += [ratio] if ratio else []
            rows.append(row)
        for name, summary in (("geometric mean", geometric_mean), ("largest", max)):
            cells = {_ratio_heading(each): times(summary(ratios[each])) for each in _DYNAMIC if ratios[each]}
            rows.append({"\ninstance": name, **cells})
        notes = ["The search alone, without posting.", *origin_note(harness.paper_instances)]
        yield Table(f"The cost of a step on {engine}", rows, notes)


def _ratio_heading(strategy: str) -> str:
    return f"{strategy.upper()} step/\nCBT step"


def _time_steps(instance: Instance, engine: str) -> Sample:
    figures: dict[str, float] = {}
    total = 0.0
    for strategy in ("cbt", *_DYNAMIC):
        samples = [_time_search(instance, engine, strategy)]
        while sum(sample.seconds for sample in samples) < _LEAST_SECONDS:
            samples.append(_time_search(instance, engine, strategy))
        seconds = sum(sample.seconds for sample in samples) / len(samples)
        steps = samples[0].figures["steps"]
        figures |= {f"{strategy}_steps": steps, f"{strategy}_microseconds": 1e6 * seconds / max(steps, 1)}
        total += seconds
    return Sample(total, samples[-1].peak_bytes, figures)


def _time_search(instance: Instance, engine: str, strategy: str) -> Sample:
    store = boolean_handler().store(engine=engine)
    variables = post(instance.formula, store)
    solve(store, [], strategy=strategy)  # for its lazy imports
    sample, found = timed(lambda: solve(store, variables, strategy=strategy))
    expect(found.status, instance.expected, f"verdict of {strategy}")
    return Sample(sample.seconds, sample.peak_bytes, {"steps": found.steps})
