"""Random Prolog programs. tests/support/long_programs.py checks any number of them."""

import pytest
from program_answers import differences_from_swi_prolog, differences_of_engines
from program_sequences import (
    check_engines_agree,
    check_goal_follows_deletions,
    check_jobs_follow_deletions,
    run_sequences,
)
from random_programs import GuardedProgram, Program
from sample_sizes import share_of

PROGRAMS = [
    (0, "pure", "static"),
    (0, "pure", "called"),
    (1, "effects", "static"),
    (1, "effects", "dynamic"),
    (2, "effects", "asserted"),
    (3, "constraints", "static"),
    (4, "constraints", "rules"),
    "guarded",
]


@pytest.fixture(scope="module", params=PROGRAMS, ids=str)
def program(request):
    return GuardedProgram(0) if request.param == "guarded" else Program(*request.param)


def test_the_engines_give_the_same_answers_output_errors_and_firings(native, program):
    queries = program.queries(share_of(3))
    assert "\n".join(differences_of_engines(program, ["python", native], queries)) == ""


def test_the_answers_are_swi_prologs(prolog, program):
    queries = program.queries(share_of(3))
    assert "\n".join(differences_from_swi_prolog(program, "python", queries)) == ""


def test_the_engines_agree_after_each_labelled_call(native, program):
    assert run_sequences(check_engines_agree, program, ["python", native], share_of(8)) > share_of(30)


def test_a_goal_rests_on_every_binding_that_it_read(engine, program):
    assert run_sequences(check_goal_follows_deletions, program, engine, share_of(20)) > share_of(60)


def test_after_deletions_a_confluent_store_equals_a_fresh_one(engine, program):
    assert run_sequences(check_jobs_follow_deletions, program, engine, 3) > 10
