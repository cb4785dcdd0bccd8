"""Two ways to press Ctrl-C."""

import inspect
import os
import signal
import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def interrupt_after(events):
    """Python looks for signals as a function starts or a built-in returns. A hook that raises is unset."""

    def hook(frame, event, _):
        nonlocal events
        is_engine = frame.f_globals.get("__name__", "hybrid").startswith(
            "hybrid"
        )  # generated code has no name
        # A generator is also called to close it, and Python discards what that raises.
        if is_engine and event in ("call", "c_return") and not frame.f_code.co_flags & inspect.CO_GENERATOR:
            events -= 1
            if not events:
                raise KeyboardInterrupt

    sys.setprofile(hook)
    try:
        yield
    finally:
        sys.setprofile(None)


@contextmanager
def ctrl_c_soon(seconds=0.1):
    """Another process sends the signal, as a terminal would: a thread might never get its turn."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    script = f"import os, time; time.sleep({seconds}); os.kill({os.getpid()}, {signal.SIGINT.value})"
    sender = subprocess.Popen([sys.executable, "-S", "-c", script])
    try:
        yield
    finally:
        sender.kill()
        sender.wait()
        signal.signal(signal.SIGINT, previous)
