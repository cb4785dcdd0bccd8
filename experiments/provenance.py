"""Which code made which runs. A sweep that is resumed after an upgrade holds runs of more than one."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from experiments.paper import PAPER_STRATEGIES
from experiments.runs import Outcome, Results, Run


def code_of(outcome: Outcome) -> str | None:
    return outcome.machine.code if outcome.machine else None


def codes_in(results: Results) -> list[str]:
    return [code for code in dict.fromkeys(map(code_of, results.values())) if code]


def comparable_steps(run: Run, outcome: Outcome) -> tuple[str, str | None]:
    """Runs of one instance that agree in this must take the same steps.

    Only the paper's strategies keep their steps from one release to the next.
    """
    return run.strategy, None if run.strategy in PAPER_STRATEGIES else code_of(outcome)


def runs_by_code(results: Results) -> Iterator[str]:
    """A sentence for each code, which names its runs."""
    by_instance: dict[str, list[Run]] = defaultdict(list)
    for run in results:
        by_instance[run.instance.name].append(run)
    for code in codes_in(results):
        own = {run for run, outcome in results.items() if code_of(outcome) == code}
        if len(own) == len(results):
            yield f"{code} made all of these runs."
            continue
        named = (name + _part(runs, own) for name, runs in by_instance.items() if own.intersection(runs))
        yield f"{code} made {len(own)} of these {len(results)} runs: {'; '.join(named)}."


def _part(runs: list[Run], own: Collection[Run]) -> str:
    """Names the own runs among those of one instance, unless all are."""
    others = {run.solver for run in runs if run not in own}
    names = (
        f"repetition {run.repetition + 1} of {run.solver}" if run.solver in others else run.solver
        for run in runs
        if run in own
    )
    return f" ({', '.join(dict.fromkeys(names))})" if others else ""
