"""Makes the nth allocation of a call fail, for every n, as SQLite's tests do.

After each failure the store must be as before the call, and must then go on as fresh stores do. On `native`,
-DHYBRID_CHECKED makes every object an allocation of its own.

    python tests/support/failing_allocations.py ENGINE [SEQUENCES [SCRIPT...]]
"""

import ctypes
import faulthandler
import gc
import os
import random
import subprocess
import sys
import sysconfig
import tempfile
import warnings
from functools import partial
from itertools import count
from pathlib import Path

from failure_scripts import SCRIPTS, Script, random_script
from store_scenarios import SCENARIOS

from hybrid.native_engine.build import find_compiler

FOR_EVER = 1 << 60
C_ONLY, PYTHON_TOO = 1, 3  # how many of Python's allocator domains fail
# How many allocations fail in a row. Python itself cannot unwind without any memory.
FAILURES = {"native": [(FOR_EVER, C_ONLY), (1, PYTHON_TOO)], "python": [(1, PYTHON_TOO), (4, PYTHON_TOO)]}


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
    raised = 0
    for at in range(len(script.calls)):
        for nth in count(1):
            run = script.start(engine)
            calls = [run.prepared(call) for call in script.calls]
            for call in calls[:at]:
                call()
            before = run.exact_view()
            allocations, error = call_failing(calls[at], nth, *failures)
            try:
                if error is not None:
                    raised += 1
                    if not isinstance(error, MemoryError | SystemError):  # Python may lose the MemoryError
                        raise error
                    run.check_undone(script.calls[at], before, expected[at])
                for done in range(at + 1, len(calls) + 1):
                    if done > at + 1 or error is not None:
                        calls[done - 1]()
                    run.check(expected[done])
            except Exception as wrong:
                wrong.add_note(
                    f"{script.name}: allocation {nth} of call {at} failed {failures}, with {error!r}"
                )
                wrong.add_note("\n".join(map(str, script.calls)))
                raise wrong from error
            if allocations < nth:
                break
        gc.collect()
    return raised


def main(engine, sequences="1", *names):
    faulthandler.enable()
    warnings.simplefilter("error")
    gc.disable()  # or the numbers of the allocations would shift
    os.environ["HYBRID_CFLAGS"] = f"-O1 -DHYBRID_CHECKED {os.environ.get('HYBRID_CFLAGS', '')}"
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
