"""Heads, guards and bodies, run forwards."""

from itertools import permutations

import pytest
from store_helpers import aliased, conflict, shown

from hybrid import Term
from hybrid.language.terms import make_list


@pytest.fixture
def store(new_store):
    return new_store("matching")


def test_matching_binds_nothing(store):
    x, y = store.vars("X Y")
    store.add("one", x)
    store.add("same", x, y)
    store.add("shape", y)
    assert shown(store) == ["one(X)", "same(X,Y)", "shape(Y)"]
    assert not store.is_bound(x) and not aliased(store, x, y)


@pytest.mark.parametrize(("value", "left"), [(1, "out(integer)"), (1.0, "out(float)"), ("1", "one('1')")])
def test_a_head_tells_one_from_its_lookalikes(store, value, left):
    store.add("one", value)
    assert shown(store) == [left]


@pytest.mark.parametrize(
    ("left", "right"),
    [(1, 1.0), (0.0, -0.0), ([], "[]"), (2**64, 0), (2**70, 2**70 + 1), (Term("f", 1), Term("f", 1.0))],
    ids=repr,
)
def test_lookalikes_neither_match_nor_join_nor_unify(store, left, right):
    store.add("same", left, right)
    store.add("identical", left, right)
    store.add("entry", left, "found")
    store.add("key", right)
    assert sorted(found.name for found in store.constraints()) == ["entry", "identical", "key", "same"]
    store.equal(left, right, by="wrong")
    assert conflict(store) == {"wrong"}


@pytest.mark.parametrize("make", [lambda: int("9" * 30), lambda: float("2.5"), lambda: Term("f", [1, "a"])])
def test_equal_values_match_and_join_though_built_apart(store, make):
    store.add("same", make(), make())
    store.add("entry", make(), "found")
    store.add("key", make())
    assert shown(store)[1:] == ["out(found)", "out(same)"]


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_join_on_a_compound_key_follows_its_bindings(store, order):
    x = store.var("X")
    calls = [
        lambda: store.add("entry", Term("f", x), "found"),
        lambda: store.add("key", Term("f", 1)),
        lambda: store.equal(x, 1),
    ]
    for index in order:
        calls[index]()
    assert shown(store) == ["key(f(1))", "out(found)"]


def test_a_nested_pattern_waits_for_each_part(store):
    whole, inner, items, x, tail = store.vars("Whole Inner Items X Tail")
    store.add("shape", whole)
    for variable, value in [(whole, Term("f", inner, items)), (inner, Term("g", 1))]:
        store.equal(variable, value)
    store.equal(items, make_list([x], tail))
    store.equal(tail, [2, 3])
    assert shown(store) == ["shape(f(g(1),[X,2,3]))"]
    store.equal(x, 1)
    assert shown(store) == ["out(nested(1,2))"]
    assert store.value(items) == [1, 2, 3]


def test_the_empty_list_is_not_an_atom(store):
    store.add("shape", [])
    store.add("shape", "[]")
    assert [found.args for found in store.constraints() if found.name == "shape"] == [("[]",)]
    assert "out(empty)" in shown(store)


def test_one_constraint_never_fills_two_heads(store):
    store.add("twin", 1)
    store.add("link", 1, 1)
    store.add("link", 1, 1)
    assert shown(store) == ["link(1,1)", "link(1,1)", "twin(1)"]
    store.add("link", 1, 1)
    assert shown(store) == ["out(triangle)", "twin(1)"]


def test_a_propagation_fires_once_for_each_ordered_pair(store):
    variables = store.vars(3)
    for variable in variables:
        store.add("twin", variable)
    for value, variable in enumerate(variables):
        store.equal(variable, value)
    assert shown(store)[:-3] == [f"out(pair({x},{y}))" for x, y in permutations(range(3), 2)]


def test_five_heads_in_every_order(new_store):
    for goals in permutations([("a", 1), ("b", 1), ("c", 2), ("d", 2), ("e", Term("f", 1, 2))]):
        store = new_store("matching")
        for goal in [("b", 2), ("d", 1), *goals]:
            store.add(*goal)
        assert shown(store) == ["a(1)", "b(1)", "b(2)", "d(1)", "out(five(1,2))"], goals


@pytest.mark.parametrize(
    ("value", "kind"),
    [(3, "integer"), (2**80, "integer"), (3.0, "float"), ("a", "atom"), ([], "list"), ([1], "list")],
)
def test_a_type_test_waits_for_the_value(store, value, kind):
    x = store.var("X")
    store.add("kind", x)
    assert shown(store) == ["kind(X)"]
    store.equal(x, value, by="value")
    assert shown(store) == [f"out({kind})"]
    store.delete("value")
    assert shown(store) == ["kind(X)"]


@pytest.mark.parametrize(
    ("around", "filler", "kind"),
    [(lambda x: Term("f", Term("g", x)), 1, "ground"), (lambda x: make_list([1], x), [2], "list")],
)
def test_a_guard_rests_on_bindings_deep_in_a_term(store, around, filler, kind):
    x = store.var("X")
    store.add("kind", around(x))
    waiting = shown(store)
    store.equal(x, filler, by="deep")
    assert shown(store) == [f"out({kind})"]
    store.delete("deep")
    assert shown(store) == waiting == [f"kind({around(x)})"]


def test_an_identity_guard_sees_aliases(store):
    x, y = store.vars("X Y")
    store.add("identical", Term("f", x), Term("f", y))
    store.equal(x, y, by="alias")
    assert shown(store) == ["out(identical)"]
    store.delete("alias")
    assert shown(store) == ["identical(f(X),f(Y))"]


def test_a_guard_asks_and_never_tells(store):
    x = store.var("X")
    store.add("equals_one", x)
    assert not store.is_bound(x)
    store.equal(x, 1)
    assert shown(store) == ["out(one)"]


def test_disjunction_and_negation_in_a_guard(store):
    for value in (-1, 5, 10, 99):
        store.add("either", value)
    assert shown(store) == ["either(5)", "either(99)", "out(-1)", "out(10)"]


@pytest.mark.parametrize(
    ("value", "sign", "left"),
    [(2, "plus", ["out(done)", "out(up)"]), (-2, "minus", ["out(done)"]), (0, "zero", ["out(done)"])],
)
def test_if_then_else_in_a_body(store, value, sign, left):
    result = store.var()
    store.add("sign", value, result)
    assert (store.value(result), shown(store)) == (sign, left)


def test_a_branch_rests_on_what_its_condition_read(store):
    x, sign = store.vars("X Sign")
    store.equal(x, -2, by="value")
    store.add("sign", x, sign, by="ask")
    store.equal(sign, "plus", by="claim")
    assert conflict(store) == {"value", "ask", "claim"}


def test_if_then_without_else_fails(store):
    store.add("no_else", 0, by="zero")
    assert conflict(store) == {"zero"}


def test_each_firing_makes_its_own_variables(store):
    first, second = store.vars(2)
    store.add("fresh", first)
    store.add("fresh", second)
    x, also_x, y = store.value(first).args
    assert x is also_x and len({x, y, *store.value(second).args}) == 4
    store.equal(x, 1)
    assert store.value(first) == Term("f", 1, 1, y)
