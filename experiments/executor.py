"""Executes runs on this machine, each in a fresh process: its memory is its own, and so is its crash."""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Generator, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import IO

from experiments.runs import Outcome, Run

WORKER_COMMAND = (sys.executable, "-P", "-m", "experiments.worker")
# A run keeps its own time limit. This much later it is taken to hang, start-up included.
GRACE_SECONDS = 30.0
_POLL_SECONDS = 0.05


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
    with tempfile.TemporaryFile() as answer, tempfile.TemporaryFile() as log:
        try:
            with _worker(run, answer, log) as process:
                exit_code = _wait(process, run.timeout, stop or threading.Event())
        except OSError as error:
            return Outcome("crashed", detail=f"could not start: {error}")
        if exit_code is None:
            return Outcome("timeout", detail="did not stop at its time limit")
        answer.seek(0)
        if exit_code == 0 and (data := answer.read()):
            outcome: Outcome = pickle.loads(data)
            return outcome
        log.seek(0)
        return _failure(exit_code, log.read().decode(errors="replace"))


@contextlib.contextmanager
def _worker(run: Run, answer: IO[bytes], log: IO[bytes]) -> Generator[subprocess.Popen[bytes], None, None]:
    """A worker that has been sent its run. It leads a process group, which ends with this block."""
    process = subprocess.Popen(
        WORKER_COMMAND,
        stdin=subprocess.PIPE,
        stdout=answer,
        stderr=log,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        start_new_session=True,
    )
    assert process.stdin is not None
    try:
        with contextlib.suppress(BrokenPipeError):  # It died at start-up, and its log says why.
            pickle.dump(run, process.stdin)
            process.stdin.flush()
        yield process
    finally:
        if sys.platform != "win32":
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.communicate()


def _wait(process: subprocess.Popen[bytes], timeout: float | None, stop: threading.Event) -> int | None:
    """The exit code, or None if the process is overdue or no longer wanted."""
    started = time.monotonic()
    while not stop.is_set() and (timeout is None or time.monotonic() - started < timeout + GRACE_SECONDS):
        with contextlib.suppress(subprocess.TimeoutExpired):
            return process.wait(_POLL_SECONDS)
    return None


def _failure(exit_code: int, log: str) -> Outcome:
    if exit_code < 0:
        sent_from_outside = -exit_code in (signal.SIGKILL, signal.SIGTERM)
        detail = f"signal {-exit_code} ({signal.strsignal(-exit_code)})"
        return Outcome("killed" if sent_from_outside else "crashed", detail=detail)
    last_lines = log.strip().splitlines()[-1:]
    return Outcome("crashed", detail=last_lines[0] if last_lines else f"exit code {exit_code}, no result")
