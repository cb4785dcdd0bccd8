"""The cache of compiled handlers survives company and damage. Each use is a process, which loads afresh."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
from hybrid import Handler
store = Handler.parse(":- chr_constraint a/1. a(X) <=> X < 9 | Y is 2 * X, a(Y).").store("native")
store.add("a", 1)
print(*store.constraints())
"""


def use(cache, processes=1):
    # The runtime is compiled anew here, and that is three times as quick without optimisation.
    environment = os.environ | {"HYBRID_CACHE_DIR": str(cache), "HYBRID_CFLAGS": "-O0"}
    command = [sys.executable, "-c", SCRIPT]
    running = [subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) for _ in range(processes)]
    assert [process.communicate(timeout=120)[0] for process in running] == [b"a(16)\n"] * processes


def entries(cache):
    return sorted(Path(cache).glob("*/*"))


@pytest.fixture(scope="module")
def filled(native, tmp_path_factory):
    cache = tmp_path_factory.mktemp("it's a $(cache); -o x")
    use(cache, processes=2)
    return cache


def test_two_processes_fill_the_cache_at_once(filled):
    assert [entry.suffix for entry in entries(filled)] == [".so", ".o"]


def test_an_intact_entry_is_reused(filled):
    before = [entry.stat().st_mtime_ns for entry in entries(filled)]
    use(filled)
    assert [entry.stat().st_mtime_ns for entry in entries(filled)] == before


def flipped(content):
    return content[:5000] + bytes([content[5000] ^ 1]) + content[5001:]


@pytest.mark.parametrize(
    ("damage", "count"),
    [(lambda _: b"", 1), (flipped, 1), (lambda content: content[:5000], 2)],
    ids=["emptied", "one bit", "both cut"],
)
def test_a_damaged_entry_is_rebuilt(filled, tmp_path, damage, count):
    cache = shutil.copytree(filled, tmp_path / "cache")
    damaged = {entry: damage(entry.read_bytes()) for entry in entries(cache)[:count]}
    for entry, content in damaged.items():
        entry.write_bytes(content)
    use(cache)
    assert all(entry.read_bytes() != content for entry, content in damaged.items())


def test_a_cache_that_cannot_be_written_is_done_without(native, tmp_path):
    (tmp_path / "file").touch()
    use(tmp_path / "file" / "cache")
