import io
import os
import random

import pytest
from random_handlers import confluent_case, ordered_case

from hybrid import Handler
from hybrid.cli.check import agree, outcome_of
from hybrid.cli.goals import Limits, Query, prolog_answers, python_answers

HANDLERS = int(os.environ.get("HYBRID_RANDOM_HANDLERS", "12"))


@pytest.mark.usefixtures("prolog")
@pytest.mark.parametrize("case", [ordered_case, confluent_case])
def test_random_handlers_give_swi_prologs_answers(case, tmp_path):
    answers = []
    for seed in range(HANDLERS):
        text, goals = case(random.Random(seed))
        path = tmp_path / f"seed{seed}.chr"
        path.write_text(text)
        handler = Handler.load(path)
        for goal in goals:
            query = Query(goal, Limits(timeout=60), io.StringIO())
            ours = outcome_of(python_answers(handler, query))
            theirs = outcome_of(prolog_answers(str(path), query))
            assert agree(ours, theirs), f"seed {seed}\n{text}?- {goal}.\n{ours!r}\n{theirs!r}"
            answers.append(ours.answer)
    assert {answer.success for answer in answers} == {True, False}
