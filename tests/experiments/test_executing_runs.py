import signal
import subprocess
import sys

import pytest
from sweep_helpers import busy_seconds_by_process, heed_ctrl_c, linux_only, pigeonhole, wait_until

from experiments import executor, process
from experiments.executor import LocalSite, execute
from experiments.paper import PaperRow
from experiments.runs import Instance, Run
from experiments.sweep import Sweep, longest_first
from hybrid.sat.dimacs import format_dimacs
from hybrid.sat.formula import Formula

EASY = Formula(2, ((1, 2), (1, -2), (-1, 2)))


def use_worker(monkeypatch, script):
    prelude = "import os, pickle, sys, time; (run,) = pickle.load(sys.stdin.buffer).args\n"
    monkeypatch.setattr(process, "WORKER_COMMAND", (sys.executable, "-P", "-c", prelude + script))


def test_the_longest_runs_start_first():
    short, long = (Instance(str(n), EASY, paper=PaperRow("", {"cbt": n, "cbj": 1})) for n in (30, 10**6))
    runs = longest_first(Sweep([short, long], ["native", "prolog"], ["cbj", "cbt"]).runs())
    assert [(run.instance, run.solver) for run in runs[:3]] == [
        (long, "cbt on prolog"),
        (long, "cbt on native"),
        (short, "cbt on prolog"),
    ]
    assert len(runs) == 6


def test_a_run_reports_its_own_memory_and_not_its_parents():
    ballast = b"x" * (200 * 2**20)
    outcome = execute(Run(Instance("easy", EASY), "python", "cbt"))
    assert (outcome.status, outcome.steps, outcome.model) == ("sat", 1, (1, 1))
    assert 2**20 < outcome.peak_bytes < len(ballast)


def test_a_run_stops_at_its_time_limit():
    outcome = execute(Run(Instance("hard", pigeonhole(12)), "python", "cbt", timeout=0.2))
    assert (outcome.status, outcome.detail) == ("timeout", None)


def test_a_run_that_hangs_is_ended(monkeypatch):
    use_worker(monkeypatch, "time.sleep(600)")
    monkeypatch.setattr(executor, "GRACE_SECONDS", 0)
    assert execute(Run(Instance("easy", EASY), "python", "cbt", timeout=0.1)).status == "timeout"


def test_a_run_that_dies_does_not_stop_the_others(monkeypatch):
    scripts = {
        "raise ValueError('boom')": ("crashed", "ValueError: boom"),
        "os.kill(os.getpid(), 9)": ("killed", f"signal 9 ({signal.strsignal(9)})"),
        "os._exit(0)": ("crashed", "exit code 0, no result"),
        "from experiments.runs import *; pickle.dump(Outcome('unsat'), sys.stdout.buffer)": ("unsat", None),
    }
    use_worker(monkeypatch, "exec(run.instance.name)")
    ended = LocalSite(["python"], ["cbt"], jobs=2).execute_all(
        [Run(Instance(script, EASY), "python", "cbt") for script in scripts]
    )
    assert {run.instance.name: (outcome.status, outcome.detail) for run, outcome in ended} == scripts


@linux_only
@pytest.mark.parametrize(
    ("engine_name", "how"), [("python", "SIGINT"), ("python", "SIGKILL"), ("prolog", "SIGINT")]
)
def test_an_interrupted_sweep_leaves_no_process(request, tmp_path, engine_name, how):
    if engine_name == "prolog":
        request.getfixturevalue("prolog")
    (tmp_path / "hard.cnf").write_text(format_dimacs(pigeonhole(12)))
    command = [sys.executable, "-m", "experiments.compare", "--offline", "--instances", "."]
    command += ["--engines", engine_name, "--jobs", "2", "--timeout", "100"]
    folder = str(tmp_path.resolve())
    with subprocess.Popen(
        command,
        cwd=folder,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=heed_ctrl_c,
    ) as sweep:
        try:
            wait_until(
                lambda: any(t > 0.5 for pid, t in busy_seconds_by_process(folder).items() if pid != sweep.pid)
            )
            sweep.send_signal(signal.Signals[how])
            _, errors = sweep.communicate(timeout=60)
        finally:
            sweep.kill()
    wait_until(lambda: not busy_seconds_by_process(folder))
    assert sweep.returncode == (130 if how == "SIGINT" else -9)
    assert "Traceback" not in errors
