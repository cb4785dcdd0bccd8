"""Depth is not limited by the host's stack."""

import pytest
from sample_sizes import IS_THOROUGH
from store_helpers import conflict, shown

from hybrid import Term

HUGE = {"native": 1_000_000, "python": 1_000_000 if IS_THOROUGH else 200_000}
DEEP = 5_000  # far past Python's recursion limit, and quick


@pytest.fixture
def store(new_store):
    return new_store("adaptive")


def test_a_million_nested_activations(store, engine):
    store.add("nest", HUGE[engine])
    assert shown(store) == [f"depth({HUGE[engine]})"]


def test_a_list_of_a_million_cells(store, engine):
    items, last = store.vars(2)
    store.equal(items, [0] * (HUGE[engine] - 1) + [last], by="list")
    store.equal(last, 1)
    assert store.value(items) == [0] * (HUGE[engine] - 1) + [1]
    store.delete("list")
    assert not store.is_bound(items)


def test_a_rule_walks_a_long_list(store):
    length = store.var()
    store.add("length_of", list(range(DEEP)), 0, length, by="walk")
    assert store.value(length) == DEEP
    store.delete("walk")
    assert not store.is_bound(length)


def test_deep_terms_match_unify_and_print(store):
    x = store.var()
    left, right = x, 0
    for _ in range(DEEP):
        left, right = Term("s", left), Term("s", right)
    store.add("on_same", left, right)
    store.equal(left, right, by="deep")
    assert (store.value(x), shown(store)) == (0, ["out(same)"])
    assert str(store.value(left)) == "s(" * DEEP + "0" + ")" * DEEP


def test_nested_wake_ups_are_explained_suspended_and_undone(store):
    chain = store.vars(DEEP)
    for index in range(DEEP - 1):
        store.add("chain", chain[index], chain[index + 1])
    store.add("not_one", chain[-2], by="veto")
    store.equal(chain[0], 1, by="start")
    assert conflict(store) == {"start", "veto"}
    store.delete("veto")
    assert store.value(chain[-1]) == 1
    store.delete("start")
    assert not store.is_bound(chain[-1]) and len(store.constraints()) == DEEP - 1


def test_a_long_path_of_equations(store):
    chain = store.vars(DEEP)
    for index in range(DEEP - 1):
        store.equal(chain[index], chain[index + 1], by=index)
    store.equal([chain[0], chain[-1]], ["a", "b"])
    assert conflict(store) == set(range(DEEP - 1))
    store.delete(DEEP // 2)
    assert store.value([chain[1], chain[-2]]) == ["a", "b"]
