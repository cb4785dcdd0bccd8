import json
import math
import signal
import subprocess
import sys

import pytest
from sweep_helpers import heed_ctrl_c, pigeonhole, wait_until

from experiments import journal, sweep
from experiments.runs import Outcome
from hybrid.sat.dimacs import format_dimacs


@pytest.fixture
def executed(in_process):
    """The runs that were really performed."""
    seen = []
    in_process(lambda run, outcome: seen.append((run.instance.name, run.strategy)) or outcome)
    return seen


@pytest.fixture
def saved(folder):
    return folder / "out" / "runs.jsonl"


@pytest.fixture
def run_sweep(run_compare, folder, saved, monkeypatch):
    monkeypatch.setattr("experiments.compare.write_report", lambda *_: "left out")
    arguments = ["--instances", folder, "--engines=python", "--strategies=cbt,cbj"]
    return lambda *more, out=True: run_compare(*arguments, *(["--out", saved.parent] if out else []), *more)


def keep_runs(saved, count, tail=""):
    saved.write_text("".join(saved.read_text().splitlines(keepends=True)[: 1 + count]) + tail)


@pytest.mark.parametrize("out", [True, False])
def test_a_finished_sweep_is_shown_again_without_running(run_sweep, executed, out):
    first = run_sweep(out=out)
    again = run_sweep("--resume", "--jobs=2", out=out)
    assert len(executed) == 4
    assert (again.code, again.out, again.json) == (0, first.out, first.json)


def test_only_the_missing_runs_are_done(run_sweep, executed, saved):
    run_sweep()
    keep_runs(saved, 2, tail='{"instance": "yes", "eng')
    done = run_sweep("--resume")
    assert sorted(executed[4:]) == sorted(executed[2:4])
    assert "runs.jsonl:4: damaged line" in done.err and "passed on 4 of 4" in done.out
    assert "4 of 4 runs are done" in run_sweep("--resume").err


@pytest.mark.parametrize(
    "damage",
    [
        {"status": "fine"},
        {"steps": None},
        {"steps": math.inf},
        {"seconds": "x"},
        {"seconds": math.nan},
        {"seconds": -1},
        {"machine": 3},
    ],
)
def test_a_damaged_run_is_not_believed(run_sweep, executed, saved, damage):
    run_sweep()
    keep_runs(saved, 3, tail=json.dumps(json.loads(saved.read_text().splitlines()[4]) | damage))
    assert run_sweep("--resume").code == 0
    assert executed[4:] == [executed[3]]


@pytest.mark.parametrize(("status", "after"), [("timeout", "timeout"), ("crashed", "sat"), ("killed", "sat")])
def test_a_failed_run_is_tried_again_and_a_timeout_is_not(run_sweep, in_process, status, after):
    in_process(lambda _run, _outcome: Outcome(status))
    run_sweep("--only=yes")
    in_process(lambda _run, outcome: outcome)
    assert {run["status"] for run in run_sweep("--only=yes", "--resume").json["runs"]} == {after}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("--timeout=5", "--timeout none, not 5"),
        ("--repeat=2", "--repeat 1, not 2"),
        ("--strategies=cbt", "--strategies cbj,cbt, not cbt"),
        ("--only=yes", "'no' is no longer selected"),
        ({"yes.cnf": "p cnf 2 3\n1 1 2 0\n1 -2 0\n-1 2 0\n"}, "'yes' has changed"),
        ({"more.cnf": "p cnf 1 1\n1 0\n"}, "'more' is new"),
        ({"out/runs.jsonl": "[]\n{}\n"}, "runs.jsonl:1: these are not the settings"),
    ],
)
def test_other_inputs_or_settings_are_refused(run_sweep, executed, folder, saved, change, cause):
    run_sweep()
    files, flags = (change, []) if isinstance(change, dict) else ({}, [change])
    for name, text in files.items():
        (folder / name).write_text(text)
    before = saved.read_bytes()
    done = run_sweep("--resume", *flags)
    assert (done.code, done.out, len(executed), saved.read_bytes()) == (1, "", 4, before)
    assert cause in done.err


def test_runs_of_other_code_are_refused(run_sweep, executed, monkeypatch):
    run_sweep()
    monkeypatch.setattr(sweep, "source_digest", lambda: "edited")
    assert "another version of hybrid-chr" in run_sweep("--resume").err


def test_forgetting_resume_loses_nothing(run_sweep, executed, saved):
    run_sweep()
    keep_runs(saved, 2)
    before = saved.read_text()
    assert "runs.1.jsonl" in run_sweep().err
    run_sweep()
    assert saved.with_name("runs.1.jsonl").read_text() == before
    assert len(executed) == 12


def test_two_sweeps_cannot_share_a_folder(run_sweep, executed, saved):
    with journal.open_journal(sweep.Sweep([], [], []), saved.parent, resume=False):
        done = run_sweep()
    assert (done.code, executed) == (1, [])
    assert "another sweep" in done.err


def test_a_cache_that_cannot_be_written_only_warns(run_sweep, executed, folder):
    (folder / "cache").write_text("a file")
    done = run_sweep(out=False)
    assert done.code == 0 and "not being saved" in done.err


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_run_is_saved_before_the_sweep_is_stopped(run_sweep, folder, saved, monkeypatch, how):
    (folder / "no.cnf").write_text(format_dimacs(pigeonhole(12)))
    sweep.source_digest.cache_clear()  # in case the checkout was edited since the tests began
    flags = ["--strategies=cbt", "--timeout=100"]
    command = [sys.executable, "-m", "experiments.compare", "--offline", "--instances", folder, "--jobs=2"]
    command += ["--engines=python", "--out", saved.parent, *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c) as process:
        try:
            wait_until(lambda: saved.exists() and saved.read_text().count("\n") == 2)
            process.send_signal(how)
            _, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    assert ("1 of 2 runs are saved" in errors) == (how == signal.SIGINT)
    monkeypatch.setattr("experiments.executor.execute", lambda *_: Outcome("timeout"))
    done = run_sweep("--resume", *flags)
    assert [(run["instance"], run["status"]) for run in done.json["runs"]] == [
        ("no", "timeout"),
        ("yes", "sat"),
    ]
