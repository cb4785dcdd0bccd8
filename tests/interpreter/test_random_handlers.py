import io
import os
import random

import pytest
from random_handlers import confluent_case, ordered_case

from hybrid.cli.check import agree, outcome_of
from hybrid.cli.goals import LimitOptions, Query
from hybrid.cli.goals import answers as answers_on
from hybrid.cli.handlers import HandlerFile

HANDLERS = int(os.environ.get("HYBRID_RANDOM_HANDLERS", "12"))


@pytest.mark.usefixtures("prolog")
@pytest.mark.parametrize("case", [ordered_case, confluent_case])
def test_random_handlers_give_swi_prologs_answers(engine, case, tmp_path):
    answers = []
    for seed in range(HANDLERS if engine == "python" else max(HANDLERS // 3, 1)):  # each needs the C compiler
        text, goals = case(random.Random(seed))
        path = tmp_path / f"seed{seed}.chr"
        path.write_text(text)
        handler = HandlerFile(path)
        for goal in goals:
            query = Query(goal, LimitOptions(timeout=60), io.StringIO())
            ours = outcome_of(answers_on(handler, engine, query))
            theirs = outcome_of(answers_on(handler, "prolog", query))
            assert agree(ours, theirs), f"seed {seed}\n{text}?- {goal}.\n{ours!r}\n{theirs!r}"
            answers.append(ours.answer)
    assert {answer.success for answer in answers} == {True, False}
