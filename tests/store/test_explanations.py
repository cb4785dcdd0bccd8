"""An explanation names what the failure rests on, and only the equations on the path between two terms."""

from itertools import permutations, product

import pytest
from store_helpers import conflict, shown

from hybrid import Term


@pytest.fixture
def store(new_store):
    return new_store("adaptive")


def test_every_head_counts_kept_or_removed(new_store):
    store = new_store("types")
    x = store.var()
    store.add("has_type", store.var(), "int", by="bystander")
    store.add("has_type", x, "int", by="kept")
    store.add("has_type", x, "bool", by="removed")
    assert conflict(store) == {"kept", "removed"}


@pytest.mark.parametrize(("name", "value"), [("not_one", 1), ("on_positive", 5), ("on_f", Term("f", 0))])
def test_the_equations_that_a_head_or_guard_read_count(store, name, value):
    x, y = store.vars(2)
    store.add(name, x, by="constraint")
    store.equal(x, y, by="alias")
    store.equal(y, value, by="value")
    assert conflict(store) == {"constraint", "alias", "value"}


def test_a_binding_that_matching_did_not_read_does_not_count(store):
    x, inner = store.vars(2)
    store.equal(inner, 1, by="unread")
    store.equal(x, Term("f", inner), by="shape")
    store.add("on_f", x, by="constraint")
    assert conflict(store) == {"shape", "constraint"}


def test_a_body_rests_on_its_firing(store):
    chain = store.vars(4)
    for index in range(3):
        store.add("copy", chain[index], chain[index + 1], by=index)
    store.equal(chain[3], "b", by="end")
    store.equal(chain[0], "a", by="start")
    assert conflict(store) == {0, 1, 2, "start", "end"}


def test_a_set_of_labels_counts_whole(store):
    store.add("doomed", by={"a", ("b", 1)})
    assert conflict(store) == {"a", ("b", 1)}


def test_a_conflict_of_permanent_inputs_has_an_empty_explanation(store):
    store.add("out", 1, by="bystander")
    store.add("doomed")
    store.delete("bystander")
    assert conflict(store) == frozenset()


def test_only_the_path_counts_whatever_the_order_and_direction(new_store):
    edges = ["AB", "BC", "BD", "DE"]  # a tree, in which A-B-C is the path
    for order, flips in product(permutations(edges), product([False, True], repeat=4)):
        store = new_store("adaptive")
        variables = {name: store.var(name) for name in "ABCDE"}
        for edge, flip in zip(order, flips, strict=True):
            store.equal(*[variables[name] for name in (edge[::-1] if flip else edge)], by=edge)
        store.equal(variables["A"], 1, by="one")
        store.equal(variables["C"], 2, by="two")
        assert conflict(store) == {"AB", "BC", "one", "two"}, (order, flips)


def test_a_match_of_two_variables_does_not_rest_on_their_value(store):
    x, y, z = store.vars("X Y Z")
    store.equal(x, y, by="path")
    store.equal(y, z, by="branch")
    store.equal(z, 1, by="value")
    store.add("on_same", x, y)
    store.delete("branch", "value")
    assert shown(store) == ["out(same)"]
    store.delete("path")
    assert shown(store) == ["on_same(X,Y)"]


def test_a_join_on_variables_does_not_rest_on_their_value(new_store):
    store = new_store("leq")
    x, y = store.vars(2)
    store.equal(x, y, by="path")
    store.equal(y, "a", by="value")
    store.add("leq", x, 1, by="below")
    store.add("leq", 2, y, by="above")
    store.add("leq", 1, 2, by="order")
    assert conflict(store) == {"path", "below", "above", "order"}


def test_a_clash_inside_compounds_names_only_that_argument(store):
    x, y, p, q, r = store.vars(5)
    store.equal(r, 0, by="other argument")
    store.equal(p, 1, by="p")
    store.equal(q, 2, by="q")
    store.equal(x, Term("f", r, [p]), by="x")
    store.equal(y, Term("f", 0, [q]), by="y")
    store.equal(x, y, by="same")
    assert conflict(store) == {"p", "q", "x", "y", "same"}
