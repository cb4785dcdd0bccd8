"""A recursion that leaves no choice needs no more memory as it goes on."""

import json
import subprocess
import sys

import pytest
import recursion_memory
from store_helpers import handler
from store_memory import STATUS

# Bytes for each step: less than an object in Python, and less than a pointer in C.
SMALLEST_LEAK = {"python": 32, "native": 6}


@pytest.mark.skipif(not STATUS.exists(), reason="reads Linux's peak memory")
@pytest.mark.parametrize("place", recursion_memory.PLACES)
def test_memory_stays_flat(engine, place):
    handler("workloads").store(engine)  # compiled here, so that compiling does not set the peak there
    command = [sys.executable, recursion_memory.__file__, engine, place]
    growths = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=120).stdout)
    growing = {name for name, growth in growths.items() if growth > SMALLEST_LEAK[engine]}
    assert growing == {"choices"}, growths  # which leaves a choice point at each step
