"""Executes runs on this machine, each in a process of its own."""

import threading
from collections.abc import Generator, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial

from experiments.measuring import measure
from experiments.process import ProcessFailure, call_in_process
from experiments.runs import Outcome, Run

# A run keeps its own time limit. This much later it is taken to hang, start-up included.
GRACE_SECONDS = 30.0


def execute_all(runs: Iterable[Run], jobs: int) -> Generator[tuple[Run, Outcome], None, None]:
    """Start the runs in order and yield each as it ends. Closing the generator ends those still going."""
    stop = threading.Event()
    pool = ThreadPoolExecutor(jobs)
    try:
        futures = {pool.submit(execute, run, stop): run for run in runs}
        for future in as_completed(futures):
            yield futures[future], future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def execute(run: Run, stop: threading.Event | None = None) -> Outcome:
    """Execute one run. However its process ends, the result is an outcome."""
    patience = None if run.timeout is None else run.timeout + GRACE_SECONDS
    try:
        return call_in_process(partial(measure, run), patience, stop)
    except ProcessFailure as failure:
        return Outcome(failure.status, detail=str(failure))
