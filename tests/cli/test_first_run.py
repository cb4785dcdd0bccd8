"""`run` on `auto`, with a handler that is not in the cache. The compiler waits until a test lets it go."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time

import pytest

from hybrid.native_engine.build import find_compiler

COMPILER = """\
case "$*" in *handler.c*)
    echo >> "$PLACE/compiled"
    until [ -e "$PLACE/go" ]; do sleep 0.02; done
    if [ -e "$PLACE/broken" ]; then echo "error: broken" >&2; exit 1; fi
esac
exec {} "$@"
"""
RULES = """\
:- chr_constraint down/1, up/1, version/1.
:- initialization((writeln(loaded), format(user_error, "noted~n", []))).
:- initialization(fail).
down(0) <=> true.
down(N) <=> M is N - 1, down(M).
up(N) <=> M is N + 1, up(M).
"""
FUNCTIONS = """\
import os
from hybrid.rules import Rules, function, variables

rules = Rules()
down, done = rules.constraint("down", 1), rules.constraint("done", 1)
N, _ = variables("N M")


@function
def effect(n):
    with open("effects", "a") as file:
        file.write("x")
    open("go", "w").close()
    return n


rules.rule("first", remove=down(-1), then=[done(effect(0)), down(2_000_000)])
rules.rule("last", remove=down(0), then=done(effect(1)))
rules.rule("next", remove=down(N), then=down(N - 1))
handler = rules.handler()
"""
WITH_AN_EARLY_NOTICE = """
import runpy
from hybrid.native_engine import notice
notice._SILENT_SECONDS = 0.3
runpy.run_module("hybrid", run_name="__main__")
"""
LONG = 20_000_000  # steps: python would need many times as long as the compiler
PYTHON_WON = "engine: python (it finished before the handler was compiled)"


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class Place:
    """A folder to work in, with a cache of its own that holds only the runtime."""

    def __init__(self, folder, compiler):
        self.folder, self.cache, self.scratch = folder, folder / "cache" / "native-v1", folder / "scratch"
        self.cache.mkdir(parents=True)
        self.scratch.mkdir()
        (folder / "h.chr").write_text(RULES)
        (folder / "h.py").write_text(FUNCTIONS)
        self.environment = os.environ | {
            "CC": shlex.join(["sh", str(compiler)]),
            "HYBRID_CACHE_DIR": str(self.cache.parent),
            "PLACE": str(folder),
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            "TMPDIR": str(self.scratch),
        }

    def start(self, goal, *options, file="h.chr", is_impatient=False):
        program = ["-c", WITH_AN_EARLY_NOTICE] if is_impatient else ["-m", "hybrid"]
        command = [sys.executable, *program, "run", file, "-q", goal, "-v", *options]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, cwd=self.folder, env=self.environment, **pipes)

    def run(self, *arguments, **more):
        return outcome(self.start(*arguments, **more))

    def let_go(self):
        (self.folder / "go").touch()

    def settle(self):
        self.let_go()
        wait_until(lambda: not self.tickets())

    def tickets(self):
        return list(self.cache.glob("ticket-*"))


def outcome(process):
    """The notice depends on time, so it is left out."""
    out, err = process.communicate(timeout=120)
    return process.returncode, out, [line for line in err.splitlines() if not line.startswith("note: ")]


@pytest.fixture(scope="module")
def runtime(native, tmp_path_factory):
    folder = tmp_path_factory.mktemp("runtime")
    (compiler := folder / "compiler").write_text(COMPILER.format(shlex.join(find_compiler())))
    place = Place(folder, compiler)
    place.let_go()
    code, _, (_, *loading) = place.run("down(1)", "--engine", "native")
    assert (code, len(loading)) == (0, 2)
    return compiler, next(place.cache.glob("runtime-*")), loading


@pytest.fixture
def loading(runtime):
    """What the directives write to standard error: a line, and a warning."""
    return runtime[2]


@pytest.fixture
def place(runtime, tmp_path):
    compiler, entry, _ = runtime
    place = Place(tmp_path, compiler)
    (place.cache / entry.name).write_bytes(entry.read_bytes())
    yield place
    place.settle()


def test_python_answers_without_the_compiler_and_the_next_run_is_native(place, loading):
    assert place.run("down(3), version(X)") == (0, "loaded\nversion(X).\n", [PYTHON_WON, *loading])
    place.settle()
    assert sorted(entry.suffix for entry in place.cache.iterdir()) == [".so", ".zip"]
    assert not list(place.scratch.iterdir())
    assert place.run("down(3)") == (0, "loaded\ntrue.\n", ["engine: native", *loading])


def test_a_long_goal_moves_to_native_and_says_everything_once(place, loading):
    process = place.start(f"down({LONG})", "--all", is_impatient=True)
    assert process.stderr.readline().startswith("note: still compiling")
    place.let_go()
    assert process.communicate(timeout=120) == (
        "loaded\ntrue ;\nfalse.\n",
        "\n".join(["engine: native", *loading, ""]),
    )


def test_json(place, loading):
    code, out, err = place.run("down(3)", "--json")
    assert (code, json.loads(out)["success"], err) == (0, True, [PYTHON_WON, "loaded", *loading])


@pytest.mark.parametrize(
    ("goal", "message"), [("down(a)", "a/0"), ("up(0)", "firings")], ids=["arithmetic", "firings"]
)
def test_an_error_does_not_wait_for_the_compiler(place, goal, message):
    code, out, err = place.run(goal, "--max-firings", "99")
    assert (code, out, err[0], message in err[-1]) == (1, "loaded\n", PYTHON_WON, True)


def test_only_native_can_run_out_of_time(place, loading):
    process = place.start("up(0)", "--timeout", "0.5")
    assert process.stderr.readline().startswith("note: ")
    place.let_go()
    assert outcome(process) == (
        1,
        "loaded\n",
        ["engine: native", *loading, "error: the time limit has passed"],
    )


def test_ctrl_c_shows_what_was_held_back(place):
    process = place.start("up(0)")
    assert process.stderr.readline().startswith("note: ")
    process.send_signal(signal.SIGINT)
    code, out, err = outcome(process)
    assert (code, out, err[-1]) == (130, "loaded\n", "interrupted")


def test_a_function_that_was_called_keeps_the_goal_on_python(place):
    code, out, err = place.run("down(-1)", file="h.py")
    assert (code, out, (place.folder / "effects").read_text()) == (0, "done(1),\ndone(0).\n", "xx")
    assert err == ["engine: python (it called a Python function before the handler was compiled)"]


def test_a_function_that_was_not_yet_called_does_not(place):
    place.let_go()
    assert place.run(f"down({LONG})", file="h.py") == (0, "done(1).\n", ["engine: native"])
    assert (place.folder / "effects").read_text() == "x"


def test_a_failing_compiler_leaves_the_goal_to_python(place, loading):
    (place.folder / "broken").touch()
    process = place.start("up(0)", "--timeout", "0.5")
    place.let_go()
    code, out, err = outcome(process)
    assert (code, out) == (1, "loaded\n")
    assert err[:-1] == ["engine: python (the C compiler failed: error: broken)", *loading]


def test_of_many_edits_only_the_first_and_the_last_are_compiled(place):
    for version in range(5):
        (place.folder / "h.chr").write_text(f"{RULES}version({version}) <=> true.\n")
        assert place.run("down(3)")[2][0] == PYTHON_WON
        wait_until((place.folder / "compiled").exists)
    wait_until(lambda: len(place.tickets()) == 2)
    place.settle()
    assert (place.folder / "compiled").read_text() == "\n\n"
    assert place.run("down(3)")[2][0] == "engine: native"


def test_the_ticket_of_a_killed_builder_is_cleared_away(place):
    (place.cache / f"ticket-{'9' * 20}-1").write_text("int source;")
    place.run("down(3)")
    place.settle()
    assert len(list(place.cache.glob("handler-*"))) == 1


def test_without_a_cache_a_short_goal_runs_on_python_and_a_long_one_on_native(place):
    place.environment["HYBRID_CACHE_DIR"] = str(place.folder / "h.chr" / "cache")
    place.let_go()
    assert place.run("down(3)")[:2] == (0, "loaded\ntrue.\n")
    assert place.run(f"down({LONG})")[2][0] == "engine: native"


def test_a_caller_that_needs_native_is_told_once_that_it_waits(place):
    process = place.start("down(3)", "--engine", "native", is_impatient=True)
    assert process.stderr.readline() == "engine: native\n"
    assert process.stderr.readline().startswith("note: still compiling")
    place.let_go()
    assert "note: " not in process.communicate(timeout=120)[1]
