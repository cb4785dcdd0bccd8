"""A real scheduler and real workers on loopback. Each worker has a folder and a cache of its own."""

import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest
from sweep_helpers import busy_seconds_by_process, linux_only, pigeonhole, wait_until

import hybrid
from experiments import cluster, compare
from hybrid.sat.dimacs import format_dimacs

pytestmark = linux_only
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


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
    }
    with ExitStack() as stack:

        def start(name, program, *arguments):
            (root / name).mkdir()
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments]
            command += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=root / name, env=environment, **QUIET)
            )
            stack.callback(process.kill)
            return SimpleNamespace(process=process, folder=str(root / name))

        contact = root / "scheduler.json"
        start("scheduler", "scheduler", "--port=0", f"--scheduler-file={contact}")
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        workers = [start(name, "worker", address, "--nthreads=1", "--no-nanny") for name in ("one", "two")]
        with cluster.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield SimpleNamespace(address=address, workers=workers, environment=environment)


def runs_of(worker):
    """The CPU time of each run that the worker has going."""
    return [
        seconds
        for pid, seconds in busy_seconds_by_process(worker.folder).items()
        if pid != worker.process.pid
    ]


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


def test_a_worker_with_other_code_is_refused(dask, run_compare, folder, monkeypatch):
    monkeypatch.setattr(cluster, "source_digest", lambda: "edited")
    done = run_compare("--instances", folder, "--scheduler", dask.address)
    assert (done.code, done.out) == (1, "")
    assert "version of hybrid-chr differs" in done.err


def test_a_killed_sweep_leaves_no_run_on_the_cluster(dask, start_sweep, folder):
    (folder / "no.cnf").write_text(format_dimacs(pigeonhole(12)))
    sweep = start_sweep("--only=no", "--strategies=cbt", "--timeout=300")
    wait_until(lambda: any(seconds > 0.6 for worker in dask.workers for seconds in runs_of(worker)))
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
