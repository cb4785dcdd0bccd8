"""What the tests of sweeps in real processes share."""

import os
import signal
import sys
import time
from itertools import combinations
from pathlib import Path

import pytest

from hybrid.sat.formula import Formula

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def pigeonhole(holes):
    pigeons = [range(start, start + holes) for start in range(1, holes * (holes + 1), holes)]
    apart = [(-a, -b) for hole in zip(*pigeons, strict=True) for a, b in combinations(hole, 2)]
    return Formula(holes * (holes + 1), (*map(tuple, pigeons), *apart))


def busy_seconds_by_process(working_folder):
    """The CPU time of each live process that works in this folder."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            if os.readlink(folder / "cwd") == working_folder:
                ticks = int((folder / "stat").read_text().rpartition(")")[2].split()[11])
                found[int(folder.name)] = ticks / os.sysconf("SC_CLK_TCK")
        except OSError:
            continue
    return found


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def heed_ctrl_c():
    """A test runner in the background would hand down an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
