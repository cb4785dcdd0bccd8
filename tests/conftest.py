"""Fixtures for every test folder. Shared helper modules live in tests/support, which is on the path."""

import functools
import gc
import os
import signal
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import quick_builds
import quick_prolog

from hybrid.native_engine import engine as native_engine
from hybrid.python_engine import module
from hybrid.python_engine.interpreter import executor

ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000  # Python's own 700 have it walk all that the tests keep, very often


def pytest_configure(config):
    """Give the whole run one cache that is not the user's. Parallel workers and subprocesses inherit it."""
    # A background job inherits an ignored Ctrl-C and hands it down, so a test that sends one would hang.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    config.addinivalue_line("markers", "optimised: compile the handlers that it makes up with the real flags")
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    module.compile = executor.compile = functools.lru_cache(2048)(compile)  # many handlers have the same code
    if hasattr(config, "workerinput"):
        return
    cache = tempfile.TemporaryDirectory(prefix="hybrid-test-cache-")
    config.add_cleanup(cache.cleanup)
    os.environ["HYBRID_CACHE_DIR"] = cache.name
    quick_builds.put_compiler_on_path(Path(cache.name, "compiler"))
    if config.getoption("numprocesses", None):  # a run that is long enough to gain
        with ThreadPoolExecutor(1) as pool:
            settings = pool.submit(quick_prolog.precompile_chr, Path(cache.name, "prolog"))
            why_native_is_missing()  # compiles the runtime, or each worker would
        os.environ.update(settings.result())


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(autouse=True)
def throw_away_handlers(request):
    with pytest.MonkeyPatch.context() as patch:
        is_optimised = request.node.get_closest_marker("optimised")
        emitter = quick_builds.OptimisingEmitter if is_optimised else quick_builds.QuickEmitter
        patch.setattr(native_engine, "CEmitter", emitter)
        yield


def missing(reason):
    """Skip for want of a tool, except in CI, where a skip would hide that nothing was tested."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


@pytest.fixture
def no_gc_callbacks():
    """Hypothesis leaves a callback in the collector, and Python discards an interrupt that lands in one."""
    callbacks, gc.callbacks[:] = gc.callbacks[:], []
    yield
    gc.callbacks[:] = callbacks


@functools.cache
def why_native_is_missing():
    from hybrid import Handler
    from hybrid.errors import EngineUnavailableError

    try:
        Handler.parse(":- chr_constraint probe/1.\nprobe(0) <=> true.\n").store(engine="native")
    except EngineUnavailableError as error:
        return str(error)
    return None


@pytest.fixture(scope="session")
def native():
    """For tests that need the native engine."""
    if reason := why_native_is_missing():
        missing(reason)
    return "native"


@pytest.fixture(params=["python", "native"])
def engine(request):
    """The name of each adaptive engine in turn."""
    if request.param == "native":
        request.getfixturevalue("native")
    return request.param


@pytest.fixture(params=["both engines"])  # .ci/sanitizers selects by that name
def engines(request):
    """For tests that run the engines side by side, and still check `python` where there is no other."""
    if why_native_is_missing() and os.environ.get("CI") != "true":
        return ["python"]
    return ["python", request.getfixturevalue("native")]


@pytest.fixture(scope="session")
def prolog():
    """For tests that need SWI-Prolog. Its value is the bridge's status."""
    from hybrid import bridge

    status = bridge.status()
    if not status.available:
        missing(str(status))
    return status


@pytest.fixture(scope="session")
def swi_examples(prolog):
    """The folder of the example handlers that come with SWI-Prolog's manual."""
    shown = subprocess.run(["swipl", "--home"], capture_output=True, text=True, check=True)
    for home in (shown.stdout.strip(), "/usr/share/swi-prolog"):
        if (folder := Path(home, "doc/packages/examples/chr")).is_dir():
            return folder
    missing("SWI-Prolog's examples are missing: install its documentation (Debian: swi-prolog-doc)")


@pytest.fixture(scope="session")
def aim_dir():
    """The folder of the real AIM instances."""
    if not (folder := os.environ.get("HYBRID_AIM_DIR")):
        pytest.skip("set HYBRID_AIM_DIR to the folder of SATLIB's AIM instances")
    return Path(folder)
