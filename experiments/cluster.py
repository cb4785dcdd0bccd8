"""Executes runs on a Dask cluster. A run carries its formula, so the machines share no files.

Dask would hand a run to any worker, also to one that has just joined with other code. So each worker is
surveyed first, and each run is sent to one that passed and has a thread free.
"""

# mypy: allow-untyped-calls

import logging
import sys
import threading
import time
import warnings
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent import futures
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import lru_cache, partial
from itertools import count
from typing import Any

from distributed import Client, Future, KilledWorker, get_worker
from distributed.versions import VersionMismatchWarning, get_versions

from experiments.cluster_survey import Request, Survey, look_around
from experiments.cluster_versions import DASK, Versions, mismatch, scheduler_versions
from experiments.executor import execute
from experiments.machine import source_digest
from experiments.process import call_in_process
from experiments.runs import Outcome, Run
from experiments.sweep import Engines
from hybrid.errors import HybridError, HybridWarning

CONNECT_SECONDS = 10.0
_POLL_SECONDS = 0.2
_MOST_LOSSES = 3  # of the workers that one run was on
_LOST = Outcome("killed", detail="every worker that tried it was lost")


class ClusterError(HybridError):
    """The cluster cannot be reached, or cannot do the runs."""


@contextmanager
def connect(address: str, wanted: Sequence[str], strategies: Sequence[str]) -> Iterator["ClusterSite"]:
    if not address.strip():  # Dask would start a cluster of its own.
        raise ClusterError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    logging.disable(logging.ERROR)  # Dask logs tracebacks of errors that also reach us as exceptions.
    try:
        client, versions = _client(address)
        with closing(client):
            request = Request(tuple(wanted), tuple(strategies), source_digest(), client.id)
            yield ClusterSite(client, request, versions)
    finally:
        logging.disable(logging.NOTSET)


def _client(address: str) -> tuple[Client, Versions]:
    unlike = None
    try:
        versions = scheduler_versions(address, CONNECT_SECONDS)
        unlike = mismatch("the scheduler", versions, DASK)
        # Dask's own warning is a table, which also lists packages that we never use.
        with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
            return Client(address, timeout=CONNECT_SECONDS, set_as_default=False), versions
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        cause = unlike or str(error) or "timed out"
        raise ClusterError(f"cannot reach a Dask scheduler at {address}: {cause}") from None


class ClusterSite:
    """The workers decide what "auto" means and whether SWI-Prolog runs. This machine needs neither."""

    def __init__(self, client: Client, request: Request, versions: Versions) -> None:
        self._client = client
        self._versions = {"the scheduler": versions}  # and those of the workers
        self._request = request
        self._threads: dict[str, int] = {}  # of each live worker
        self._surveyed: dict[str, Engines | str] = {}  # a text says why the worker can do no run
        self._keys = (f"run-{client.id}-{number}" for number in count())
        self._is_waiting = self._has_begun = False
        with self._naming_the_cause():
            self._first_survey()
        self._has_begun = True
        if unlike := self._mismatch(DASK):  # releases that are close work together
            warnings.warn(
                f"{unlike}; if runs are lost, that is the likely cause", HybridWarning, stacklevel=1
            )
        found = {each.names: each for each in self._surveyed.values() if isinstance(each, Engines)}
        if len(found) > 1:
            listing = "; ".join(",".join(names) for names in sorted(found))
            raise ClusterError(f"the workers have different engines ({listing}): choose some with --engines")
        (self.engines,) = found.values()

    def execute_all(self, runs: Sequence[Run]) -> Generator[tuple[Run, Outcome], None, None]:
        """A lost worker's runs go to another. Those still going end when the client closes."""
        waiting, losses, some_ended = deque(runs), Counter[Run](), threading.Event()
        going: dict[Future[Outcome | str], tuple[Run, str]] = {}
        while waiting or going:
            with self._naming_the_cause():
                free = self._usable_threads() - Counter(worker for _, worker in going.values())
                for worker in list(free.elements())[: len(waiting)]:
                    future = self._submit(run := waiting.popleft(), worker)
                    going[future] = run, worker
                    future.add_done_callback(lambda _: some_ended.set())
            some_ended.wait(_POLL_SECONDS)
            some_ended.clear()
            for future, (run, worker) in list(going.items()):
                with self._naming_the_cause():
                    if (ending := self._ending(future, worker)) is None:
                        continue
                del going[future]
                if isinstance(ending, str):
                    self._leave_out(worker, ending)
                    waiting.appendleft(run)
                elif ending is _LOST and losses[run] < _MOST_LOSSES:
                    losses[run] += 1
                    waiting.appendleft(run)
                else:
                    yield run, ending

    def _first_survey(self) -> None:
        """Until all the workers there are have passed it, and there is one."""
        while True:
            for worker, found in self._survey().items():
                if isinstance(found, str):
                    raise ClusterError(f"worker {worker}: {found}")
            if self._threads and self._threads.keys() <= self._surveyed.keys():
                return
            self._tell_if_waiting()
            time.sleep(_POLL_SECONDS)

    def _survey(self) -> dict[str, Engines | str]:
        """Asks the workers that are new, and returns the findings that have come in."""
        self._threads = self._client.nthreads()
        self._surveyed = {each: found for each, found in self._surveyed.items() if each in self._threads}
        findings: dict[str, Engines | str] = {}
        new = [worker for worker in self._threads if worker not in self._surveyed]
        for worker, versions in self._ask(new, get_versions).items():
            if isinstance(versions, Exception):
                findings[worker] = f"its version of Dask cannot answer ours: {versions}"
            elif (cause := mismatch("it", versions, DASK)) and self._is_unproven(versions):
                findings[worker] = cause
            else:
                self._versions[worker] = versions
        fit = [worker for worker in new if worker in self._versions and worker not in findings]
        for worker, reply in self._ask(fit, partial(_survey_aside, self._request)).items():
            if isinstance(reply, HybridError):
                findings[worker] = str(reply)
            elif isinstance(reply, Exception):
                causes = [f"it needs this version of hybrid-chr installed ({reply})"]
                causes += filter(None, [mismatch("it", self._versions[worker])])
                findings[worker] = "; ".join(causes)
            elif reply is not None:
                findings[worker] = reply[0]
        self._surveyed |= findings
        return findings

    def _is_unproven(self, versions: Versions) -> bool:
        """For a late worker: whether its Dask is another than those with which the sweep began."""
        return self._has_begun and all(
            mismatch("it", versions, DASK, each) for each in self._versions.values()
        )

    def _mismatch(self, names: Sequence[str] = ("python", *DASK)) -> str | None:
        found = (mismatch(place, versions, names) for place, versions in self._versions.items())
        return next(filter(None, found), None)

    def _ask(self, workers: list[str], question: Callable[[], object]) -> dict[str, Any]:
        """Each worker's reply or exception. One that is lost meanwhile gives neither."""
        replies = self._client.run(question, workers=workers, on_error="return") if workers else {}
        return {worker: reply for worker, reply in replies.items() if not isinstance(reply, OSError)}

    def _usable_threads(self) -> Counter[str]:
        for worker, found in self._survey().items():
            if isinstance(found, str):
                self._leave_out(worker, found)
            elif found.names != self.engines.names:
                self._leave_out(worker, f"its engines are {','.join(found.names)}")
        self._tell_if_waiting()
        usable = (worker for worker, found in self._surveyed.items() if isinstance(found, Engines))
        return Counter({worker: self._threads[worker] for worker in usable})

    def _tell_if_waiting(self) -> None:
        was_waiting = self._is_waiting
        self._is_waiting = all(isinstance(self._surveyed.get(each), str) for each in self._threads)
        if self._is_waiting and not was_waiting:
            print("Waiting for a worker to join the cluster.", file=sys.stderr)

    def _leave_out(self, worker: str, cause: str) -> None:
        self._surveyed[worker] = cause
        warnings.warn(f"worker {worker} is left out: {cause}", HybridWarning, stacklevel=1)

    def _submit(self, run: Run, worker: str) -> "Future[Outcome | str]":
        # One opaque argument, or Dask would search every clause for futures.
        task = partial(_execute, run, self._request)
        future: Future[Outcome | str] = self._client.submit(task, key=next(self._keys), workers=[worker])
        return future

    def _ending(self, future: "Future[Outcome | str]", worker: str) -> Outcome | str | None:
        if worker not in self._threads:
            future.cancel()
            return _LOST
        try:
            return future.result(CONNECT_SECONDS) if future.done() else None
        except TimeoutError:  # the worker may be gone, and the result with it
            return None
        except KilledWorker:
            return _LOST

    @contextmanager
    def _naming_the_cause(self) -> Iterator[None]:
        try:
            yield
        except ClusterError:
            raise
        except Exception as error:
            if self._client.status != "running" or isinstance(error, OSError | futures.CancelledError):
                causes = filter(None, ["the connection to the scheduler was lost", self._mismatch(DASK)])
                raise ClusterError("; ".join(causes)) from None
            cause = error.__cause__ or error
            advice = "the scheduler and every worker need hybrid-chr installed"
            unlike = self._mismatch()
            if unlike and not isinstance(cause, ImportError):
                advice = unlike
            raise ClusterError(f"the cluster cannot do the runs; {advice} ({cause})") from None


# The rest runs on the workers.


def _execute(run: Run, request: Request) -> Outcome | str:
    try:
        _, machine = _surveying(request).result()
    except HybridError as error:  # Another worker has come up at the address of one that passed.
        return str(error)
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    # Dask cannot stop a thread. It only marks the task, when its client cancels it or dies.
    return replace(execute(run, lambda: task.state == "cancelled"), machine=machine)


def _survey_aside(request: Request) -> Survey | None:
    """None until it is done: it may compile the handler, and other workers wait for runs meanwhile."""
    survey = _surveying(request)
    return survey.result() if survey.done() else None


@lru_cache
def _surveying(request: Request) -> futures.Future[Survey]:
    return futures.ThreadPoolExecutor(1).submit(_survey, request)


def _survey(request: Request) -> Survey:
    found = call_in_process(partial(look_around, request))
    if isinstance(found, str):
        raise ClusterError(found)
    return found
