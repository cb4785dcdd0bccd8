"""Makes the nth allocation of a call fail, as SQLite's tests do: every 11th, or all with HYBRID_THOROUGH=1.

After each failure the store must be as before the call, and must then go on as fresh stores do. On `native`,
-DHYBRID_CHECKED makes every object an allocation of its own.

    python tests/support/failing_allocations.py ENGINE [SEQUENCES [SCRIPT...]]
"""

import ctypes
import faulthandler
import gc
import os
import random
import signal
import subprocess
import sys
import sysconfig
import tempfile
import warnings
from functools import partial
from pathlib import Path

from failure_scripts import SCRIPTS, Script, random_script
from sample_sizes import IS_THOROUGH
from store_scenarios import SCENARIOS

from hybrid.native_engine.build import find_compiler
from hybrid.python_engine import recovery

FOR_EVER = 1 << 60
C_ONLY, PYTHON_TOO = 1, 3  # how many of Python's allocator domains fail
# How many allocations fail in a row. Python itself cannot unwind without any memory.
FAILURES = {"native": [(FOR_EVER, C_ONLY), (1, PYTHON_TOO)], "python": [(1, PYTHON_TOO), (4, PYTHON_TOO)]}
# Before the rest of the script runs. A failed call in C leaves lists longer, which hides allocations.
TRIES_ON_ONE_STORE = {"native": 1, "python": 25}


def load_allocator(folder):
    library, source = Path(folder, "failing.so"), Path(__file__).with_name("failing_allocator.c")
    undefined = ["-undefined", "dynamic_lookup"] if sys.platform == "darwin" else []
    include = f"-I{sysconfig.get_path('include')}"
    subprocess.run(
        [*find_compiler(), "-shared", "-fPIC", *undefined, include, source, "-o", library], check=True
    )
    call_failing = ctypes.PyDLL(library).call_failing
    call_failing.argtypes = ctypes.py_object, ctypes.c_long, ctypes.c_long, ctypes.c_int
    call_failing.restype = ctypes.py_object
    return call_failing


def try_script(script: Script, engine, call_failing, failures):
    """Returns how many calls raised."""
    expected = [script.fresh_view(engine, done) for done in range(len(script.calls) + 1)]
    raised, stride = 0, 1 if IS_THOROUGH else 11
    for at, asked in list(enumerate(script.calls))[script.tried_elsewhere :]:
        gc.collect()
        gc.freeze()  # the python engine collects after each failure
        nth = allocations = -(at % stride)  # so that short calls fail too
        while allocations >= nth:
            run = script.start(engine)
            calls = [run.prepared(call) for call in script.calls]
            for call in calls[:at]:
                call()
            before, error = run.exact_view(), None
            try:
                for _ in range(TRIES_ON_ONE_STORE[engine]):
                    nth += stride
                    allocations, error = call_failing(calls[at], nth, *failures)
                    if error is None:
                        break
                    if not isinstance(error, MemoryError | SystemError):  # Python may lose the MemoryError
                        raise error
                    raised += 1
                    run.check_undone(asked, before, expected[at])
                else:
                    calls[at]()
                run.check(expected[at + 1])
                for call, view in zip(calls[at + 1 :], expected[at + 2 :], strict=True):
                    call()
                    run.check(view)
            except Exception as wrong:
                wrong.add_note(f"{script.name}: allocation {nth} of call {at} failed {failures}: {error!r}")
                wrong.add_note("\n".join(map(str, script.calls)))
                raise
    return raised


def main(engine, sequences="1", *names):
    faulthandler.enable()
    faulthandler.register(signal.SIGTERM, chain=True)  # shows where it hangs
    warnings.simplefilter("error")
    sys.unraisablehook = lambda _: None  # Python reports each generator that it has no memory to close
    gc.disable()  # or the numbers of the allocations would shift
    recovery._RESERVED_BYTES = 1  # no memory is really short, and clearing megabytes is most of the time
    os.environ["HYBRID_CFLAGS"] = f"-O0 -DHYBRID_CHECKED {os.environ.get('HYBRID_CFLAGS', '')}"
    scripts = [script for script in SCRIPTS if script.name in names or not names]
    for name in (name for name in SCENARIOS if name in names or not names):
        scripts += map(partial(random_script, name), map(random.Random, range(int(sequences))))
    with tempfile.TemporaryDirectory() as folder:
        call_failing = load_allocator(folder)
        for script in scripts:
            raised = [try_script(script, engine, call_failing, each) for each in FAILURES[engine]]
            print(script.name, *raised, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
