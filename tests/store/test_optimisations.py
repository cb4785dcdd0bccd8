"""An optimisation changes no answer."""

import math

import pytest
from sample_sizes import IS_THOROUGH, share_of
from store_helpers import conflict, handler, shown
from twin_stores import Family

from hybrid import Term
from hybrid.errors import HybridError

pytestmark = [pytest.mark.optimised] * IS_THOROUGH


@pytest.fixture
def store(new_store):
    return new_store("optimised")


@pytest.mark.parametrize(("seed", "styles"), [(0, ["numbers", "circuits"]), (1, ["terms", "keys"])], ids=str)
def test_random_handlers_on_both_engines(native, seed, styles):
    assert Family(seed, styles).check(["python", native], sequences=share_of(15)) > share_of(500)


@pytest.mark.parametrize("seed", [2, 4])
def test_random_handlers_of_all_styles_in_python(seed):
    assert Family(seed).check(["python"], sequences=share_of(5)) > share_of(500)


def test_a_clause_that_no_rule_calls_does_not_force_python(native):
    assert handler("optimised").store().engine == native


@pytest.mark.parametrize("wrap", [lambda key: key, lambda key: Term("f", key)], ids=["bare", "in a compound"])
def test_an_index_finds_just_what_is_identical(new_store, wrap):
    def keys():
        return [1, 1.0, "1", 0, 0.0, -0.0, float("nan"), "nan", [], "[]", 2**70, 2.0**70, math.inf]

    for at, key in enumerate(keys()):
        store = new_store("optimised")
        for other in keys():
            store.add("lock", wrap(other))
        expected = [str(each) for each in store.constraints()]
        store.add("key", wrap(key))
        assert shown(store) == sorted([*expected[:at], *expected[at + 1 :], "out(opened)"])


@pytest.mark.parametrize("zeros", [(0.0, -0.0), (-0.0, 0.0)], ids=str)
def test_heads_that_differ_in_the_sign_of_zero_are_not_symmetric(store, zeros):
    for zero in zeros:
        store.add("zero", zero)
    assert shown(store) == ["out(zeros)"]


def test_a_propagation_from_before_any_label_is_not_repeated(store):
    store.run("guest(1), host(1), host(1)")
    before = shown(store)
    store.add("guest", 1, by="late")
    assert shown(store).count("out(met(1))") == 4
    store.delete("late")
    assert shown(store) == before and before.count("out(met(1))") == 2


@pytest.mark.parametrize(
    ("numerator", "denominator", "divides"),
    [(6, -3, True), (-6, 3, True), (7, -3, False), (2**70, -2, True), (Term("+", 2, 4), -3, True)],
)
def test_an_early_guard_agrees_with_the_guard(store, numerator, denominator, divides):
    store.add("numerator", numerator)
    store.add("denominator", denominator)
    assert len(store.constraints()) == 2 + divides


@pytest.mark.parametrize("denominator", [0, 2.0, "two"])
def test_an_early_guard_leaves_errors_to_the_guard(store, denominator):
    store.add("numerator", 6)
    with pytest.raises(HybridError, match=r"optimised\.chr"):
        store.add("denominator", denominator)


@pytest.mark.parametrize("shape", ["chain", "star"])
def test_direct_firings_past_their_greatest_depth(store, shape):
    first, *others = variables = store.vars(600)
    for before, variable in zip(variables, others, strict=False):
        store.add("next", before if shape == "chain" else first, variable)
    store.add("both", others[-1], others[-2], by="veto")
    for _ in range(2):
        store.equal(first, 1, by="start")
        assert conflict(store) == {"start", "veto"}
        store.delete("start")
    store.equal(first, 1, by="start")
    store.delete("veto")
    assert store.value(variables) == [1] * 600 and not store.constraints()


def test_a_goal_that_waits_for_a_deletion_is_like_its_parts(new_store):
    whole, parts = new_store("optimised"), new_store("optimised")
    for store in (whole, parts):
        store.equal(0, 1, by="clash")
    whole.run("early(X), X = 1")
    parts.add("early", x := parts.var())
    parts.equal(x, 1)
    for store in (whole, parts):
        store.delete("clash")
    assert shown(whole) == shown(parts) == ["early(1)"]
