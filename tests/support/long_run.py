"""Runs seeded sequences of the store's state machine on both engines and all cores, and shrinks a failure."""

import argparse
import gc
import os
import random
import sys
import time
import traceback
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from live_machine import LiveMachine
from store_machine import Machine
from store_scenarios import SCENARIOS
from tqdm import tqdm

BATCH = 100
ENGINES = ["python", "native"]
LIVE_OPTIONS = [(1, True), (1, False), (1, False), *[(0.4, False), (0.15, False)] * 2, (0.15, True)]


def failure_of(scenario, interpreted, calls):
    machine = Machine(scenario, ENGINES, interpreted)
    try:
        for call in calls:
            call.make(machine)
    except Exception as error:
        return error
    return None


def shrunk(scenario, interpreted, calls):
    """Calls that fail, and would not without any one of them."""
    while True:
        before = len(calls)
        for at in reversed(range(before)):
            if failure_of(scenario, interpreted, fewer := calls[:at] + calls[at + 1 :]):
                calls = fewer
        if len(calls) == before:
            return calls


def run_batch(interpreted, is_live, seed, numbers):
    """Returns how many calls were checked, and a report of the first failure, if there is one."""
    calls = 0
    for number in numbers:
        scenario = list(SCENARIOS)[number % len(SCENARIOS)]
        name = f"{seed} {number}"
        if is_live:
            options = random.Random(name).choice(LIVE_OPTIONS)
            machine = LiveMachine(scenario, ENGINES, interpreted, name, *options)
        else:
            machine = Machine(scenario, ENGINES, interpreted)
        try:
            machine.run_sequence(name)
        except Exception as error:
            if is_live:  # its looks are random, so it does not shrink
                return (
                    calls,
                    f"Sequence {number} fails, in {scenario} with {options}:\n{traceback.format_exc()}",
                )
            smallest = (
                failure_of(scenario, interpreted, shrunk(scenario, interpreted, machine.calls)) or error
            )
            report = "".join(traceback.format_exception(smallest, limit=-2, chain=False))
            return (
                calls,
                f"Sequence {number} fails, with machine = Machine{scenario, ENGINES, interpreted}:\n{report}",
            )
        calls += len(machine.calls)
    return calls, None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sequences", type=int, nargs="?", default=100_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--interpreted", action="store_true", help="run guards and bodies as clauses")
    parser.add_argument("--live", action="store_true", help="also check find, changes, without and reopening")
    arguments = parser.parse_args()
    interpreted = arguments.interpreted
    for scenario in SCENARIOS:  # compiles each handler once, before the workers start
        Machine(scenario, ENGINES, interpreted)
    numbers = range(arguments.sequences)
    batches = [numbers[first : first + BATCH] for first in numbers[::BATCH]]
    start, total = time.monotonic(), 0
    with ProcessPoolExecutor(arguments.jobs, initializer=gc.set_threshold, initargs=(50_000,)) as pool:
        results = pool.map(partial(run_batch, interpreted, arguments.live, arguments.seed), batches)
        for calls, report in tqdm(results, total=len(batches), unit="batch", disable=None):
            if report:
                pool.shutdown(cancel_futures=True)
                sys.exit(report)
            total += calls
    print(f"{len(numbers):,} sequences, {total:,} calls, {time.monotonic() - start:.0f} s: nothing found")


if __name__ == "__main__":
    main()
