import re

import pytest

from experiments.paper import PAPER_STRATEGIES, PaperRow
from experiments.runs import Instance, Outcome, Run
from experiments.tables import Cell, build_tables
from experiments.terminal import render
from hybrid.sat.formula import Formula

EMPTY = Formula(0, ())


def from_paper(name, verdict, steps):
    return Instance(name, EMPTY, verdict, PaperRow(name, dict.fromkeys(PAPER_STRATEGIES, steps)))


YES, YES_TOO, NO = from_paper("y", "sat", 10), from_paper("y2", "sat", 20), from_paper("n", "unsat", 400)


@pytest.fixture
def results():
    figures = {YES: (1, 1.0, 10.0), YES_TOO: (2, 2.0, 80.0), NO: (40, 5.0, 150.0)}
    return {
        Run(instance, engine, "cbt"): Outcome(instance.expected, steps, seconds)
        for instance, (steps, *times) in figures.items()
        for engine, seconds in zip(("native", "prolog"), times, strict=True)
    }


def row(table, label):
    index = (table.instances + table.sums).index(label)
    return {column.heading: column.cells[index] for column in table.columns}


def values(table, label):
    return [cell.value for cell in row(table, label).values()]


def test_sums_and_ratios(results):
    (table,) = build_tables(results)
    assert list(row(table, "y")) == ["steps", "paper", "native", "prolog", "prolog/native"]
    assert values(table, "y2") == [2, 20, 2, 80, 40]
    assert values(table, "sum of yes") == [3, 30, 3, 90, 30]
    assert values(table, "sum of no") == [40, 400, 5, 150, 30]
    assert values(table, "total") == [43, 430, 8, 240, 30]
    assert re.search(r"^total +43 +430 +8,000.0 +240,000.0 +30.0x$", render(table), re.MULTILINE)


@pytest.mark.parametrize("status", ["timeout", "crashed", "killed"])
def test_an_unfinished_run_is_marked_and_kept_out_of_sums_and_ratios(results, status):
    results[Run(YES_TOO, "prolog", "cbt")] = Outcome(status, 1, 99.0)
    (table,) = build_tables(results)
    assert row(table, "y2")["prolog"] == Cell(mark=status)
    assert row(table, "y2")["prolog/native"] == Cell()
    sums = row(table, "sum of yes")
    assert (sums["steps"], sums["native"]) == (Cell(3), Cell(3))
    assert sums["prolog"] == sums["prolog/native"] == Cell(10, partial=True)
    assert all(part in render(table) for part in (status, "*10.0x", "kept out of sums and ratios"))


def test_the_papers_sum_leaves_out_what_ours_does(results):
    for engine in ("native", "prolog"):
        results[Run(NO, engine, "cbt")] = Outcome("timeout", 7, 1.0)
    (table,) = build_tables(results)
    assert row(table, "n")["paper"] == Cell(400)
    assert row(table, "total")["paper"] == Cell(30, partial=True)


def test_steps_that_differ_are_not_shown_as_one_number(results):
    results[Run(NO, "prolog", "cbt")] = Outcome("unsat", 41, 1.0)
    assert row(build_tables(results)[0], "n")["steps"] == Cell(mark="DIFFER")


def test_other_instances_are_summed_by_verdict_without_the_paper():
    (table,) = build_tables({Run(Instance("aim-yes1-1", EMPTY), "python", "cbj"): Outcome("unsat", 4, 1.0)})
    assert table.title.startswith("Table 1")
    assert table.sums == ("sum of no", "total")
    assert "paper" not in render(table)


@pytest.mark.parametrize("name", ["aim-50-1_6-yes1-1", "long" * 60])
def test_the_widest_tables_fit_120_columns(name):
    instance = from_paper(name, "sat", 10**8)
    engines = {strategy: ["native", "python"] for strategy in (*PAPER_STRATEGIES, "learn")}
    engines["cbt"].append("prolog")
    results = {
        Run(instance, engine, strategy): Outcome("sat", 10**8, 3600.0)
        for strategy in engines
        for engine in engines[strategy]
    }
    text = "\n".join(map(render, build_tables(results)))
    assert max(map(len, text.splitlines())) <= 120
    assert all(strategy.upper() in text for strategy in engines)


@pytest.mark.parametrize(
    ("name", "shown"),
    [("1e5", "1e5"), ("007", "007"), ("a\x1b[2J\nb", r"a\x1b[2J\nb"), ("\udcff", r"\udcff")],
)
def test_file_names_stay_text(name, shown):
    (table,) = build_tables({Run(Instance(name, EMPTY), "python", "cbt"): Outcome("sat", 0, 0.0)})
    assert f"\n{shown} " in render(table)
