"""An equation that adds nothing now is kept, and takes over when the one that made it redundant goes."""

from itertools import combinations, permutations

import pytest
from store_helpers import aliased, conflict, shown

from hybrid import Term


@pytest.fixture
def store(new_store):
    return new_store("adaptive")


@pytest.mark.parametrize("value", [1, "a", 2.5, 2**70, Term("f", [1, "a"])], ids=str)
@pytest.mark.parametrize("order", list(permutations("abc")), ids="".join)
def test_a_value_stays_until_its_last_equation_goes(store, value, order):
    x = store.var()
    for label in "abc":
        store.equal(x, value, by=label)
    for label in order:
        assert store.value(x) == value
        store.delete(label)
    assert not store.is_bound(x)


def test_the_survivor_becomes_the_reason(store):
    x = store.var()
    store.equal(x, 1, by="a")
    store.equal(1, x, by="b")
    store.delete("a")
    store.equal(x, 2, by="c")
    assert conflict(store) == {"b", "c"}


@pytest.mark.parametrize("labels", [("a", None), (None, "a")])
def test_a_permanent_equation_outlives_a_labelled_one(store, labels):
    x, y, z = store.vars(3)
    for label in labels:
        store.equal(x, 1, by=label)
        store.equal(y, z, by=label)
    store.delete("a")
    assert store.value(x) == 1 and aliased(store, y, z)
    store.equal(x, 2, by="b")
    assert conflict(store) == {"b"}


def test_a_redundant_equation_with_an_older_label_survives_the_newest(store):
    x = store.var()
    store.add("out", 0, by="old")
    store.equal(x, 1, by="new")
    store.equal(x, 1, by="old")
    store.delete("new")
    assert store.value(x) == 1
    store.delete("old")
    assert not store.is_bound(x)


@pytest.mark.parametrize(("first", "second"), list(permutations(range(4), 2)))
def test_a_cycle_of_variables_survives_one_cut_but_not_two(store, first, second):
    ring = store.vars(4)
    for index in range(4):
        store.equal(ring[index - 1], ring[index], by=index)
    store.delete(first)
    assert all(aliased(store, *pair) for pair in combinations(ring, 2))
    store.delete(second)
    cuts = {index for index in range(4) if not aliased(store, ring[index - 1], ring[index])}
    assert cuts == {first, second}


def test_the_way_round_a_cycle_becomes_the_reason(store):
    x, y, z = store.vars(3)
    store.equal(x, y, by="xy")
    store.equal(y, z, by="yz")
    store.equal(z, x, by="zx")
    store.delete("xy")
    store.equal(x, 1, by="x")
    store.equal(y, 2, by="y")
    assert conflict(store) == {"yz", "zx", "x", "y"}


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize("deleted", range(3))
def test_a_cycle_through_a_value(store, order, deleted):
    x, y = store.vars(2)
    equations = [(x, 1), (y, 1), (x, y)]
    for index in order:
        store.equal(*equations[index], by=index)
    store.delete(deleted)
    assert store.value([x, y]) == [1, 1]


def test_an_equation_between_equal_values_still_aliases(store):
    x, y = store.vars(2)
    store.equal([x, y], [1, 1], by="values")
    store.equal(x, y, by="alias")
    store.delete("values")
    assert aliased(store, x, y) and not store.is_bound(x)


def test_a_partly_redundant_equation_is_kept_whole(store):
    x, y = store.vars(2)
    store.equal(x, 1, by="a")
    store.equal(Term("f", x, y), Term("f", 1, 2), by="b")
    store.delete("a")
    assert store.value([x, y]) == [1, 2]


def test_a_second_structure_takes_over_and_frees_the_arguments(store):
    x, p, q = store.vars(3)
    store.equal(x, Term("f", p, 1), by="a")
    store.equal(x, Term("f", 2, q), by="b")
    assert store.value([p, q]) == [2, 1]
    store.delete("a")
    assert store.value([x, p, q]) == [Term("f", 2, q), p, q]


def test_the_remaining_structures_meet_when_the_first_goes(store):
    x, p, q, r = store.vars(4)
    for label, argument in enumerate([p, q, r]):
        store.equal(x, Term("f", argument), by=label)
    store.delete(0)
    assert aliased(store, q, r) and not aliased(store, p, q)


def test_an_equation_of_two_structures_outlives_both(store):
    x, y, p, q = store.vars(4)
    store.equal(x, Term("f", p), by="x")
    store.equal(y, Term("f", q), by="y")
    store.equal(x, y, by="same")
    store.delete("x", "y")
    assert aliased(store, x, y) and not aliased(store, p, q)


@pytest.mark.parametrize("by", ["rule", None])
def test_a_redundant_equation_from_a_body_is_kept(store, by):
    x = store.var()
    store.equal(x, 1, by="direct")
    store.add("sandwich", x, by=by)
    store.delete("direct")
    assert (store.value(x), shown(store)) == (1, ["out(after)", "out(before)"])


def test_a_redundant_result_of_arithmetic_is_kept(new_store):
    store = new_store("arithmetic")
    x = store.var()
    store.equal(x, 3, by="direct")
    store.add("calculate", "plus", 1, 2, x)
    store.delete("direct")
    assert store.value(x) == 3


def test_an_equation_cannot_support_itself(store):
    x, y = store.vars("X Y")
    store.add("copy", x, y)
    store.add("copy", y, x)
    store.equal(x, 1, by="root")
    assert store.value(y) == 1
    store.delete("root")
    assert shown(store) == ["copy(X,Y)", "copy(Y,X)"]


def test_what_fired_on_the_deleted_equation_holds_by_the_survivor(store):
    x = store.var("X")
    store.add("on_one", x, "fired")
    store.add("source", x)
    store.add("probe", 1)
    store.equal(x, 1, by="a")
    store.equal(x, 1, by="b")
    before = shown(store)
    store.delete("a")
    assert shown(store) == before
    store.delete("b")
    assert shown(store) == ["on_one(X,fired)", "out(X)", "probe(1)", "source(X)"]
