"""The process that performs one run: a pickled Run on stdin, a pickled Outcome on stdout."""

import os
import pickle
import signal
import sys
import threading
import time
from typing import cast

from experiments.runs import Outcome, Run
from hybrid import bridge
from hybrid.prolog._worker import peak_bytes
from hybrid.sat.encoding import boolean_handler
from hybrid.sat.formula import Formula
from hybrid.sat.solving import solve_formula


def measure(run: Run) -> Outcome:
    """Perform the run. Its peak memory is that of the process that searches, so use a fresh one."""
    return _in_prolog(run) if run.engine == "prolog" else _in_store(run)


def _in_prolog(run: Run) -> Outcome:
    found = bridge.run_cbt(run.instance.formula, run.timeout)
    return Outcome(found.status, found.steps, found.seconds, found.peak_bytes or None, found.values)


def _in_store(run: Run) -> Outcome:
    handler = boolean_handler()
    # Lazy imports and compiling must be over before the clock starts.
    solve_formula(Formula(1, ()), handler.store(engine=run.engine), run.strategy)
    store = handler.store(engine=run.engine)
    started = time.process_time()
    found = solve_formula(run.instance.formula, store, run.strategy, run.timeout)
    seconds = time.process_time() - started
    model = None if found.values is None else cast(tuple[int, ...], tuple(found.values))
    return Outcome(found.status, found.steps, seconds, peak_bytes(), model)


def _end_with_parent() -> None:
    """The parent holds stdin open, so it closes even if the parent is killed outright."""
    os.read(sys.stdin.fileno(), 1)
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def main() -> None:
    run = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as answer:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Stray output must not spoil the answer.
        pickle.dump(measure(run), answer)


if __name__ == "__main__":
    main()
