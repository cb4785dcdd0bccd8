"""Runs tasks in turns, each in a fresh process, so that a drift in the machine's speed meets them alike."""

import contextlib
import select
import socket
import tempfile
import threading
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import TypeVar

from experiments.process import ProcessFailure, call_in_process

_Key = TypeVar("_Key")
_Result = TypeVar("_Result")

# A long task is a generator. Each `yield` ends its turn, and what it returns is its result.
Pieces = Generator[None, None, _Result]
Task = Callable[[], _Result | Pieces[_Result]]

_POLL_SECONDS = 0.05


def take_turns(tasks: Mapping[_Key, Task[_Result]]) -> dict[_Key, _Result | ProcessFailure]:
    """The first piece of each task, then the second of each, and so on. Only one runs at a time."""
    results: dict[_Key, _Result | ProcessFailure] = {}
    with contextlib.ExitStack() as stack:
        running = {key: stack.enter_context(contextlib.closing(in_process(tasks[key]))) for key in tasks}
        while waiting := [key for key in running if key not in results]:
            for key in waiting:
                try:
                    next(running[key])
                except StopIteration as end:
                    results[key] = end.value
                except ProcessFailure as failure:
                    results[key] = failure
    return results


def pieces_of(task: Task[_Result]) -> Pieces[_Result]:
    """A task that is no generator has one piece."""
    started = task()
    if isinstance(started, Generator):
        result: _Result = yield from started
        return result
    return started


def in_process(task: Task[_Result]) -> Pieces[_Result]:
    """Like `pieces_of`, in a process that sleeps between its turns. Closing this ends the process."""
    unwanted = threading.Event()
    with (
        tempfile.TemporaryDirectory() as folder,
        socket.socket(socket.AF_UNIX) as server,
        ThreadPoolExecutor(1) as pool,
    ):
        server.bind(address := str(Path(folder, "turn")))
        server.listen()
        try:
            call = pool.submit(call_in_process, partial(_work, task, address), unwanted=unwanted.is_set)
            while not select.select([server], [], [], _POLL_SECONDS)[0]:
                if call.done():
                    return call.result()
            with server.accept()[0] as worker, contextlib.suppress(ConnectionError):
                while worker.recv(1):
                    yield
                    worker.sendall(b".")
            return call.result()
        finally:
            unwanted.set()


def _work(task: Task[_Result], address: str) -> _Result:
    """One byte hands the turn to the parent, and another hands it back."""
    pieces = pieces_of(task)
    with socket.socket(socket.AF_UNIX) as parent:
        parent.connect(address)
        while True:
            try:
                next(pieces)
            except StopIteration as end:
                result: _Result = end.value
                return result
            parent.sendall(b".")
            parent.recv(1)
