"""Cross-validation: what the runs on one instance must agree on."""

from collections import defaultdict
from collections.abc import Iterator

from experiments.provenance import comparable_steps
from experiments.runs import Instance, Results, finished_runs


def find_disagreements(results: Results) -> list[str]:
    """One sentence for each disagreement among the finished runs, naming the instance and the runs."""
    found = [
        f"{instance.name}: {problem}"
        for instance, finished in finished_runs(results).items()
        for check in (_check_verdicts, _check_models, _check_steps)
        for problem in check(instance, finished)
    ]
    return list(dict.fromkeys(found))


def _check_verdicts(instance: Instance, finished: Results) -> Iterator[str]:
    claimants: dict[str, list[str]] = defaultdict(list)
    if instance.expected:
        claimants[instance.expected].append("the instance's construction")
    for run, outcome in finished.items():
        claimants[outcome.status].append(run.solver)
    if len(claimants) > 1:
        claims = (f"{verdict} by {', '.join(dict.fromkeys(names))}" for verdict, names in claimants.items())
        yield f"verdicts differ: {'; '.join(claims)}"


def _check_models(instance: Instance, finished: Results) -> Iterator[str]:
    for run, outcome in finished.items():
        if outcome.status == "sat" and not instance.formula.is_satisfied_by(outcome.model or ()):
            yield f"the model of {run.solver} does not satisfy the clauses"


def _check_steps(instance: Instance, finished: Results) -> Iterator[str]:
    counts: dict[tuple[str, str | None], dict[str, int | None]] = defaultdict(dict)
    for run, outcome in finished.items():
        by_source = counts[comparable_steps(run, outcome)]
        if by_source.setdefault(run.engine, outcome.steps) != outcome.steps:
            by_source[f"{run.engine} (repetition {run.repetition + 1})"] = outcome.steps
    # Only CBT's count follows from the instance alone. The others depend on which conflict is met first.
    if instance.paper and ("cbt", None) in counts:
        counts["cbt", None]["the paper"] = instance.paper.steps["cbt"]
    for (strategy, _), by_source in counts.items():
        if len(set(by_source.values())) > 1:
            listing = ", ".join(f"{source} {steps}" for source, steps in by_source.items())
            yield f"{strategy} steps differ: {listing}"
