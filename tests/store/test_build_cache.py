"""The cache of compiled handlers survives company and damage. Each use is a process, which loads afresh."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hybrid.errors import EngineUnavailableError
from hybrid.native_engine.build import Build, find_compiler

SCRIPT = """
from hybrid import Handler
store = Handler.parse(":- chr_constraint a/1. a(X) <=> X < 9 | Y is 2 * X, a(Y).").store("native")
store.add("a", 1)
print(*store.constraints())
"""


# Like ccache, it is the first word of CC, and runs the rest.
LAUNCHER = """#!/bin/sh
case " $* " in *" -r "*) echo "error: a partial link" >&2; exit 1; esac
exec "$@"
"""


def use(cache, processes=1, folder=None, **settings):
    environment = os.environ | {"HYBRID_CACHE_DIR": str(cache)} | settings
    command = [sys.executable, "-c", SCRIPT]
    running = [
        subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE)
        for _ in range(processes)
    ]
    assert [process.communicate(timeout=120)[0] for process in running] == [b"a(16)\n"] * processes


def entries(cache):
    return sorted(Path(cache).glob("*/*"))


@pytest.fixture(scope="module")
def filled(native, tmp_path_factory):
    cache = tmp_path_factory.mktemp("it's a $(cache); -o x")
    use(cache, processes=2)
    return cache


def test_two_processes_fill_the_cache_at_once(filled):
    assert [entry.suffix for entry in entries(filled)] == [".so", ".zip"]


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


def test_a_cache_that_cannot_be_written_and_a_compiler_behind_relative_paths(native, tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "launcher").write_text(LAUNCHER)
    (tmp_path / "launcher").chmod(0o755)
    compiler = shlex.join(["./launcher", "sh", "launcher", *find_compiler()])
    use(tmp_path / "file" / "cache", folder=tmp_path, CC=compiler, HYBRID_CFLAGS="-include file")


def test_a_relative_compiler_of_another_folder_has_other_entries(native, tmp_path, monkeypatch):
    monkeypatch.setenv("CC", "./cc")
    keys = set()
    for name in ("one", "two"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "cc").touch(mode=0o755)
        monkeypatch.chdir(tmp_path / name)
        keys.add(Build.of("").key)
    assert len(keys) == 2


@pytest.mark.parametrize("variable", ["CC", "HYBRID_CFLAGS"])
def test_an_open_quote_in_a_setting_is_named(native, monkeypatch, variable):
    monkeypatch.setenv(variable, "'cc")
    with pytest.raises(EngineUnavailableError, match=f"{variable} cannot be split"):
        Build.of("")
