"""Executes runs on this machine, each in a process of its own."""

import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from functools import partial

from experiments.machine import this_machine
from experiments.measuring import measure
from experiments.process import ProcessFailure, call_in_process
from experiments.runs import Outcome, Run
from experiments.sweep import prepare_engines

# A run keeps its own time limit. This much later it is taken to hang, start-up included.
GRACE_SECONDS = 30.0


class LocalSite:
    def __init__(self, wanted: Sequence[str], strategies: Sequence[str], jobs: int) -> None:
        self.engines = prepare_engines(wanted, strategies)
        self._machine = this_machine(self.engines.prolog_version, self.engines.bridge)
        self._jobs = jobs

    def execute_all(self, runs: Sequence[Run]) -> Generator[tuple[Run, Outcome], None, None]:
        stop = threading.Event()
        pool = ThreadPoolExecutor(self._jobs)
        try:
            futures = {pool.submit(execute, run, stop.is_set): run for run in runs}
            for future in as_completed(futures):
                yield futures[future], replace(future.result(), machine=self._machine)
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


def execute(run: Run, unwanted: Callable[[], bool] = lambda: False) -> Outcome:
    """Execute one run. However its process ends, the result is an outcome."""
    patience = None if run.timeout is None else run.timeout + GRACE_SECONDS
    try:
        return call_in_process(partial(measure, run), patience, unwanted)
    except ProcessFailure as failure:
        return Outcome(failure.status, detail=str(failure))
