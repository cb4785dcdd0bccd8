"""The manual's first example, the examples of Wolf's paper, and those in examples/handlers."""

import pytest
from store_helpers import aliased, conflict, shown

from hybrid import Handler, Term


def test_first_example(new_store):
    store = new_store("leq")
    a, b, _ = store.vars("A B C")
    store.add("leq", a, b, by="spec")
    store.add("leq", b, a, by="review")
    store.equal(a, 1, by=7)
    store.equal(b, 2, by=8)
    assert store.is_consistent() is False
    assert store.explanation() == frozenset({"spec", "review", 7, 8})
    store.delete("review")
    assert (store.is_bound(a), store.value(a)) == (True, 1)
    assert [str(constraint) for constraint in store.constraints()] == ["leq(1,2)"]


@pytest.fixture
def antisymmetry(engine):
    return Handler.parse(":- chr_constraint leq/2.\nleq(X,Y), leq(Y,X) <=> X=Y.\n").store(engine=engine)


def post_example_1(store, upper):
    a, b = store.vars("A B")
    store.add("leq", 0, a)
    store.add("leq", b, upper)
    store.equal(a, 2, by={1})
    assert store.is_consistent()
    store.equal(b, 2, by={3})


def test_paper_example_1_as_printed_does_not_fire(antisymmetry):
    post_example_1(antisymmetry, upper=1)
    assert (conflict(antisymmetry), shown(antisymmetry)) == (None, ["leq(0,2)", "leq(2,1)"])


def test_paper_example_1_corrected(antisymmetry):
    post_example_1(antisymmetry, upper=0)
    assert conflict(antisymmetry) == {1, 3}
    antisymmetry.delete({1})
    assert (conflict(antisymmetry), shown(antisymmetry)) == (None, ["leq(0,A)", "leq(2,0)"])


def test_paper_two_headed_rules_see_more_than_arc_consistency(new_store):
    store = new_store("bool")
    u, v, x, y = store.vars("U V X Y")
    store.add("or", x, u, v)
    store.add("neg", y, u)
    store.add("or", x, y, v)
    store.equal(x, 0, by=1)
    assert conflict(store) == {1}
    store.delete(1)
    assert (conflict(store), shown(store)) == (None, ["neg(Y,U)", "or(X,U,V)", "or(X,Y,V)"])


def test_paper_value_excluded_by_the_problem_alone(new_store):
    store = new_store("bool")
    x, y, z, u = store.vars("X Y Z U")
    store.add("neg", x, y)
    store.add("or", x, y, z)
    store.add("neg", z, u)
    assert store.value(z) == 1
    store.equal(u, 1, by=4)
    assert conflict(store) == {4}


def test_paper_value_excluded_through_a_negation(new_store):
    store = new_store("bool")
    x, y, z = store.vars("X Y Z")
    store.add("or", x, y, z)
    store.add("neg", z, 1)
    store.equal(x, 1, by=1)
    assert conflict(store) == {1}


def test_a_ring_of_leq_collapses_and_opens_again(new_store):
    store = new_store("leq")
    ring = store.vars(8)
    for index, variable in enumerate(ring):
        store.add("leq", ring[index - 1], variable, by=index)
    assert shown(store) == [] and all(aliased(store, ring[0], variable) for variable in ring)
    store.delete(3)
    assert len(set(store.constraints())) == len(store.constraints()) == 8 * 7 // 2


def test_paths_round_a_cycle_do_not_support_each_other(new_store):
    store = new_store("closure")
    for start, end in ("ab", "bc", "cb"):
        store.add("edge", start, end, by=start + end)
    assert "path(a,c)" in shown(store)
    store.delete("bc")
    assert shown(store) == ["edge(a,b)", "edge(c,b)", "path(a,b)", "path(c,b)"]


def test_the_runner_up_becomes_the_minimum(new_store):
    store = new_store("minimum")
    for value in (3, 1, 4, 2):
        store.add("min", value, by=value)
    for least in (1, 2, 3, 4):
        assert shown(store) == [f"min({least})"]
        store.delete(least)
    assert shown(store) == []


def test_a_longer_path_returns_when_the_shortcut_goes(new_store):
    store = new_store("shortest_paths")
    for start, end, length in [("a", "b", 1), ("b", "c", 2), ("a", "c", 5)]:
        store.add("edge", start, end, length, by=start + end)
    assert shown(store)[3:] == ["path(a,b,1)", "path(a,c,3)", "path(b,c,2)"]
    store.delete("ab")
    assert shown(store)[2:] == ["path(a,c,5)", "path(b,c,2)"]


def test_gcd_of_the_numbers_that_remain(new_store):
    store = new_store("gcd")
    for value in (12, 18, 27):
        store.add("gcd", value * 10**20, by=value)
    assert shown(store) == [f"gcd({3 * 10**20})"]
    store.delete(12)
    assert shown(store) == [f"gcd({9 * 10**20})"]


def test_a_type_error_names_the_uses_that_clash(new_store):
    store = new_store("types")
    x, y, whole = store.vars("X Y T")
    store.add("has_type", [Term("pair", 1, x), Term("pair", y, "yes")], whole, by="list")
    assert store.value(whole) == Term("list", Term("pair", "int", "bool"))
    assert shown(store) == ["has_type(X,bool)", "has_type(Y,int)"]
    store.equal(y, 3, by="y")
    store.add("has_type", x, "int", by="x")
    assert conflict(store) == {"list", "x"}
