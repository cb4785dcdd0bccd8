"""A real scheduler and real workers on loopback. Each worker has a folder and a cache of its own."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from itertools import islice
from pathlib import Path
from types import SimpleNamespace

import pytest
from sweep_helpers import busy_seconds_by_process, linux_only, pigeonhole, wait_until

import hybrid
from experiments import cluster, cluster_versions, compare
from hybrid.sat.dimacs import format_dimacs

pytestmark = linux_only
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
RESTFUL = {  # or Dask's idle processes keep a core busy with watching themselves
    "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__INTERVAL": "60s",
    "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "1s",
    "DASK_DISTRIBUTED__WORKER__MEMORY__MONITOR_INTERVAL": "60s",
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "OPENBLAS_NUM_THREADS": "1",
}


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    root = tmp_path_factory.mktemp("cluster").resolve()
    # Workers refuse a sweep from other code, so an edit to the checkout must reach neither side.
    for package in (Path(module.__file__).parent for module in (compare, hybrid)):
        shutil.copytree(package, root / "code" / package.name)
    environment = {
        **os.environ,
        "PYTHONPATH": str(root / "code"),
        "HYBRID_CACHE_DIR": "cache",
        "DASK_TEMPORARY_DIRECTORY": ".",
        **RESTFUL,
    }
    with ExitStack() as stack:

        def start(name, program, *arguments, **settings):
            (root / name).mkdir()
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments]
            command += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=root / name, env=environment | settings, **QUIET)
            )
            stack.callback(process.kill)
            return SimpleNamespace(process=process, folder=str(root / name))

        contact = root / "scheduler.json"
        start("scheduler", "scheduler", "--port=0", f"--scheduler-file={contact}")
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]

        def join(name, **settings):
            return start(name, "worker", address, "--nthreads=1", "--no-nanny", **settings)

        workers = [join("one"), join("two")]
        with cluster.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield SimpleNamespace(
                address=address, workers=workers, environment=environment, join=join, root=root, client=client
            )


def runs_of(worker):
    """The CPU time of each run that the worker has going, by its process."""
    found = busy_seconds_by_process(worker.folder)
    return {pid: seconds for pid, seconds in found.items() if pid != worker.process.pid}


@pytest.fixture
def start_sweep(dask, folder):
    command = [sys.executable, "-m", "experiments.compare", "--offline", "--instances", folder]
    command += ["--engines=python", "--scheduler", dask.address]
    with ExitStack() as stack:

        def start(*arguments):
            sweep = subprocess.Popen(
                [*command, *arguments],
                cwd=folder,
                env=dask.environment,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                text=True,
            )
            stack.callback(stack.enter_context(sweep).kill)
            return sweep

        yield start


@pytest.fixture
def pause():
    """Stops a process until the test ends."""
    paused = []

    def stop(pid):
        paused.append(pid)
        os.kill(pid, signal.SIGSTOP)

    yield stop
    for pid in paused:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGCONT)


def test_a_worker_with_other_code_is_refused(dask, run_compare, folder, monkeypatch):
    monkeypatch.setattr(cluster, "source_digest", lambda: "edited")
    done = run_compare("--instances", folder, "--scheduler", dask.address)
    assert (done.code, done.out) == (1, "")
    assert "version of hybrid-chr differs" in done.err


def test_a_scheduler_of_another_release_is_named(dask, run_compare, folder, monkeypatch):
    ours = cluster.get_versions()
    ours["packages"]["distributed"] = "1.0"
    monkeypatch.setattr(cluster_versions, "get_versions", lambda: ours)
    done = run_compare("--instances", folder, "--scheduler", dask.address)
    assert done.code == 0
    assert "versions do not match: the scheduler has distributed 2" in done.err
    assert "but this machine has distributed 1.0" in done.err

    def refuse(*_, **__):
        raise TypeError("unknown argument")

    monkeypatch.setattr(cluster, "Client", refuse)
    done = run_compare("--instances", folder, "--scheduler", dask.address)
    assert done.code == 1 and done.err.endswith("but this machine has distributed 1.0\n")


def test_a_worker_lost_in_the_first_survey_is_no_error(dask, start_sweep, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\nif sys.orig_argv[-1].endswith('worker.py'):\n    os.kill(os.getppid(), 9)"
    )
    doomed = dask.join("doomed", PYTHONPATH=f"{tmp_path}:{dask.root / 'code'}")
    dask.client.wait_for_workers(3, timeout=60)
    sweep = start_sweep("--strategies=cbt")
    _, errors = sweep.communicate(timeout=120)
    assert (sweep.returncode, doomed.process.poll()) == (0, -9), errors


def test_late_workers_take_part_only_if_they_fit(dask, start_sweep, folder, pause):
    """The first two workers are kept busy, so the last run waits for a late one."""
    for name in ("no", "no2", "no3"):
        (folder / f"{name}.cnf").write_text(format_dimacs(pigeonhole(12)))
    edited = shutil.copytree(dask.root / "code", dask.root / "edited-code")
    (edited / "hybrid" / "new.py").touch()
    (release := dask.root / "old-dask" / "dask-1.0.dist-info").mkdir(parents=True)
    (release / "METADATA").write_text("Name: dask\nVersion: 1.0\n")
    sweep = start_sweep("--only=no*", "--strategies=cbt", "--timeout=300")
    wait_until(lambda: sum(map(len, dask.client.processing().values())) == 2)
    wait_until(lambda: all(map(runs_of, dask.workers)))
    for worker in dask.workers:
        for pid in runs_of(worker):
            pause(pid)  # they need only stay, and would take both cores
    late = [
        dask.join("edited", PYTHONPATH=str(edited)),
        dask.join("old", PYTHONPATH=f"{release.parent}:{dask.root / 'code'}"),
    ]
    left_out = "".join(islice((line for line in sweep.stderr if "is left out" in line), 2))
    assert "version of hybrid-chr differs" in left_out and "do not match: it has dask 1.0" in left_out
    late.append(dask.join("fit"))
    wait_until(lambda: (sum(map(len, dask.client.processing().values())) == 3) and runs_of(late[-1]))
    assert sweep.poll() is None and not any(map(runs_of, late[:2]))
    sweep.kill()
    wait_until(lambda: not any(map(runs_of, [*dask.workers, *late])))
    for worker in late:
        worker.process.kill()
    wait_until(lambda: len(dask.client.nthreads()) == 2)


def test_a_killed_sweep_leaves_no_run_on_the_cluster(dask, start_sweep, folder):
    (folder / "no.cnf").write_text(format_dimacs(pigeonhole(12)))
    sweep = start_sweep("--only=no", "--strategies=cbt", "--timeout=300")
    wait_until(lambda: any(seconds > 0.6 for worker in dask.workers for seconds in runs_of(worker).values()))
    sweep.kill()
    wait_until(lambda: not any(map(runs_of, dask.workers)))


def test_killing_a_worker_in_mid_sweep_changes_no_step(dask, start_sweep, folder, run_compare, in_process):
    (folder / "no.cnf").write_text(format_dimacs(pigeonhole(4)))
    sweep = start_sweep("--out", folder / "out")
    victim = dask.workers[0]
    saved = folder / "out" / "runs.jsonl"
    wait_until(lambda: saved.exists() and saved.read_text().count("\n") > 1 and runs_of(victim))
    victim.process.kill()
    _, errors = sweep.communicate(timeout=120)
    assert sweep.returncode == 0, errors
    remote = json.loads(saved.with_name("results.json").read_text())
    local = run_compare("--instances", folder, "--engines=python").json
    assert len(steps(remote)) == 8 and steps(remote) == steps(local)
    assert remote["machines"] == local["machines"]


def steps(record):
    return [(run["instance"], run["strategy"], run["status"], run["steps"]) for run in record["runs"]]


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{port}", "nonsense://127.0.0.1:{port}", " "])
def test_an_address_without_a_scheduler_gives_one_message(run_compare, folder, monkeypatch, address):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = run_compare("--instances", folder, "--scheduler", address.format(port=deaf.getsockname()[1]))
    assert (done.code, done.err.count("\n")) == (1, 1)
    assert "scheduler" in done.err


def test_without_dask_the_message_says_how_to_get_it(run_compare, folder, monkeypatch):
    monkeypatch.setattr(compare, "find_spec", lambda _: None)
    assert ".[cluster]" in run_compare("--instances", folder, "--scheduler", "unused").err
