"""Executes runs on a Dask cluster. A run carries its formula, so the machines share no files."""

# mypy: allow-untyped-calls

import asyncio
import logging
import sys
import time
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial

from distributed import Client, Future, KilledWorker, as_completed, get_worker

from experiments.executor import execute
from experiments.machine import Machine, source_digest, this_machine
from experiments.process import call_in_process
from experiments.runs import Outcome, Run
from experiments.sweep import Engines, prepare_engines
from hybrid.errors import HybridError

CONNECT_SECONDS = 10.0
_POLL_SECONDS = 0.2


class ClusterError(HybridError):
    """The cluster cannot be reached, or cannot do the runs."""


@dataclass(frozen=True)
class _Request:
    """What a sweep asks of every worker."""

    wanted: tuple[str, ...]
    strategies: tuple[str, ...]
    source_digest: str


@contextmanager
def connect(address: str, wanted: Sequence[str], strategies: Sequence[str]) -> Iterator["ClusterSite"]:
    if not address.strip():  # Dask would start a cluster of its own.
        raise ClusterError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    logging.disable(logging.ERROR)  # Dask logs tracebacks of errors that also reach us as exceptions.
    try:
        with _client(address) as client:
            yield ClusterSite(client, _Request(tuple(wanted), tuple(strategies), source_digest()))
    finally:
        logging.disable(logging.NOTSET)


def _client(address: str) -> closing[Client]:
    try:
        return closing(Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ClusterError(f"cannot reach a Dask scheduler at {address}: {error}") from None


class ClusterSite:
    """The workers decide what "auto" means and whether SWI-Prolog runs. This machine needs neither."""

    def __init__(self, client: Client, request: _Request) -> None:
        self._client = client
        self._request = request
        if not client.nthreads():
            print("Waiting for a worker to join the cluster.", file=sys.stderr)
        while not (surveys := client.run(_survey_aside, request, on_error="return")):
            time.sleep(_POLL_SECONDS)
        for worker, survey in surveys.items():
            if isinstance(survey, HybridError):
                raise ClusterError(f"worker {worker}: {survey}")
            if isinstance(survey, Exception):
                raise ClusterError(f"worker {worker} needs this version of hybrid-chr installed: {survey}")
        found: dict[tuple[str, ...], Engines] = {engines.names: engines for engines, _ in surveys.values()}
        if len(found) > 1:
            listing = "; ".join(",".join(names) for names in sorted(found))
            raise ClusterError(f"the workers have different engines ({listing}): choose some with --engines")
        (self.engines,) = found.values()

    def execute_all(self, runs: Sequence[Run]) -> Generator[tuple[Run, Outcome], None, None]:
        """Dask gives a lost worker's runs to another. Those still going end when the client closes."""
        futures = {
            # One opaque argument, or Dask would search every clause for futures.
            self._client.submit(
                partial(_execute, run, self._request), key=self._key(place), priority=-place
            ): run
            for place, run in enumerate(runs)
        }
        for future in as_completed(futures, loop=self._client.loop):
            yield futures[future], _outcome(future)

    def _key(self, place: int) -> str:
        return f"run-{self._client.id}-{place}"


def _outcome(future: "Future[Outcome]") -> Outcome:
    try:
        return future.result()
    except KilledWorker:
        return Outcome("killed", detail="every worker that tried it was lost")
    except (CancelledError, OSError):
        raise ClusterError("the connection to the scheduler was lost") from None
    except HybridError as error:
        return Outcome("crashed", detail=str(error))
    except Exception as error:
        needed = "the scheduler and every worker need hybrid-chr installed"
        raise ClusterError(f"the cluster cannot do the runs; {needed}: {error.__cause__ or error}") from None


# The rest runs on the workers.


def _execute(run: Run, request: _Request) -> Outcome:
    _, machine = _survey(request)  # A worker may have joined late.
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    # Dask cannot stop a thread. It only marks the task, when its client cancels it or dies.
    return replace(execute(run, lambda: task.state == "cancelled"), machine=machine)


async def _survey_aside(request: _Request) -> tuple[Engines, Machine]:
    return await asyncio.to_thread(_survey, request)


@cache
def _survey(request: _Request) -> tuple[Engines, Machine]:
    found = call_in_process(partial(_look_around, request))
    if isinstance(found, str):
        raise ClusterError(found)
    return found


def _look_around(request: _Request) -> tuple[Engines, Machine] | str:
    if source_digest() != request.source_digest:
        return "its version of hybrid-chr differs from the one that started the sweep"
    try:
        engines = prepare_engines(request.wanted, request.strategies)
    except HybridError as error:
        return str(error)
    return engines, this_machine(engines.prolog_version, engines.bridge)
