"""A store pays only for what can still be deleted."""

import subprocess
import sys

import pytest
import store_memory

SMALLEST_RECORD = 6  # bytes for each repetition: less than a pointer

pytestmark = pytest.mark.skipif(not store_memory.STATUS.exists(), reason="reads Linux's peak memory")


@pytest.fixture
def growth(engine, new_store):
    for name in ("adaptive", "prices"):
        new_store(name)  # compiled here, so that compiling does not set the peak there

    def measure(workload):
        command = [sys.executable, store_memory.__file__, engine, workload]
        return float(subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=120).stdout)

    return measure


@pytest.mark.parametrize(
    "workload",
    [
        "one_long_call",
        "gcd_by_subtraction",
        "many_calls",
        "add_then_delete",
        "search",
        "equations_come_and_go",
    ],
)
def test_memory_stays_flat(growth, workload):
    assert growth(workload) < SMALLEST_RECORD


def test_memory_follows_the_facts_and_not_their_derivations(growth):
    assert growth("duplicates_and_better_ones") < 150  # for ten pairs, whose records take 2,000 or more


def test_the_measure_sees_the_records_of_a_labelled_run(growth):
    assert growth("one_long_labelled_call") > SMALLEST_RECORD
