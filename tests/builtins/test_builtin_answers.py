"""Each built-in gives SWI-Prolog's answers, in its order, with its output and its errors."""

import pytest
from goal_tables import (
    RECORDED_VERSION,
    REPORTER,
    TABLES,
    ask_prolog,
    read_table,
    report_goal,
    reported_lines,
)

from hybrid import Handler


@pytest.mark.parametrize("table", TABLES, ids=lambda path: path.stem)
def test_the_engines_give_the_recorded_answers(engine, table, capsys):
    store = Handler.parse(REPORTER).store(engine)
    found = []
    for goal, _ in read_table(table):
        store.run(report_goal(goal))
        found.append((goal, *reported_lines(capsys.readouterr().out)))
    assert found == read_table(table)


def test_the_recorded_answers_are_swi_prologs(prolog):
    if prolog.version != RECORDED_VERSION:
        pytest.skip(
            f"the answers are those of SWI-Prolog {RECORDED_VERSION}; versions differ in their errors"
        )
    rows = [row for table in TABLES for row in read_table(table)]
    goals = [goal for goal, _ in rows]
    assert list(zip(goals, ask_prolog(goals), strict=True)) == rows
