"""The paper's searches: Table 2 on every engine, and what a step of dynamic backtracking costs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from statistics import mean

from experiments.bench.comparison import for_the_chart, memory_cells, on_each, speed_cells, speed_ups
from experiments.bench.display import MEAN, Table, number, origin_note, times, whole
from experiments.bench.harness import Entry, Harness, Measurement, Sample, adaptive, expect, timed
from experiments.bench.rounds import Rounds, mean_ratio, ratio
from experiments.bench.turns import Pieces
from experiments.measuring import measure
from experiments.paper import paper_rows
from experiments.runs import Instance, Outcome, Run, medians
from experiments.validation import find_disagreements
from hybrid import solve
from hybrid.sat.encoding import boolean_handler, post

_DYNAMIC = ("dbt", "fbt")
# A search of a few steps is repeated for this long, since one alone is too short to time.
_LEAST_SECONDS = 0.02
# `python` is as slow as SWI-Prolog, so by default it gets only this share of Table 2's steps.
_SHARE_FOR_PYTHON = 0.005


def table_2(harness: Harness) -> Iterator[Table]:
    shares = dict.fromkeys(harness.scales, harness.fast_engines)
    if harness.engines != harness.fast_engines:
        shares[min(*harness.scales, _SHARE_FOR_PYTHON)] = harness.engines
    groups: dict[str, dict[str, Entry]] = {}
    for share, engines in sorted(shares.items()):
        instances = _easiest(harness.paper_instances.instances, share)
        case = f"{len(instances)} instances"
        name = (
            f"all {case}" if len(instances) == len(harness.paper_instances.instances) else f"easiest {case}"
        )
        groups.setdefault(name, on_each(engines, "cbt", case, partial(_time_backtracking, instances)))
    measured = harness.measure(groups, is_long=True)
    rows = [
        {"case": name, "steps": whole(harness.agreed("steps", each.values()))}
        | speed_cells(each)
        | memory_cells(each, harness.engines)
        for name, each in measured.items()
    ]
    title = "Chronological backtracking (the paper's Table 2)"
    ratios = {name: speed_ups(each) for name, each in measured.items()}
    yield Table(title, rows, origin_note(harness.paper_instances), for_the_chart(title, ratios))


def _easiest(instances: Sequence[Instance], scale: float) -> list[Instance]:
    """Those with the fewest steps in the paper, up to about that share of all its steps."""
    cost = {row.name: row.steps["cbt"] for row in paper_rows().values()}
    steps = {each: cost[each.paper.name if each.paper else each.name] for each in instances}
    ordered = sorted(instances, key=steps.__getitem__)
    totals = dict(zip(ordered, accumulate(steps[each] for each in ordered), strict=True))
    last = min(ordered, key=lambda each: abs(totals[each] - scale * totals[ordered[-1]]))
    return [each for each in instances if totals[each] <= totals[last]]


def _time_backtracking(instances: Sequence[Instance], engine: str) -> Pieces[Sample]:
    """One instance takes the others a minute, so `native` solves each both before and after they do."""
    results = {}
    for instance in instances:
        for turn in range(3):
            if (turn == 1) != (engine == "native"):
                run = Run(instance, engine, "cbt", repetition=turn)
                results[run] = measure(run)
            yield
    return sum_up(results)


def sum_up(results: Mapping[Run, Outcome]) -> Sample:
    """Checks the runs, and adds them up. One that passed its time limit counts with the time that it took."""
    expect(find_disagreements(results), [], "disagreements")
    outcomes = medians(results).values()
    seconds = [outcome.seconds or 0.0 for outcome in outcomes]
    figures = {
        "steps": sum(outcome.steps or 0 for outcome in outcomes),
        "settled": sum(outcome.finished for outcome in outcomes),
        "slowest": max(seconds),
    }
    return Sample(sum(seconds), max(outcome.peak_bytes or 0 for outcome in outcomes), figures)


def step_costs(harness: Harness) -> Iterator[Table]:
    for engine in adaptive(harness.engines)[:1]:
        groups = {
            each.name: on_each([engine], "steps", each.name, partial(_time_steps, each))
            for each in _easiest(harness.paper_instances.instances, harness.scale)
        }
        measured = {name: each[engine] for name, each in harness.measure(groups, is_long=True).items()}
        costs = {name: _costs(each) for name, each in measured.items()}
        rows = [
            {"instance": name, **_step_cells(measured[name]), **_cost_cells(costs[name])} for name in costs
        ]
        means = {strategy: mean_ratio([each[strategy] for each in costs.values()]) for strategy in _DYNAMIC}
        rows.append({"instance": MEAN, **_cost_cells(means)})
        notes = ["Times are for the search alone, without posting.", *origin_note(harness.paper_instances)]
        yield Table(f"The cost of a step on {engine}", rows, notes)


def _step_cells(measured: Measurement) -> dict[str, str]:
    steps = {f"{each.upper()} steps": whole(measured.figure(f"{each}_steps")) for each in ("cbt", *_DYNAMIC)}
    return steps | {"a CBT step, µs": number(measured.figure("cbt_microseconds"))}


def _costs(measured: Measurement) -> dict[str, Rounds]:
    baseline = measured.figure("cbt_microseconds")
    return {strategy: ratio(measured.figure(f"{strategy}_microseconds"), baseline) for strategy in _DYNAMIC}


def _cost_cells(costs: Mapping[str, Rounds]) -> dict[str, str]:
    return {f"time of one {name.upper()} step, in CBT steps": times(cost) for name, cost in costs.items()}


def _time_steps(instance: Instance, engine: str) -> Sample:
    """The strategies take their turns in this one process."""
    figures: dict[str, float] = {}
    total = 0.0
    for strategy in ("cbt", *_DYNAMIC):
        samples = [_time_search(instance, engine, strategy)]
        while sum(sample.seconds for sample in samples) < _LEAST_SECONDS:
            samples.append(_time_search(instance, engine, strategy))
        sample = replace(samples[0], seconds=mean(each.seconds for each in samples))
        steps = sample.figures["steps"]
        figures |= {
            f"{strategy}_steps": steps,
            f"{strategy}_microseconds": 1e6 * sample.seconds / max(steps, 1),
        }
        total += sample.seconds
    return Sample(total, sample.peak_bytes, figures)


def _time_search(instance: Instance, engine: str, strategy: str) -> Sample:
    store = boolean_handler().store(engine=engine)
    variables = post(instance.formula, store)
    solve(store, [], strategy=strategy)  # for its lazy imports
    sample, found = timed(lambda: solve(store, variables, strategy=strategy))
    expect(found.status, instance.expected, f"verdict of {strategy}")
    return Sample(sample.seconds, sample.peak_bytes, {"steps": found.steps})
