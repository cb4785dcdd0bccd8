"""What a user waits for before the first answer. These times are wall-clock times."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from experiments.bench.display import Table, milliseconds
from experiments.bench.harness import HANDLERS, Harness, Sample, expect
from hybrid.bridge import CBT_FILE
from hybrid.sat.dimacs import format_dimacs
from hybrid.sat.generator import generate_aim

_EXIT_SATISFIABLE = 10
# A bare interpreter, since this one has already imported much of what loading a handler needs.
_LOAD_SCRIPT = """
import sys, time
from hybrid import Handler
started = time.perf_counter()
store = Handler.load(sys.argv[1]).store(engine=sys.argv[2])
print(time.perf_counter() - started)
"""


def startup(harness: Harness) -> Iterator[Table]:
    with tempfile.TemporaryDirectory() as scratch:
        handler, formula = Path(scratch, "handler.chr"), Path(scratch, "small.cnf")
        parts = (CBT_FILE.with_name("bool.chr"), HANDLERS / "primes.chr")  # 22 rules and 3
        handler.write_text("".join(part.read_text(encoding="utf-8") for part in parts), encoding="utf-8")
        formula.write_text(format_dimacs(generate_aim("aim-50-3_4-yes1-1")))
        cases = {
            "25 rules, empty cache": partial(_time_load, handler, None),
            "25 rules, after another handler": partial(_time_load, handler, HANDLERS / "gcd.chr"),
            "25 rules, from the cache": partial(_time_load, handler, handler),
            "python -m hybrid solve, 170 clauses": partial(_time_command, formula),
        }
        rows = [
            {"\ncase": case}
            | {
                f"{engine}\nms": milliseconds(harness.measure("startup", case, engine, partial(task, engine)))
                for engine in harness.adaptive_engines
            }
            for case, task in cases.items()
        ]
    note = "Wall-clock time: from the file to an empty store, or of the whole command with a full cache."
    if harness.adaptive_engines:
        yield Table("Start-up", rows, [note])


def _time_load(handler: Path, loaded_before: Path | None, engine: str) -> Sample:
    with tempfile.TemporaryDirectory() as cache:
        os.environ["HYBRID_CACHE_DIR"] = cache
        if loaded_before:
            _python("-c", _LOAD_SCRIPT, str(loaded_before), engine)
        return Sample(float(_python("-c", _LOAD_SCRIPT, str(handler), engine)), None)


def _time_command(formula: Path, engine: str) -> Sample:
    command = partial(
        _python, "-m", "hybrid", "solve", str(formula), "--engine", engine, code=_EXIT_SATISFIABLE
    )
    command()
    started = time.perf_counter()
    command()
    return Sample(time.perf_counter() - started, None)


def _python(*arguments: str, code: int = 0) -> str:
    command = [sys.executable, "-P", *arguments]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
    expect(done.returncode, code, f"exit code after {done.stderr[-200:]!r}")
    return done.stdout
