"""The calls that make a step of a search: `assign`, `retract` and `peek`."""

import gc
import weakref
from itertools import pairwise

import pytest

from hybrid import Handler, Term
from hybrid.errors import LimitError
from hybrid.sat.encoding import boolean_handler
from hybrid.store.store import engine_of


@pytest.fixture
def store(engine):
    return boolean_handler().store(engine)


@pytest.mark.parametrize(
    "value", [0, 1, -1, 2**30 - 1, 2**30, -(2**30), 2**70, "red", 1.5, Term("f", 1)], ids=str
)
def test_a_value_is_assigned_read_and_retracted(store, value):
    engine, label = engine_of(store), object()
    x, y = store.vars("X Y")
    store.equal(x, y)
    assert engine.peek(y) is y
    assert engine.assign(y, value, label) is True
    assert (engine.peek(x), store.labels()) == (value, {label})
    assert engine.assign(x, "other", "clash") is False
    assert store.explanation() == {label, "clash"}
    engine.retract("clash", label)
    assert engine.peek(y) is y and not store.labels()


def test_a_label_that_is_in_use_takes_both_assignments_with_it(store):
    engine, label = engine_of(store), object()
    x, y, z = store.vars("X Y Z")
    store.add("neg", y, z)
    assert engine.assign(x, 0, label) and engine.assign(y, 0, label)
    assert store.value([x, y, z]) == [0, 0, 1]
    engine.retract(label)
    assert store.value([x, y, z]) == [x, y, z]


@pytest.mark.parametrize("length", [3, 100, 400])
def test_what_waits_behind_a_conflict_wakes_once_an_older_label_goes(store, length):
    """Each variable of the chain has a second watcher, which waits until the end of the chain is reached."""
    chain, sides = store.vars(length), store.vars(length)
    for variable, following in pairwise(chain):
        store.add("or", variable, store.var(), following)
    for variable, side in zip(chain, sides, strict=True):
        store.add("or", variable, store.var(), side)
    store.add("or", chain[-1], store.var(), last := store.var())
    store.add("neg", sides[-1], last, by="veto")
    assert not engine_of(store).assign(chain[0], 1, "start")
    assert not store.is_bound(sides[0])
    store.delete("veto")
    assert store.value(chain + sides) == [1] * 2 * length


def test_an_assignment_that_passes_a_limit_is_taken_back(store):
    x, y, z = store.vars("X Y Z")
    store.add("or", x, store.var(), y)
    store.add("or", y, store.var(), z)
    before = store.constraints()
    with pytest.raises(LimitError), store.limits(firings=1):
        engine_of(store).assign(x, 1, object())
    assert (store.constraints(), store.labels(), store.is_bound(x)) == (before, set(), False)


def test_a_store_whose_label_holds_one_of_these_calls_is_collected(engine):
    class Label:
        pass

    store, label = Handler.parse(":- chr_constraint a/1.").store(engine), Label()
    label.call = engine_of(store).assign
    label.call(store.var(), 1, label)
    reference = weakref.ref(label)
    del store, label
    gc.collect()
    assert reference() is None
