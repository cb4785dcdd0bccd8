"""A call that raises leaves the store as it was, and usable."""

import os
from contextlib import contextmanager

import pytest
from interruptions import ctrl_c_soon
from store_helpers import conflict, observe, shown

from hybrid import Term
from hybrid.errors import HybridError, LimitError, TimeLimitError


@pytest.fixture
def store(new_store):
    return new_store("adaptive")


@contextmanager
def rolled_back(store, *variables, error=HybridError):
    before = observe(store, *variables)
    with pytest.raises(error):
        yield
    assert observe(store, *variables) == before


@pytest.mark.parametrize("by", ["label", None])
def test_an_error_in_add(store, by):
    y = store.var("Y")
    store.add("source", 1, by="old")
    with rolled_back(store, y):
        store.add("invert", 0, y, by=by)
    store.add("invert", 4, y, by=by)
    assert (store.value(y), shown(store)) == (0.25, ["out(1)", "out(started)", "source(1)"])


@pytest.mark.parametrize("by", ["label", None])
def test_an_error_in_equal_undoes_removals_bindings_and_history(store, by):
    x, zero, y = store.vars("X Zero Y")
    store.add("source", x)
    store.add("probe", 1)
    store.add("on_one", x, "woken")
    store.add("chain", x, y)
    store.add("invert", zero, store.var())
    for goal in ([x, zero], [1, 0]), ([zero, x], [0, 1]):
        with rolled_back(store, x, zero, y):
            store.equal(*goal, by=by)
    store.equal(x, 1, by=by)
    assert store.value(y) == 1
    assert shown(store)[1:] == ["out(1)", "out(probed(1))", "out(woken)", "probe(1)", "source(1)"]


def test_a_failed_call_keeps_the_earlier_uses_of_its_label(store):
    store.add("out", "earlier", by="shared")
    with rolled_back(store):
        store.add("invert", 0, store.var(), by={"shared", "new"})
    store.delete("shared")
    assert shown(store) == []


def test_an_error_in_delete_brings_back_what_was_deleted(store):
    x, y = store.vars("X Y")
    store.add("shield", by="shield")
    store.add("on_one", y, "woken")
    store.equal(x, y, by="shield")
    store.equal(x, 1, by="one")
    store.add("risky", Term("invert", 0), by="risk")
    for _ in range(2):
        with rolled_back(store, x, y):
            store.delete("shield")
    store.delete("risk")
    store.delete("shield")
    assert (store.value(x), shown(store)) == (1, ["on_one(Y,woken)"])


def test_an_error_in_delete_brings_back_the_propagation_history(store):
    store.add("shield", by="shield")
    store.add("risky", Term("invert", 0))
    store.add("source", 1)
    store.add("probe", 1, by="shield")
    with rolled_back(store):
        store.delete("shield")
    store.add("hide", 1, by="hide")
    store.delete("hide")
    assert shown(store).count("out(probed(1))") == 1


def test_an_error_in_resumed_work_brings_back_the_conflict_and_the_work(store):
    x = store.var()
    store.equal(x, 2, by="two")
    store.add("wrapped", x)
    store.add("invert", 0, store.var(), by="risk")
    with rolled_back(store, x):
        store.delete("two")
    store.delete("risk", "two")
    assert (conflict(store), shown(store)) == (None, ["out(after)", "out(before)", "out(outer)"])


def test_arithmetic_on_an_unbound_variable_is_an_error(store):
    x = store.var()
    with rolled_back(store, x):
        store.add("positive", x, by="early")


def test_during_delete_such_a_guard_waits(store):
    x = store.var("X")
    store.equal(x, 5, by="five")
    store.add("positive", x)
    store.delete("five")
    assert shown(store) == ["positive(X)"]
    store.equal(x, 6)
    assert shown(store) == ["out(positive)"]


@pytest.mark.parametrize("by", ["label", None])
def test_a_cyclic_term_is_an_error(store, by):
    x, y, z = store.vars(3)
    store.equal(y, [1, Term("g", x)], by="inner")
    for left, right in [(x, Term("f", x)), (x, y), ([z, x], [1, Term("f", y)]), ([x, z], [[z], [x]])]:
        with rolled_back(store, x, y, z):
            store.equal(left, right, by=by)
    with rolled_back(store, x, y):
        store.add("copy", y, x, by=by)
    store.delete("inner")
    store.equal(x, Term("f", y), by=by)
    assert store.value(x) == Term("f", y)


@pytest.mark.parametrize(
    ("limit", "error"), [({"firings": 500}, LimitError), ({"timeout": 0.02}, TimeLimitError)], ids=str
)
def test_a_limit_stops_each_kind_of_call(store, limit, error):
    x = store.var("X")
    store.add("spin_on", x)
    store.add("shield", by="shield")
    store.add("risky", "spin")
    for call in (
        lambda: store.add("spin", 0, by="a"),
        lambda: store.equal(x, 1),
        lambda: store.delete("shield"),
    ):
        with rolled_back(store, x, error=error), store.limits(**limit):
            call()
    store.add("countdown", 2000)
    assert shown(store) == ["out(done)", "shield", "spin_on(X)"]


def test_a_firing_limit_is_exact(store):
    with rolled_back(store, error=LimitError), store.limits(firings=10):
        store.add("countdown", 10)
    with store.limits(firings=11):
        store.add("countdown", 10)
    assert shown(store) == ["out(done)"]


def test_only_the_call_past_the_limit_is_rolled_back(store):
    with pytest.raises(LimitError), store.limits(firings=100):
        store.add("countdown", 3)
        store.add("spin", 0)
    assert shown(store) == ["out(done)"]


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
@pytest.mark.parametrize("call", ["add", "equal", "delete"])
def test_ctrl_c(store, call, no_gc_callbacks):
    x = store.var("X")
    store.add("spin_on", x)
    store.add("shield", by="shield")
    store.add("risky", "spin", by="risk")
    arguments = {"add": ("spin", 0), "equal": (x, 1), "delete": ("shield",)}[call]
    with rolled_back(store, x, error=KeyboardInterrupt), store.limits(timeout=20), ctrl_c_soon():
        getattr(store, call)(*arguments)
    store.delete("risk", "shield")
    store.equal(x, 2)
    assert shown(store) == ["spin_on(2)"]
