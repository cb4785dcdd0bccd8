import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

RULES = """\
:- use_module(library(chr)).
:- chr_constraint leq/2, count/1.
antisymmetry @ leq(X, Y), leq(Y, X) <=> X = Y.
count(N) <=> M is N + 1, count(M).
"""
YES, NO = "p cnf 2 3\n1 2 0\n1 -2 0\n-1 2 0\n", "p cnf 3 5\n3 0\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n"
LIMITS = "--timeout", 60, "--max-firings", 1000


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "cnf").mkdir()
    for name, text in {"rules.chr": RULES, "cnf/yes.cnf": YES, "cnf/no.cnf": NO}.items():
        (tmp_path / name).write_text(text)


@pytest.fixture
def hybrid(python):
    return lambda *arguments, **more: python("-m", "hybrid", *arguments, **more)


def test_the_installed_command(python, hybrid):
    assert python(Path(sys.executable).with_name("hybrid-chr"), "--version").stdout.startswith("hybrid-chr ")
    for command in "run", "check", "repl", "port", "solve", "doctor":
        assert f"hybrid-chr {command}" in hybrid(command, "--help").stdout


@pytest.mark.parametrize("name", ["auto", "native", "python", "prolog"])
def test_run(hybrid, native, prolog, name):
    done = hybrid("run", "rules.chr", "-q", "leq(A,B), leq(B,A), leq(1,A)", "--engine", name, "-v", *LIMITS)
    assert done.stdout == "A = B,\nleq(1,A).\n" and done.stderr.startswith("engine: ")


def test_the_options_of_run(hybrid):
    run = "run", "rules.chr", "--query"
    assert hybrid(*run, "member(X, [1,2,3])", "--answers", 2).stdout == "X = 1 ;\nX = 2.\n"
    assert hybrid(*run, "member(X, [1,2])", "--all", "--verbose").stdout == "X = 1 ;\nX = 2 ;\nfalse.\n"
    answer = json.loads(hybrid(*run, "X = a, leq(X, 1), write(hi)", "--json").stdout)
    expected = {"success": True, "bindings": {"X": "a"}, "store": ["leq(a,1)"], "output": "hi"}
    assert answer.items() >= expected.items()
    assert "[1] rules.chr:3: antisymmetry @" in hybrid(*run, "leq(A,B), leq(B,A)", "--trace").stderr
    assert "limit" in hybrid(*run, "count(0)", "--max-firings", 10, code=1).stderr
    assert "limit" in hybrid(*run, "count(0)", "--timeout", 0.1, code=1).stderr


@pytest.mark.parametrize("flag", ["-q", "--query"])
def test_check(hybrid, native, prolog, flag):
    done = hybrid("check", "rules.chr", flag, "leq(A,B), leq(B,A)", *LIMITS)
    assert done.stdout == "native, python and prolog agree: A = B.\n"


def test_repl(hybrid):
    done = hybrid("repl", "rules.chr", "--trace", *LIMITS, stdin="leq(A,B).\nleq(B,A).\ndelete 1\n")
    assert done.stdout == "leq(A,B).  % goal 1\nA = B.  % goal 2\nleq(B,A).\n"
    assert "antisymmetry" in done.stderr


def test_port(hybrid, tmp_path):
    (tmp_path / "ported.py").write_text(hybrid("port", "rules.chr", "--to", "python").stdout)
    (tmp_path / "back.chr").write_text(hybrid("port", "ported.py", "--to", "prolog").stdout)
    for name in "ported.py", "back.chr":
        assert hybrid("run", name, "-q", "leq(A,B), leq(B,A)", "--engine", "python").stdout == "A = B.\n"


def test_solve(hybrid, tmp_path):
    done = hybrid("solve", "cnf/yes.cnf", "--strategy", "cbt", "--engine", "python", "--timeout", 60, code=10)
    assert done.stdout == "c steps 1\ns SATISFIABLE\nv 1 2 0\n"
    assert "p cnf 3 4\n" in hybrid("solve", "cnf/no.cnf", "--core", code=20).stdout
    hybrid("solve", "cnf/no.cnf", "--core", "core.cnf", code=20)
    assert "p cnf 3 4\n" in (tmp_path / "core.cnf").read_text()


def test_doctor_and_the_environment(hybrid, native, prolog, tmp_path):
    shown = hybrid("doctor", HYBRID_BRIDGE=prolog.name).stdout
    assert all(f"{name:<8}works" in shown for name in ("python", "native", "prolog")) and prolog.name in shown
    shown = hybrid("doctor", HYBRID_CFLAGS="--no-such-flag", HYBRID_CACHE_DIR=tmp_path / "own").stdout
    assert "native  does not work" in shown and str(tmp_path / "own") in shown


def test_a_missing_compiler(python):
    program = """if True:
        from hybrid import EngineUnavailableError, Handler
        handler = Handler.load("rules.chr")
        try:
            handler.store("native")
        except EngineUnavailableError:
            print(handler.store().engine, handler.why_not_native())
    """
    assert python("-c", program, CC="no-such-compiler").stdout.startswith("python no C compiler")


def test_make_installs_nothing_if_told_not_to(tmp_path):
    """No package manager is within reach, so an attempt shows only as a complaint."""
    (tmp_path / "dirname").symlink_to(shutil.which("dirname"))
    command = ["/bin/sh", Path(__file__).parents[3] / "scripts" / "install-prolog.sh"]

    def complaint(**variables):
        return subprocess.run(command, env={"PATH": str(tmp_path), **variables}, capture_output=True).stderr

    assert complaint() and not complaint(HYBRID_NO_INSTALL="1")


def test_a_sweep_and_its_report(compare, tmp_path):
    options = ["--instances", "cnf", "--only", "n*", "--engines", "auto,python", "--strategies", "cbt,learn"]
    options += ["--timeout", 60, "--repeat", 2, "--jobs", 2, "--out", "report", "--json", "alone.json"]
    first = compare(*options)
    assert "Cross-validation passed" in first.stdout
    assert {path.name for path in (tmp_path / "report").iterdir()} >= {
        *("report.html", "results.json", "runs.jsonl"),
        *(f"table{number}.{suffix}" for number in (1, 2) for suffix in ("md", "tex", "csv")),
        *(f"{chart}.{suffix}" for chart in ("steps", "runtime") for suffix in ("svg", "png", "pdf")),
    }
    record = json.loads((tmp_path / "alone.json").read_text())
    assert record == json.loads((tmp_path / "report" / "results.json").read_text())
    assert {(run["instance"], run["status"], len(run["samples"])) for run in record["runs"]} == {
        ("no", "unsat", 2)
    }
    assert compare(*options, "--resume").stdout == first.stdout


def test_where_the_instances_come_from(compare):
    options = "--engines", "python", "--strategies", "cbj"
    assert "generated" in compare("--quick", *options).stdout
    assert "Instances: cnf" in compare("--only", "yes", *options, HYBRID_AIM_DIR="cnf").stdout
    compare("--instances", "missing", code=1)
    compare("--engines", "unknown", code=2)


def test_a_sweep_on_a_cluster(compare, tmp_path):
    contact, started = tmp_path / "scheduler.json", []

    def start(program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", f"--scheduler-file={contact}"]
        command += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0", *arguments]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
        started.append(subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port=0")
        deadline = time.monotonic() + 60
        while not (contact.exists() and contact.read_text().rstrip().endswith("}")):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        start("worker", "--nthreads=1", "--no-nanny")
        options = "--instances", "cnf", "--engines", "python", "--strategies", "cbj"
        done = compare(*options, "--scheduler", json.loads(contact.read_text())["address"])
    finally:
        for process in started:
            process.kill()
            process.wait()
    assert "passed on 2 of 2 runs" in done.stdout


def test_the_benchmarks(python):
    options = "--offline", "--quick", "--only", "gcd", "--engines", "python"
    assert "gcd" in python("-m", "experiments.bench", *options).stdout
