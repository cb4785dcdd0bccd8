"""`Handler.open`: a store whose inputs are kept in a file."""

import os
import random
import signal
import sqlite3
import subprocess
import sys
import time
import warnings
from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone
from datetime import time as clock
from decimal import Decimal
from enum import Enum, Flag, IntEnum
from fractions import Fraction
from typing import NamedTuple
from uuid import UUID
from zoneinfo import ZoneInfo, available_timezones

import killed_writer
import pytest
from interruptions import interrupt_after
from live_machine import as_after_a_kill
from sample_sizes import share_of
from store_helpers import shown

from hybrid import GoalError, Handler, HybridWarning, Search, StorageError, String, Term, UsageError

DECLARED = ":- chr_constraint p/1, q/1, differ/2, bad/1, positive/1, next/2.\n"
RULES = Handler.parse(f"""{DECLARED}
differ(X, X) <=> fail.
bad(X) <=> q(X), _ is 1 // 0.
positive(X) <=> X > 0 | q(X).
next(X, Y) <=> Y is X + 1.
""")
Colour = Enum("Colour", "RED GREEN")
Right = Flag("Right", "READ WRITE")
Level = IntEnum("Level", "LOW HIGH")


@dataclass(frozen=True, slots=True)
class Price:
    amount: Decimal
    currency: str = "EUR"


class Pair(NamedTuple):
    left: object
    right: object


@pytest.fixture
def path(tmp_path):
    return tmp_path / "it's a ?store#.db"


@pytest.fixture
def store(engine, path):
    with RULES.open(path, engine) as opened:
        yield opened


@pytest.fixture
def reopened(engine, path, tmp_path):
    """What another process would find if the store were killed now."""

    def reopen(rules=RULES):
        with rules.open(as_after_a_kill(path, tmp_path), engine) as copy:
            return copy

    return reopen


def test_values_come_back_exactly(store, reopened):
    zone = ZoneInfo("Europe/Berlin") if "Europe/Berlin" in available_timezones() else UTC
    values = [
        *(
            0,
            -(10**30),
            1.5,
            -0.0,
            float("inf"),
            "",
            "'; DROP TABLE inputs; --",
            "\0é\U0001f600",
            "\ud83d\ude00",
        ),
        *(None, (), (True, 1, ("a", 1.0)), frozenset({1}), b"\xff", 1j, range(1, 9, 2), Fraction(1, 3)),
        *(Decimal("1.50"), UUID(int=7), date(2026, 3, 1), timedelta(-1, 2, 3), clock(1, 2, tzinfo=UTC)),
        *(
            datetime(2026, 10, 25, 2, 30, tzinfo=zone, fold=1),
            datetime(2026, 1, 1, tzinfo=timezone(timedelta(hours=1), "X")),
        ),
        *(Colour.RED, Right.READ | Right.WRITE, Price(Decimal(1)), Pair(Level.LOW, (1,))),
        *(String("text"), Term("f", Term("g", 1), None), True),
    ]
    for value in values:
        store.add("p", [value], by=(value,))
    store.add("p", [Level.HIGH, False, Term("a"), float("nan")])
    again = reopened()
    for each in again, store:
        assert [*map(repr, (c.args for c in each.constraints()[-1:]))] == ["([2, 'false', 'a', nan],)"]
    assert repr([c.args for c in again.constraints()]) == repr([c.args for c in store.constraints()])
    assert again.labels() == store.labels()


def test_huge_deep_and_shared_terms(store, reopened):
    deep = shared = 7**9000
    for _ in range(20_000):
        deep = Term("s", [deep])
    for _ in range(100):
        shared = Term("f", shared, shared)
    store.add("p", deep)
    store.add("q", shared)
    again = reopened()
    assert again.find("p") == store.find("p") and Term("q", shared) in again


def test_labels_that_are_equal_are_one(store, reopened):
    store.add("p", 1, by=1)
    store.add("p", 2, by={1.0, "other"})
    store.add("p", 3, by="other")
    store.delete(Decimal(1))
    assert shown(reopened()) == ["p(3)"]
    store.delete("other")
    assert reopened().labels() == set()


def test_variables_are_found_by_name(store, reopened, path, engine):
    (a, _), unnamed = store.vars("A Unused"), store.var()
    store.equal(a, Term("f", unnamed), by="shape")
    store.add("p", unnamed)
    store.run("q(A), B = 2, _Hidden = 3", by="goal")
    assert store.variables()["A"] is a
    store.close()
    with RULES.open(path, engine) as again:
        named = again.variables()
        assert sorted(named) == ["A", "B", "Unused"] and again.value(named["B"]) == 2
        again.equal(named["A"], Term("f", 1))
        again.equal(again.var("B"), 5)
    last = reopened()
    assert (shown(last), last.value(last.variables()["B"])) == (["p(1)", "q(A)"], 5)


def test_new_rules_meet_the_old_inputs_in_order(store, reopened):
    for number in 3, 1, 2:
        store.add("p", number, by=number)
    assert shown(reopened(Handler.parse(f"{DECLARED}p(X) \\ p(Y) <=> X < Y | q(Y)."))) == [
        "p(1)",
        "q(2)",
        "q(3)",
    ]
    assert reopened().constraints() == store.constraints()


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        (":- chr_constraint q/1.", r"input 1, p\(1\) by 'one', nor 1 more: .* has no constraint p/1"),
        (f"{DECLARED}p(2) <=> _ is foo.", r"input 2, p\(2\): .*:2: type error"),
    ],
)
@pytest.mark.filterwarnings("ignore::hybrid.HybridWarning")
def test_rules_that_cannot_take_an_input_lose_nothing(store, path, rules, cause):
    store.add("p", 1, by="one")
    store.run("p(2)")
    store.close()
    with pytest.raises(StorageError, match=f"a \\?store#.db: cannot open .*{cause}"):
        Handler.parse(rules).open(path, "python")
    with RULES.open(path, "python") as again:
        assert shown(again) == ["p(1)", "p(2)"]


def test_a_call_that_raises_leaves_no_trace(store, reopened):
    store.run("p(X)", by="kept")
    made_by_a_rule = store.value(store.run("length(L, 1)", by="kept")["L"])

    @dataclass(frozen=True)
    class Local:
        pass

    for error, message, call in [
        (GoalError, "zero", lambda: store.add("bad", 1, by="no")),
        (UsageError, "cannot hold a object", lambda: store.add("p", 1, by=object())),
        (UsageError, r"cannot keep p\(<object.* by 'no'", lambda: store.add("p", object(), by="no")),
        (UsageError, "at the top of a module", lambda: store.equal(1, Local(), "no")),
        (UsageError, "does not come from this store's var", lambda: store.add("q", made_by_a_rule)),
        (UsageError, "hashable", lambda: store.delete("kept", [])),
    ]:
        with pytest.raises(error, match=message):
            call()
    for each in store, reopened():
        assert (shown(each), each.labels()) == (["p(X)"], {"kept"})


@pytest.mark.parametrize("strategy", ["cbj", "learn"])
def test_assumptions_and_assignments_are_never_written(store, reopened, path, strategy):
    x, y = store.vars("X Y")
    store.add("differ", x, y, by="rule")
    size = os.path.getsize(f"{path}-wal")
    search = Search(store, [x, y], strategy=strategy)
    with store.assuming() as what_if:
        what_if.add("p", object(), by="also")
        store.run("q(1)", by=what_if)
        for _ in search.solutions():
            assert (shown(reopened()), reopened().labels()) == (["differ(X,Y)"], {"rule"})
        with store.without("rule"):
            search.minimize(x, lambda best, by: store.add("q", best, by=by))
    assert Search(store, [x, y], [0], strategy).solve().status == "unsat"
    assert os.path.getsize(f"{path}-wal") == size
    search.solve(keep="chosen")
    assert shown(reopened()) == shown(store) and store.is_bound(x)


def test_the_answer_that_is_shown_is_in_the_file(store, reopened):
    for answer in store.answers("member(X, [1, 2, 3]), p(X)", by="pick"):
        assert shown(reopened()) == [f"p({answer['X']})"]
    assert reopened().labels() == set()
    answers = store.answers("member(X, [1, 2, 3]), differ(X, 1), p(X)", by="pick")
    assert [next(answers)["X"], next(answers)["X"]] == [2, 3]
    with store.assuming() as what_if:
        what_if.add("q", 0)
    assert next(answers, None) is None and shown(reopened()) == shown(store) == ["differ(3,1)", "p(3)"]
    assert "p(2)" in shown(reopened(Handler.parse(f"{DECLARED}differ(X, X) <=> fail.\np(3) <=> fail.")))


def test_inputs_whose_values_have_gone_or_come_later(store, reopened):
    x, y, z = store.vars("X Y Z")
    store.equal([x, y], [0, 1], by="first")
    store.add("positive", x, by="guard")
    store.add("next", y, z, by="body")
    store.equal(y, 1, by="second")
    store.delete("first")
    again = reopened()
    assert (shown(again), again.value(again.variables()["Z"])) == (["positive(X)"], 2)
    with again.assuming() as what_if:
        what_if.equal(again.variables()["X"], 4)
        assert shown(again) == ["q(4)"]


def test_a_permanent_input_that_is_dropped_leaves_the_file(store, reopened):
    with pytest.warns(HybridWarning, match="dropped"), store.assuming() as what_if:
        what_if.equal(1, 2)
        store.run("p(1), bad(1), p(2)")
        store.add("bad", [2])
    assert shown(reopened()) == shown(store) == ["p(1)", "p(2)"]


def test_a_file_takes_one_store_at_a_time(store, path):
    store.add("p", 1)
    with pytest.raises(StorageError, match="another store has it open"):
        RULES.open(path, "python")
    code = "import sys, hybrid; hybrid.Handler.parse('').open(sys.argv[1], 'python')"
    done = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True)
    assert "another store has it open" in done.stderr
    store.close()
    store.close()
    for call in lambda: store.add("p", 2), lambda: store.var("X"):
        with pytest.raises(UsageError, match="closed"):
            call()
    assert shown(store) == ["p(1)"] and os.listdir(path.parent) == [path.name]


def test_a_forked_process_cannot_write(store):
    with warnings.catch_warnings(action="ignore"):
        child = os.fork()
    if not child:
        try:
            store.add("p", 1)
        except UsageError:
            os._exit(7)
        finally:
            os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7


@pytest.mark.parametrize("is_consistent", [True, False])
def test_a_full_disk_undoes_the_call(store, reopened, path, is_consistent):
    resource = pytest.importorskip("resource")
    x = store.var("X")
    store.add("p", x, by="old")
    calls = [
        lambda: store.add("q", 1),
        lambda: store.equal(x, 1, by="new"),
        lambda: store.delete("old"),
        lambda: store.var("Y"),
    ]
    if is_consistent:
        calls.append(lambda: next(store.answers("member(X, [1, 2])", variables={"X": x})))
    else:
        store.equal(1, 2, by="old")
    with store.assuming() as what_if:  # which starts Prolog, so that only SQLite writes below
        store.run("true ; true", by=what_if)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    try:
        resource.setrlimit(resource.RLIMIT_FSIZE, (os.path.getsize(f"{path}-wal") + 100, limits[1]))
        for call in calls:
            with pytest.raises(StorageError, match=r"cannot write to this store: .*full"):
                call()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    for each in store, reopened():
        assert (shown(each), each.labels(), [*each.variables()]) == (["p(X)"], {"old"}, ["X"])
    store.delete("old")
    assert reopened().constraints() == store.constraints() == [] and not store.is_bound(x)


def changed(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_text("x"), "not the file of a store"),
        (lambda path: path.write_text("order,amount\n" * 99), "not the file of a store"),
        (lambda path: changed(path, "PRAGMA application_id = 0"), "not the file of a store"),
        (lambda path: changed(path, "PRAGMA user_version = 2"), "version 2, and this release reads 1"),
        (lambda path: changed(path, "DROP TABLE inputs"), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-4096]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"[0]", b"[7]", 1)), "damaged: input"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"EUR", b"E\xffR", 1)), "damaged"),
    ],
)
def test_a_damaged_or_foreign_file_is_left_alone(path, spoil, cause):
    with RULES.open(path, "python") as store:
        for number in range(200):
            store.add("p", Price(Decimal(number)))
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(StorageError, match=cause):
        RULES.open(path, "python")
    assert path.read_bytes() == before


def test_random_damage_is_noticed_or_harmless(path):
    with RULES.open(path, "python") as store:
        for number in range(150):
            store.add("p", [number, store.var(f"V{number % 9}")], by=number)
    sound, expected, rng = path.read_bytes(), (shown(store), sorted(store.variables())), random.Random(0)
    for at in [*range(0, 120, 3), *rng.sample(range(len(sound)), share_of(120))]:
        path.write_bytes(sound[:at] + bytes([sound[at] ^ 1 << rng.randrange(8)]) + sound[at + 1 :])
        try:
            with RULES.open(path, "python") as again:
                assert (shown(again), sorted(again.variables())) == expected
        except StorageError:
            pass


@pytest.mark.parametrize("name", ["missing/store.db", ".", "nul\0"])
def test_a_path_that_cannot_be_a_file(tmp_path, name):
    with pytest.raises(StorageError, match="cannot open this store"):
        RULES.open(tmp_path / name, "python")


def test_a_class_that_has_changed(path, monkeypatch):
    with RULES.open(path, "python") as store:
        store.add("p", Price(Decimal(1)))
        store.add("p", Colour.GREEN)
    module = sys.modules[__name__]

    def price_with(**fields):
        namespace = {"__annotations__": dict.fromkeys(fields, object), "__module__": __name__}
        return dataclass(frozen=True)(type("Price", (), namespace | {k: v for k, v in fields.items() if v}))

    for name, value, cause in [
        ("Price", os.system, "input 1: it holds the dataclass .*Price, which is not defined here"),
        ("Price", price_with(amount=None), "the field currency of Price has been dropped"),
        ("Colour", Enum("Colour", "RED"), "input 2: it holds 'GREEN', which the enum Colour no longer has"),
    ]:
        with monkeypatch.context() as patch, pytest.raises(StorageError, match=cause):
            patch.setattr(module, name, value)
            RULES.open(path, "python")
    monkeypatch.setattr(module, "Price", price_with(amount=None, currency=None, tax=19))
    with RULES.open(path, "python") as again:
        assert again.constraints()[0].args == (Price(Decimal(1), "EUR", 19),)


def test_format_version_1_stays_readable(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(FORMAT_1)
    with RULES.open(path, "python") as store:
        assert shown(store) == ["p([Decimal('9.50'),datetime.date(2026, 3, 1)])", "q(b)"]
        assert (store.labels(), store.value(store.variables()["X"])) == (
            {("order", 7), "pick"},
            Decimal("9.50"),
        )


FORMAT_1 = """
CREATE TABLE inputs (number INTEGER PRIMARY KEY, call TEXT, terms TEXT, labels TEXT, answer INT, crc INT);
INSERT INTO "inputs" VALUES(1,'add',
  '[["variable",1,"X"],["date","2026-03-01"],["list",[0],[1]],["list","p",[2]]]',
  '[["tuple","order",7],["list",[0]]]',1,789801639);
INSERT INTO "inputs" VALUES(2,'equal',
  '[["variable",1,"X"],["decimal","9.50"],["list",[0],[1]]]',
  '[["list"]]',1,3116537465);
INSERT INTO "inputs" VALUES(3,'run',
  '[["term","q","a"],["term","q","b"],["term",";",[0],[1]],["list",[2]]]',
  '[["list","pick"]]',2,1759193037);
CREATE TABLE variables (name TEXT PRIMARY KEY, number INT, crc INT);
INSERT INTO "variables" VALUES('"X"',1,3360654793);
PRAGMA application_id = 1749239890;
PRAGMA user_version = 1;
"""


@pytest.mark.usefixtures("no_gc_callbacks")
@pytest.mark.parametrize("call", ["add", "delete"])
def test_an_interrupt_keeps_the_file_and_the_store_in_step(store, reopened, call):
    outcomes = set()
    for events in range(1, 1000):
        store.add("p", 0, by="old")
        try:
            with interrupt_after(events):
                store.add("q", 1, by="old") if call == "add" else store.delete("old")
        except KeyboardInterrupt:
            outcomes.add(len(store.constraints()))
            assert shown(reopened()) == shown(store)
            store.delete("old")
        else:
            break
    assert len(outcomes) == 2


def test_a_killed_writer_loses_no_call_that_returned(engine, path):
    rng, model, done = random.Random(engine), killed_writer.RULES.store(engine), 0

    def view(store):
        return Counter(store.constraints()), store.labels()

    for _ in range(int(os.environ.get("HYBRID_KILLS", share_of(6)))):
        command = [sys.executable, killed_writer.__file__, path, engine, str(done)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0) as writer:
            first = writer.stdout.read(1)
            time.sleep(rng.random() * 0.15)
            writer.kill()
            returned = len(first + writer.stdout.readall())
        assert writer.returncode == -signal.SIGKILL and returned
        for number in range(done, done := done + returned):
            killed_writer.make_call(model, number)
        with killed_writer.RULES.open(path, engine) as store:
            if view(store) != view(model):  # the call that was running may have been complete
                killed_writer.make_call(model, done)
                done += 1
            assert view(store) == view(model)
