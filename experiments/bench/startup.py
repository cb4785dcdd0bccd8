"""What a user waits for before the first answer. These times are wall-clock times."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from experiments.bench.comparison import on_each, speed_cells
from experiments.bench.display import Table, milliseconds, times
from experiments.bench.harness import HANDLERS, Harness, Sample, adaptive, expect, scaled
from experiments.bench.large_handlers import SHAPES, large_handler
from experiments.bench.rounds import ratio
from hybrid.bridge import CBT_FILE
from hybrid.sat.dimacs import format_dimacs
from hybrid.sat.generator import generate_aim

_EXIT_SATISFIABLE = 10
_RULE_COUNTS = (300, 1000)
_OTHER_HANDLER = HANDLERS / "gcd.chr"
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
        if adaptive(harness.engines):
            yield _small_table(harness, Path(scratch))
        if "native" in harness.engines:
            yield _large_table(harness, Path(scratch))


def _small_table(harness: Harness, scratch: Path) -> Table:
    handler, formula = scratch / "handler.chr", scratch / "small.cnf"
    parts = (CBT_FILE.with_name("bool.chr"), HANDLERS / "primes.chr")  # 22 rules and 3
    handler.write_text("".join(part.read_text(encoding="utf-8") for part in parts), encoding="utf-8")
    formula.write_text(format_dimacs(generate_aim("aim-50-3_4-yes1-1")))
    cases = {
        "25 rules, empty cache": partial(_time_load, handler, None),
        "25 rules, after another handler": partial(_time_load, handler, _OTHER_HANDLER),
        "25 rules, from the cache": partial(_time_load, handler, handler),
        "python -m hybrid solve, 170 clauses": partial(_time_command, formula),
    }
    groups = {case: on_each(adaptive(harness.engines), "startup", case, task) for case, task in cases.items()}
    rows = [{"case": case, **speed_cells(each)} for case, each in harness.measure(groups).items()]
    note = "Wall-clock time from the file to an empty store, or of the whole command with a full cache."
    return Table("Start-up", rows, [note])


def _large_table(harness: Harness, scratch: Path) -> Table:
    few, many = (scaled(count, harness.scale, least=1) for count in _RULE_COUNTS)
    groups = {}
    for place, shape in enumerate(SHAPES):
        small, large = (scratch / f"{place}-{count}.chr" for count in (few, many))
        small.write_text(large_handler(shape, few))
        large.write_text(large_handler(shape, many))
        groups[shape] = {
            **on_each(
                ["native"], "startup", f"{shape}, {many} rules", partial(_time_load, large, _OTHER_HANDLER)
            ),
            **on_each(["auto", "python"], "startup", f"{shape}, first run", partial(_time_first_run, small)),
        }
    rows = [
        {
            "shape": shape,
            f"compiling {many:,} rules, ms": milliseconds(each["native"]),
            f"first run of {few:,} rules on auto, ms": milliseconds(each["auto"]),
            "on python, ms": milliseconds(each["python"]),
            "auto, times as long as python": times(ratio(each["auto"].seconds, each["python"].seconds)),
        }
        for shape, each in harness.measure(groups, is_long=True).items()
    ]
    note = (
        "Wall-clock time after another handler: from the file to an empty native store, or of the command "
        "run with a small goal."
    )
    return Table("Large handlers", rows, [note])


@contextmanager
def _new_cache(beside: Path, loaded_before: Path | None, engine: str) -> Iterator[Path]:
    """A cache that has seen that handler alone. Copying one spares compiling the runtime each time."""
    with tempfile.TemporaryDirectory() as cache:
        if loaded_before:
            (original := beside.with_name(f"cache of {loaded_before.stem}")).mkdir(0o700, exist_ok=True)
            _python("-c", _LOAD_SCRIPT, str(loaded_before), engine, cache=original)
            shutil.copytree(original, cache, dirs_exist_ok=True)
        yield Path(cache)


def _time_first_run(handler: Path, engine: str) -> Sample:
    with _new_cache(handler, _OTHER_HANDLER, "native") as cache:
        started = time.perf_counter()
        _python("-m", "hybrid", "run", str(handler), "-q", "f(1, X)", "--engine", engine, cache=cache)
        seconds = time.perf_counter() - started
        given_up_at = time.monotonic() + 60
        while any(cache.glob("*/ticket-*")) and time.monotonic() < given_up_at:
            time.sleep(0.05)  # the build that goes on would slow the next measurement
        return Sample(seconds, None)


def _time_load(handler: Path, loaded_before: Path | None, engine: str) -> Sample:
    with _new_cache(handler, loaded_before, engine) as cache:
        return Sample(float(_python("-c", _LOAD_SCRIPT, str(handler), engine, cache=cache)), None)


def _time_command(formula: Path, engine: str) -> Sample:
    command = partial(
        _python, "-m", "hybrid", "solve", str(formula), "--engine", engine, code=_EXIT_SATISFIABLE
    )
    command()
    started = time.perf_counter()
    command()
    return Sample(time.perf_counter() - started, None)


def _python(*arguments: str, code: int = 0, cache: Path | None = None) -> str:
    command = [sys.executable, "-P", *arguments]
    environment = {**os.environ, "HYBRID_CACHE_DIR": str(cache)} if cache else None
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False, env=environment
    )
    expect(done.returncode, code, f"exit code after {done.stderr[-200:]!r}")
    return done.stdout
