"""The benchmarks' method: turns, rounds, and short runs."""

import os
from functools import partial

import pytest

from experiments.bench import turns
from experiments.bench.harness import Entry, Harness, Sample
from experiments.process import ProcessFailure


def write_in_pieces(file, text):
    for letter in text:
        if letter == "!":
            os._exit(3)
        with file.open("a") as log:
            log.write(letter)
        yield
    return os.getpid()


def test_processes_take_turns_and_a_crash_ends_only_its_own(tmp_path):
    log = tmp_path / "log"
    results = turns.take_turns({text: partial(write_in_pieces, log, text) for text in ("abc", "1!3", "x")})
    assert log.read_text() == "a1xbc"
    assert isinstance(results["1!3"], ProcessFailure) and "exit code 3" in str(results["1!3"])
    assert len({results["abc"], results["x"], os.getpid()}) == 3


def write_own_id_and_wait(file):
    file.write_text(str(os.getpid()))
    yield


def test_a_process_that_waits_for_its_turn_ends_with_the_command(tmp_path):
    pieces = turns.in_process(partial(write_own_id_and_wait, tmp_path / "id"))
    next(pieces)
    pieces.close()
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "id").read_text()), 0)


def test_a_process_that_cannot_start_is_a_failure(monkeypatch):
    monkeypatch.setattr("experiments.process.WORKER_COMMAND", ("no-such-python",))
    assert "could not start" in str(turns.take_turns({"": os.getpid})[""])


def test_a_round_goes_through_all_groups_and_every_other_runs_backwards(same_process):
    order = []

    def entry(name):
        return Entry("", "", name, lambda number: order.append(f"{name}{number}") or Sample(1, None), True)

    groups = {names: {name: entry(name) for name in names} for names in ("ab", "cd")}
    Harness([], [], [1], 3, 2, {}, True).measure(groups)
    assert " ".join(order) == "a0 b0 c0 d0 b1 a1 d1 c1 a2 b2 c2 d2"


@pytest.mark.parametrize(("seconds", "counted"), [([2], 2), ([0.001, 0.009, 0.002], 0.002)])
def test_a_short_run_is_repeated_and_the_median_counts(monkeypatch, seconds, counted):
    monkeypatch.setattr(turns, "in_process", turns.pieces_of)
    samples = (Sample(each, None) for each in seconds)
    measured = Harness([], [], [1], 1, 1, {}, True).measure_group(
        {"": Entry("", "", "", partial(next, samples))}
    )
    assert measured[""].seconds == [counted] and not list(samples)
