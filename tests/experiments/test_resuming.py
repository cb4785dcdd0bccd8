import json
import math
import os
import re
import signal
import subprocess
import sys
from dataclasses import replace

import pytest
from sweep_helpers import heed_ctrl_c, pigeonhole, wait_until

from experiments import journal, machine, sweep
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


@pytest.fixture
def upgrade(monkeypatch):
    def change_the_code():
        for module in journal, machine:
            monkeypatch.setattr(module, "source_digest", lambda: "upgraded")

    return change_the_code


def notes_in(output):
    return re.findall(r"\(code (\w+)\) made (.*?)\.(?: |$)", " ".join(output.split()))


@pytest.mark.parametrize("out", [True, False])
def test_a_finished_sweep_keeps_its_figures_under_other_code(run_sweep, executed, upgrade, out):
    first = run_sweep(out=out)
    upgrade()
    for _ in range(2):
        again = run_sweep("--resume", out=out)
        assert (again.code, again.out, again.json, len(executed)) == (0, first.out, first.json, 4)
        assert "Other code made 4 of them" in again.err


def test_the_output_says_which_code_made_which_runs(run_sweep, executed, saved, upgrade):
    first = run_sweep("--repeat=2")
    old = first.json["settings"]["source_digest"]
    saved.write_text(
        re.sub(r'{"instance": ("no".*"cbt"|.*"cbt", "repetition": 1).*\n', "", saved.read_text())
    )
    upgrade()
    done = run_sweep("--repeat=2", "--resume")
    assert (done.code, len(executed), done.json["settings"]) == (0, 11, first.json["settings"])
    assert notes_in(first.out) == []
    assert notes_in(done.out) == [
        (old[:8], "all of these runs"),
        ("upgraded", "3 of these 4 runs: no; yes (repetition 2 of cbt on python)"),
        (old[:8], "1 of these 4 runs: yes (repetition 1 of cbt on python)"),
    ]
    digests = [each["source_digest"] for each in done.json["machines"]]
    [mixed] = [run for run in done.json["runs"] if (run["instance"], run["strategy"]) == ("yes", "cbt")]
    assert [digests[sample["machine"]] for sample in mixed["samples"]] == [old, "upgraded"]


@pytest.mark.parametrize(("strategy", "mark", "code"), [("learn", "changed", 0), ("cbj", "DIFFER", 1)])
def test_only_the_papers_strategies_must_keep_their_steps(
    run_sweep, in_process, saved, upgrade, native, strategy, mark, code
):
    flags = "--only=yes", "--engines=native,python", f"--strategies={strategy}"
    run_sweep(*flags)
    keep_runs(saved, 1)
    upgrade()
    in_process(lambda _run, outcome: replace(outcome, steps=outcome.steps + 1))
    done = run_sweep(*flags, "--resume")
    assert done.code == code and re.search(f"^yes +{mark}", done.out, re.MULTILINE)


def test_the_latest_of_several_sweeps_in_the_cache_is_resumed(run_sweep, executed, folder):
    run_sweep(out=False)
    [latest] = (folder / "cache" / "sweeps").glob("*/runs.jsonl")
    header, run, *_ = latest.read_text().splitlines(keepends=True)
    for name, text, when in ("older", header + run, 1), ("empty", header, 2**31), ("foreign", "\0\n1", 2**31):
        (other := latest.parent.with_name(name) / "runs.jsonl").parent.mkdir()
        other.write_text(text)
        os.utime(other, (when, when))
    assert "4 of 4 runs are done" in run_sweep("--resume", out=False).err


def test_a_later_format_is_refused(run_sweep, executed, saved):
    run_sweep()
    saved.write_text(saved.read_text().replace('"version": 1', '"version": 2'))
    assert "version 2, which needs a later hybrid-chr" in run_sweep("--resume").err


@pytest.mark.parametrize("version", ['"1"', "0", "null"])
def test_a_damaged_version_is_not_taken_for_a_later_one(run_sweep, executed, saved, version):
    run_sweep()
    saved.write_text(saved.read_text().replace('"version": 1', f'"version": {version}'))
    assert "runs.jsonl:1: these are not the settings of a sweep" in run_sweep("--resume").err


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
