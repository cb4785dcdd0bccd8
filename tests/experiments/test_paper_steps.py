"""Our step counts against the paper's, on the real AIM instances."""

from functools import cache
from pathlib import Path
from statistics import geometric_mean

import pytest

from experiments.instances import find_instances
from experiments.measuring import measure
from experiments.paper import PAPER_STRATEGIES
from experiments.runs import Run


@pytest.fixture(scope="module")
def selection(aim_dir):
    found = find_instances(aim_dir, "aim-50-*", offline=True)
    assert len({instance.paper.name for instance in found.instances}) == 24
    assert found.known_quick()
    return found


@cache
def checked_steps(instance, engine, strategy):
    """The steps of a run whose verdict and model are right."""
    outcome = measure(Run(instance, engine, strategy))
    assert outcome.status == instance.expected, instance.name
    assert outcome.status == "unsat" or instance.formula.is_satisfied_by(outcome.model), instance.name
    return outcome.steps


def our_steps(instances, engine, strategy):
    return {instance.name: checked_steps(instance, engine, strategy) for instance in instances}


def paper_steps(instances, strategy):
    return {instance.name: instance.paper.steps[strategy] for instance in instances}


def test_cbt_gives_table_2(selection, engine):
    instances = selection.instances if engine == "native" else selection.known_quick()
    assert our_steps(instances, engine, "cbt") == paper_steps(instances, "cbt")


def test_cbt_gives_table_2_in_prolog(selection, prolog):
    quick = selection.known_quick()
    assert our_steps(quick, "prolog", "cbt") == paper_steps(quick, "cbt")


@pytest.mark.parametrize("strategy", [*PAPER_STRATEGIES, "pdb"])
def test_python_and_native_take_the_same_steps(selection, native, strategy):
    quick = selection.known_quick()
    assert our_steps(quick, "python", strategy) == our_steps(quick, "native", strategy)


def test_cbj_takes_no_more_steps_than_in_the_paper(selection, native):
    assert sum(our_steps(selection.instances, "native", "cbj").values()) <= 60_890


@pytest.mark.parametrize("strategy", ["dbt", "fbt"])
def test_dynamic_backtracking_stays_near_the_paper(selection, native, strategy):
    ours, theirs = (
        our_steps(selection.instances, "native", strategy),
        paper_steps(selection.instances, strategy),
    )
    assert geometric_mean(ours[name] / theirs[name] for name in ours) <= 1.5


def test_the_manual_lists_the_steps_that_we_take(selection, native):
    page = (Path(__file__).parents[2] / "docs" / "paper.md").read_text(encoding="utf-8")
    for instance in selection.instances:
        pairs = (
            (checked_steps(instance, "native", each), instance.paper.steps[each]) for each in PAPER_STRATEGIES
        )
        assert f"| {instance.name} |" + "".join(f" {ours:,} | {theirs:,} |" for ours, theirs in pairs) in page


def test_the_manual_lists_the_steps_of_the_future_work(selection, native):
    page = (Path(__file__).parents[2] / "docs" / "paper.md").read_text(encoding="utf-8")
    for instance in selection.instances:
        pdb = f"{checked_steps(instance, 'native', 'pdb'):,}"
        local = f"{checked_steps(instance, 'native', 'local'):,}" if instance.expected == "sat" else "-"
        assert any(
            row.startswith(f"| {instance.name} |") and row.endswith(f"| {pdb} | {local} |")
            for row in page.splitlines()
        ), instance.name
