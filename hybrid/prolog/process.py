"""The parent's end of a worker process."""

import json
import os
import subprocess
import sys
import tempfile
import time
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from hybrid.errors import TimeLimitError, UsageError

LONGEST_POLL_SECONDS = 3600.0


class WorkerEnded(Exception):
    """The worker halted or crashed. The message is the last thing it printed."""


class Worker:
    """SWI-Prolog in a new interpreter: time limits hang after fork, and halt/1 ends its host."""

    def __init__(self, bridge: str) -> None:
        self.bridge = bridge
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (lives as long as the process)
        self._connection, theirs = Pipe()
        script = Path(__file__).with_name("worker.py")
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", str(script), bridge, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=self._log,
                stderr=self._log,
                pass_fds=[theirs.fileno()],
                # The locale decides which characters are letters, and how file names are encoded.
                env={**os.environ, "LC_ALL": "en_US.UTF-8" if sys.platform == "darwin" else "C.UTF-8"},
            )

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, request: dict[str, object], timeout: float | None) -> dict[str, Any]:
        """Send one request and wait for its reply. After any exception the worker must be stopped."""
        try:
            self._connection.send_bytes(json.dumps(request, ensure_ascii=False).encode())
            self._wait(timeout)
            reply: dict[str, Any] = json.loads(self._connection.recv_bytes())
        except UnicodeEncodeError as error:
            raise UsageError(f"text for SWI-Prolog must be valid Unicode: {error.reason}") from None
        except (EOFError, ConnectionError):
            raise WorkerEnded(self._last_words()) from None
        return reply

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self.disown()

    def disown(self) -> None:
        """Close our end. A forked child must, or it keeps the worker alive after the parent."""
        self._connection.close()
        self._log.close()

    def _wait(self, timeout: float | None) -> None:
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while not self._connection.poll(min(deadline - time.monotonic(), LONGEST_POLL_SECONDS)):
            if time.monotonic() >= deadline:
                raise TimeLimitError(f"SWI-Prolog did not finish within {timeout:g} s")

    def _last_words(self) -> str:
        try:
            code = self._process.wait(timeout=2)
            ending = f"killed by signal {-code}" if code < 0 else f"exit status {code}"
        except subprocess.TimeoutExpired:
            ending = "connection lost"
        self._log.seek(0)
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        return f"{ending}: {lines[-1]}" if lines else ending
