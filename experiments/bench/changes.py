"""What solving again after one change saves over solving the changed problem from scratch."""

import random
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from experiments.bench.comparison import on_each
from experiments.bench.display import MILLI, Table, milliseconds, number, origin_note, times, whole
from experiments.bench.harness import Harness, Measurement, Sample, adaptive, expect, timed
from experiments.bench.rounds import ratio, within_rounds
from experiments.runs import Instance
from hybrid import Search, Store, Var, solve
from hybrid.sat.encoding import boolean_handler, post
from hybrid.sat.formula import Formula

# Gives the changed formula, and the call that makes the same change to its store.
_Change = Callable[[Formula, Store, Sequence[Var], random.Random], tuple[Formula, Callable[[], None]]]


def _delete_clause(
    formula: Formula, store: Store, _variables: Sequence[Var], rng: random.Random
) -> tuple[Formula, Callable[[], None]]:
    index = rng.randrange(len(formula.clauses))
    rest = formula.clauses[:index] + formula.clauses[index + 1 :]
    return Formula(formula.variable_count, rest), partial(store.delete, index)


def _fix_variable(
    formula: Formula, store: Store, variables: Sequence[Var], rng: random.Random
) -> tuple[Formula, Callable[[], None]]:
    index, value = rng.randrange(len(variables)), rng.randrange(2)
    unit = (index + 1 if value else -index - 1,)
    changed = Formula(formula.variable_count, (*formula.clauses, unit))
    return changed, partial(store.equal, variables[index], value, by="fixed")


_CHANGES: dict[str, _Change] = {"delete a clause": _delete_clause, "fix a variable": _fix_variable}


def solving_again(harness: Harness) -> Iterator[Table]:
    instances = harness.aim_instances()
    groups = {
        case: on_each(
            adaptive(harness.fast_engines), "resolve", case, partial(_time_changes, instances, change=change)
        )
        for case, change in _CHANGES.items()
    }
    rows = [_row(each) for group in harness.measure(groups).values() for each in group.values()]
    note = (
        f"Figures are sums over {len(instances)} AIM instances, each solved by learn and then changed at "
        "random. Solving again makes the change, and goes on with the same search and the nogoods that "
        "still stand. Solving from scratch posts the changed formula to a new store, without labels."
    )
    if rows:
        yield Table("Solving again after one change", rows, [note, *origin_note(harness.paper_instances)])


def _row(again: Measurement) -> dict[str, str]:
    scratch = within_rounds(sum, (again.figure(f"scratch_{part}_seconds") for part in ("posting", "search")))
    return {
        "change": again.case,
        "engine": again.engine,
        "again, steps": whole(again.figure("steps")),
        "from scratch, steps": whole(again.figure("scratch_steps")),
        "again, ms": milliseconds(again),
        "from scratch, ms": number(scratch, MILLI),
        "of that, posting, ms": number(again.figure("scratch_posting_seconds"), MILLI),
        "again, times as fast as from scratch": times(ratio(scratch, again.seconds)),
    }


def _time_changes(instances: Sequence[Instance], engine: str, change: _Change) -> Sample:
    """The two ways take turns in this one process, instance by instance."""
    samples = [_time_change(instance, engine, change) for instance in instances]
    figures = {name: sum(sample.figures[name] for sample in samples) for name in samples[0].figures}
    return Sample(sum(sample.seconds for sample in samples), samples[-1].peak_bytes, figures)


def _time_change(instance: Instance, engine: str, change: _Change) -> Sample:
    store = boolean_handler().store(engine=engine)
    variables = post(instance.formula, store, label=lambda index: index)
    search = Search(store, variables, strategy="learn")
    expect(search.solve().status, instance.expected, f"first verdict on {instance.name}")
    changed, apply = change(instance.formula, store, variables, random.Random(instance.name))
    changing, _ = timed(apply)
    solving, again = timed(search.solve)

    fresh = boolean_handler().store(engine=engine)
    posting, fresh_variables = timed(lambda: post(changed, fresh))
    searching, scratch = timed(lambda: solve(fresh, fresh_variables, strategy="learn"))

    expect(again.status, scratch.status, f"verdict on the changed {instance.name}")
    expect(again.values is None or changed.is_satisfied_by(again.values), True, f"model of {instance.name}")
    figures = {
        "steps": again.steps,
        "scratch_steps": scratch.steps,
        "scratch_posting_seconds": posting.seconds,
        "scratch_search_seconds": searching.seconds,
    }
    return Sample(changing.seconds + solving.seconds, searching.peak_bytes, figures)
