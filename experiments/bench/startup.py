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
from experiments.bench.large_handlers import SHAPES, large_handler
from hybrid.bridge import CBT_FILE
from hybrid.sat.dimacs import format_dimacs
from hybrid.sat.generator import generate_aim

_EXIT_SATISFIABLE = 10
_RULE_COUNTS = (300, 1000)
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
    if "native" in harness.engines:
        note = "Wall-clock time with an empty cache: to an empty native store, or of a small goal's `run`."
        yield Table("Large handlers", [_large_row(harness, shape) for shape in SHAPES], [note])


def _large_row(harness: Harness, shape: str) -> dict[str, str]:
    row = {"\nshape": shape}
    counts = [max(round(count * harness.scale), 1) for count in _RULE_COUNTS]
    with tempfile.TemporaryDirectory() as scratch:
        for count in counts:
            (handler := Path(scratch, f"{count}.chr")).write_text(large_handler(shape, count))
            task = partial(_time_load, handler, None, "native")
            seconds = harness.measure("startup", f"{shape}, {count} rules", "native", task).seconds
            row[f"{count} rules\nms a rule"] = "-" if seconds is None else f"{1000 * seconds / count:.1f}"
        for engine in ("auto", "python"):
            task = partial(_time_first_run, Path(scratch, f"{counts[0]}.chr"), engine)
            measured = harness.measure("startup", f"{shape}, first run", engine, task)
            row[f"run {counts[0]} rules\non {engine}, ms"] = milliseconds(measured)
    return row


def _time_first_run(handler: Path, engine: str) -> Sample:
    with tempfile.TemporaryDirectory() as cache:
        os.environ["HYBRID_CACHE_DIR"] = cache
        started = time.perf_counter()
        _python("-m", "hybrid", "run", str(handler), "-q", "f(1, X)", "--engine", engine)
        seconds = time.perf_counter() - started
        given_up_at = time.monotonic() + 60
        while any(Path(cache).glob("*/ticket-*")) and time.monotonic() < given_up_at:
            time.sleep(0.05)  # the build that goes on would slow the next measurement
        return Sample(seconds, None)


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
