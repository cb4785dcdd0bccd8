"""Running out of memory is an ordinary error. A test that really runs out has a process of its own."""

import subprocess
import sys
import weakref
from dataclasses import dataclass
from pathlib import Path

import failing_allocations
import pytest
from sample_sizes import IS_THOROUGH

from hybrid import HybridError, Search
from hybrid.builtins import writing
from hybrid.python_engine import transactions
from hybrid.rules import Rules, function, prolog, variables
from hybrid.store.store import engine_of

SCRIPTS = [
    "clauses clauses_without_labels",
    "search_cbt search_dbt search_pdb search_learn live",
    "large_class swept_lists leq_nested repeated_equations ground_paths history",
]
UNDER_A_CAP = r"""
import resource, sys
from hybrid import Handler
store = Handler.parse('''
:- chr_constraint ok/1, stop/0, grow/1, nest/1.
stop \\ grow(_) <=> true.
grow(N) ==> M is N + 1, grow(M).
nest(X) <=> nest(f(X, _)), ok(X).
''').store(sys.argv[1])
store.add("stop", by="stop")
store.add("grow", 0)
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + (40 << 20),) * 2)
for call in lambda: store.delete("stop"), lambda: store.add("nest", 0, by="n"), lambda: store.add("nest", 0):
    try:
        call()
    except MemoryError:
        pass
    for number in range(5000):  # the memory is there again
        store.add("ok", number, by="ok")
    store.delete("ok")
    print(store.constraints(), *store.labels())
"""
needs_linux = pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="caps memory as Linux does")


@pytest.mark.parametrize("names", SCRIPTS)
def test_the_nth_allocation_fails_for_every_n(engine, native, names):
    command = [sys.executable, failing_allocations.__file__, engine, "1", *names.split()]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr[-5000:]
    raised = {name: min(map(int, counts)) for name, *counts in map(str.split, done.stdout.splitlines())}
    assert set(raised) == set(names.split()) and min(raised.values()) > (50 if IS_THOROUGH else 3)


@needs_linux
def test_a_store_stays_usable_under_a_cap(engine):
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, engine], capture_output=True, text=True, timeout=120
    )
    assert done.stdout == "[stop] stop\n" * 3, done.stderr[-5000:]


@needs_linux
@pytest.mark.parametrize("mebibytes", [20, 45])
def test_a_command_prints_one_line(engine, tmp_path, mebibytes):
    (tmp_path / "h.chr").write_text(":- chr_constraint g/1.\ng(N) ==> M is N + 1, g(M).\n")
    script = f"""
import resource, sys
from hybrid import Handler
from hybrid.cli import main, run
Handler.load("h.chr").store("{engine}")
print(file=sys.stderr)
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + ({mebibytes} << 20),) * 2)
sys.exit(main.main(["run", "h.chr", "--engine", "{engine}", "-q", "g(0)"]))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 1 and ("\n" + done.stderr).endswith("\n\nerror: out of memory\n"), done.stderr


def run_out():
    raise MemoryError


def run_out_while_unwinding():
    """As Python does when it has no memory for a traceback."""
    try:
        run_out()
    finally:
        run_out()


def lose_the_error():
    raise SystemError("error return without exception set")


@dataclass(frozen=True)
class Token:
    number: int


def growing_store(engine, fail):
    """`grow(X, 0, _)` makes constraints that watch X, wait on the agenda and hold a token, and then fails."""
    tokens = weakref.WeakSet()

    @function
    def new_token(number):
        tokens.add(token := Token(number) if number < 200 else fail())
        return token

    rules = Rules()
    grow, done = rules.constraint("grow", 3), rules.constraint("done", 0)
    X, N, M, T = variables("X N M T")
    rules.rule(remove=grow("end", N, T))
    rules.rule(keep=grow(X, N, T), when=N >= 0, then=[prolog.is_(M, N + 1), grow(X, M, new_token(M)), done()])
    return rules.handler().store(engine), tokens


@pytest.mark.parametrize("fail", [run_out, run_out_while_unwinding])
@pytest.mark.parametrize(("older", "by"), [(0, None), (0, "new"), (500, None)])
def test_the_memory_is_back_while_the_caller_still_holds_the_error(engine, fail, older, by):
    store, tokens = growing_store(engine, fail)
    x = store.var("X")
    for _ in range(older):
        store.add("grow", x, -1, 0)
    with pytest.raises(MemoryError) as held:
        store.add("grow", x, 0, 0, by=by)
    assert (len(tokens), len(store.constraints())) == (0, older), held
    store.equal(x, "end")
    assert store.constraints() == []


def test_a_memory_error_that_python_has_lost_counts_as_one():
    store, tokens = growing_store("python", lose_the_error)
    with pytest.raises(MemoryError):
        store.add("grow", store.var("X"), 0, 0)
    assert (len(tokens), store.constraints()) == (0, [])


def test_the_memory_is_back_once_the_next_call_has_finished_the_undoing(monkeypatch):
    store, tokens = growing_store("python", run_out)
    with monkeypatch.context() as patch, pytest.raises(MemoryError):
        patch.setattr(transactions, "undo", lambda *_: run_out())
        store.add("grow", store.var("X"), 0, 0)
    assert len(tokens) == 199
    assert (store.constraints(), len(tokens)) == ([], 0)


def test_a_search_that_has_no_memory_to_end_leaves_that_to_the_next_call(new_store):
    store = new_store("leq")
    x = store.var("X")
    delete, failures = store.delete, [MemoryError] * 2

    def delete_unless_full(*labels):
        if failures:
            raise failures.pop()
        delete(*labels)

    store.delete = delete_unless_full
    with pytest.raises(MemoryError):
        Search(store, [x]).solve()
    with pytest.raises(MemoryError):
        store.is_bound(x)
    assert (store.value(x), store.labels()) == (x, set())


def test_a_solution_is_kept_whole_or_not_at_all(new_store):
    store = new_store("leq")
    x, y = store.vars("X Y")
    equal = store.equal

    def equal_unless_full(variable, value, by):
        if (variable, by) == (y, "kept"):
            raise MemoryError
        equal(variable, value, by)

    store.equal = equal_unless_full
    with pytest.raises(MemoryError):
        Search(store, [x, y]).solve(keep="kept")
    assert (store.value(x), store.labels()) == (x, set())


def test_a_store_that_cannot_be_put_right_says_so_for_good(new_store, monkeypatch):
    def no_memory(*_):
        raise MemoryError

    store = new_store("leq")
    x = store.var("X")
    monkeypatch.setattr(writing, "partial", lambda *_: no_memory)  # what ends a capture of output
    with pytest.raises(MemoryError):
        store.run("with_output_to(string(_), fail) ; true")
    calls = store.is_consistent, store.constraints, lambda: store.value(x), lambda: store.add("leq", 1, 2)
    error, words = (HybridError, "damaged") if engine_of(store).name == "native" else (MemoryError, None)
    for call in calls * 2:
        with pytest.raises(error, match=words):
            call()
