"""Deletion undoes what rests on a label, and nothing else."""

from itertools import permutations

import pytest
from store_helpers import aliased, conflict, shown


@pytest.fixture
def store(new_store):
    return new_store("adaptive")


def test_labels_are_any_hashable_values(store):
    labels = [0, "", "ab", ("a", "b"), 2.5, object()]
    for number, label in enumerate(labels):
        store.add("out", number, by=label)
    assert store.labels() == set(labels)
    store.delete("a", "b", "unknown")
    for deleted, label in enumerate(labels):
        assert len(shown(store)) == len(labels) - deleted
        store.delete(label)
    assert (shown(store), store.labels()) == ([], set())


def test_an_input_goes_with_any_of_its_labels(store):
    store.add("out", 1, by={"a", "b"})
    store.add("out", 2, by=frozenset({"b", "c"}))
    store.add("out", 3, by="c")
    store.add("out", 4, by=set())
    store.delete("a")
    assert shown(store) == ["out(2)", "out(3)", "out(4)"]
    store.delete({"b", "c"})
    assert shown(store) == ["out(4)"]


def test_a_label_can_be_shared_and_used_again(store):
    x = store.var("X")
    for value in (1, 2):
        store.equal(x, value, by="shared")
        store.add("out", x, by="other")
        store.add("out", 0, by="shared")
        store.delete("shared")
        assert shown(store) == ["out(X)"] * value


def test_a_removed_constraint_returns_unless_it_was_deleted_too(store):
    x = store.var("X")
    store.add("on_one", x, "first", by="first")
    store.add("on_one", x, "second", by="second")
    store.equal(x, 1, by="one")
    store.delete("first")
    store.delete("one")
    assert shown(store) == ["on_one(X,second)"]
    store.equal(x, 1)
    assert shown(store) == ["out(second)"]


def test_a_restored_constraint_still_goes_with_its_own_label(store):
    store.add("shield", by="shield")
    store.add("risky", "harmless", by="own")
    store.delete("shield")
    assert shown(store) == ["risky(harmless)"]
    store.delete("own")
    assert shown(store) == []


def test_a_restored_constraint_finds_another_partner(store):
    store.add("token")
    store.add("take", "early", by="early")
    store.add("take", "late", by="late")
    store.delete("early")
    assert shown(store) == ["out(late)"]
    store.delete("late")
    assert shown(store) == ["token"]


def test_a_restored_constraint_sees_bindings_made_while_it_was_away(store):
    x = store.var("X")
    store.add("probe", 1)
    store.add("hide", x, by="hide")
    store.add("source", x)
    store.equal(x, 1)
    store.delete("hide")
    assert shown(store) == ["out(1)", "out(probed(1))", "probe(1)", "source(1)"]


def test_firings_that_do_not_rest_on_the_label_stand(store):
    """A replay without the rival would give the first token to `patient`, not leave it the second."""
    store.add("take", "patient")
    store.add("take", "rival", by="rival")
    store.add("token", by="first")
    store.add("token", by="second")
    store.delete("rival")
    store.add("take", "newcomer")
    store.delete("first")
    assert shown(store) == ["out(patient)", "take(newcomer)"]


def test_a_variable_made_by_a_later_firing_keeps_its_identity(new_store):
    store = new_store("matching")
    old, new = store.vars(2)
    store.add("fresh", old, by="old")
    store.add("fresh", new, by="new")
    before = store.value(new)
    store.delete("old")
    assert store.value(new) == before


def test_deleting_the_oldest_label_replays_nothing(new_store):
    store = new_store("leq")
    for group in range(200):
        a, b, c = store.vars(3)
        store.add("leq", a, b, by=group)
        store.add("leq", b, c)
    with store.limits(firings=1):
        store.delete(0)
    assert len(store.constraints()) == 199 * 3 + 1


def test_a_restored_constraint_does_not_repeat_a_propagation_that_stands(store):
    store.add("source", 1)
    store.add("probe", 1)
    before = shown(store)
    for _ in range(3):
        store.add("hide", 1, by="hide")
        assert "source(1)" not in shown(store)
        store.delete("hide")
        assert shown(store) == before == ["out(1)", "out(probed(1))", "probe(1)", "source(1)"]


def test_an_undone_propagation_can_fire_again(store):
    x = store.var("X")
    store.add("source", x)
    store.add("probe", 1)
    for _ in range(3):
        store.equal(x, 1, by="one")
        assert shown(store) == ["out(1)", "out(probed(1))", "probe(1)", "source(1)"]
        store.delete("one")
        assert shown(store) == ["out(X)", "probe(1)", "source(X)"]


def test_a_new_constraint_does_not_inherit_the_history_of_a_deleted_one(store):
    store.add("source", 1)
    for label in range(50):
        store.add("probe", 1, by=label)
        assert shown(store).count("out(probed(1))") == 1
        store.delete(label)


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_class_splits_where_its_equation_was(store, order):
    chain = store.vars("A B C D")
    for index in order:
        store.equal(chain[index], chain[index + 1], by=index)
    store.add("on_one", chain[0], "left")
    store.add("on_one", chain[3], "right")
    store.delete(1)
    assert [aliased(store, chain[index], chain[index + 1]) for index in range(3)] == [True, False, True]
    store.equal(chain[2], 1)
    store.equal(chain[1], 2)
    assert (conflict(store), shown(store)) == (None, ["on_one(2,left)", "out(right)"])
