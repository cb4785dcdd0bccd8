"""Keeps every test in this folder away from the network and from the user's cache of instances."""

import hashlib
import io
import json
import tarfile
import threading
from functools import cache
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from experiments import compare, executor, instances, journal, satlib
from experiments.bench import __main__ as bench
from experiments.bench import harness, turns
from experiments.measuring import measure


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    """The real address is replaced by one that cannot be opened; only `mirror` puts a working one back.

    A test that starts the command as a process of its own is out of reach of this, and must pass --offline.
    """
    monkeypatch.setattr(satlib, "ARCHIVE_URL", "unopenable:aim.tar.gz")
    monkeypatch.setattr(instances, "cache_dir", lambda: tmp_path / "cache")
    monkeypatch.setattr(journal, "cache_dir", lambda: tmp_path / "cache")
    monkeypatch.delenv("HYBRID_AIM_DIR", raising=False)


class Mirror(HTTPServer):
    def __init__(self, monkeypatch):
        super().__init__(("127.0.0.1", 0), MirrorHandler)
        self.monkeypatch = monkeypatch
        self.body = None
        self.status, self.reply_headers = 200, {}
        self.requests = 0
        self.may_answer = threading.Event()
        self.may_answer.set()

    def publish(self, members):
        """Serve an archive of these (name or TarInfo, bytes) pairs, and expect its checksum."""
        archive = io.BytesIO()
        with tarfile.open(fileobj=archive, mode="w:gz") as tar:
            for name, content in members:
                member = tarfile.TarInfo(name) if isinstance(name, str) else name
                member.size = len(content)
                tar.addfile(member, io.BytesIO(content))
        self.body = archive.getvalue()
        self.monkeypatch.setattr(satlib, "ARCHIVE_SHA256", hashlib.sha256(self.body).hexdigest())

    def handle_error(self, *_):
        """Some tests hang up early."""


class MirrorHandler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.server.may_answer.wait()
        self.send_response(self.server.status if self.server.body else 404)
        for name, value in self.server.reply_headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(self.server.body or b"")

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(isolated, monkeypatch):
    """A server on loopback that stands in for SATLIB."""
    with Mirror(monkeypatch) as server:
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setattr(satlib, "ARCHIVE_URL", f"http://127.0.0.1:{server.server_port}/aim.tar.gz")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.may_answer.set()
        server.shutdown()


@pytest.fixture
def run_compare(capsys, tmp_path):
    """Run the command offline, and return its exit code, its output and its JSON."""

    def run(*arguments):
        record = tmp_path / "record.json"
        record.unlink(missing_ok=True)
        code = compare.main(["--offline", "--json", str(record), *map(str, arguments)])
        out, err = capsys.readouterr()
        written = json.loads(record.read_text()) if record.exists() else None
        return SimpleNamespace(code=code, out=out, err=err, json=written)

    return run


generate_aim_once = cache(instances.generate_aim)


@pytest.fixture
def run_bench(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr(instances, "generate_aim", generate_aim_once)

    def run(*arguments):
        record = tmp_path / "bench.json"
        code = bench.main(["--offline", "--repeat=1", "--json", str(record), *map(str, arguments)])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err, json=json.loads(record.read_text()))

    return run


@pytest.fixture
def run_once(monkeypatch):
    """The benchmarks do not repeat their short runs."""
    monkeypatch.setattr(harness, "_SHORT_RUNS", 1)


@pytest.fixture
def same_process(run_once, monkeypatch):
    monkeypatch.setattr(turns, "in_process", turns.pieces_of)


@pytest.fixture
def made_up_samples(same_process, monkeypatch):
    """Call it with a function from a benchmark's entry to the sample that stands in for running it."""

    def make_up(sample_of):
        monkeypatch.setattr(harness.Entry, "task_in", lambda entry, _round: lambda: sample_of(entry))

    return make_up


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "yes.cnf").write_text("p cnf 2 3\n1 2 0\n1 -2 0\n-1 2 0\n")
    (tmp_path / "no.cnf").write_text("p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n")
    return tmp_path


@pytest.fixture
def in_process(monkeypatch):
    """Spares the start-up of a process for each run. Call it to tamper with the outcomes."""

    def tamper(change):
        monkeypatch.setattr(executor, "execute", lambda run, _unwanted: change(run, measure(run)))

    monkeypatch.setattr(compare, "usable_cores", lambda: 1)
    tamper(lambda _run, outcome: outcome)
    return tamper
