"""A conflict suspends work and loses none."""

from itertools import permutations

import pytest
from store_helpers import conflict, shown

from hybrid import Term


@pytest.fixture
def store(new_store):
    return new_store("adaptive")


@pytest.fixture
def x(store):
    return store.var("X")


def test_the_equation_that_failed_resumes(store, x):
    store.equal(x, 1, by="a")
    store.equal(x, 2, by="b")
    store.delete("a")
    assert (conflict(store), store.value(x)) == (None, 2)


@pytest.mark.parametrize(("deleted", "values"), [("old", [1, 2, 3]), ("new", None)])
def test_a_half_done_unification_is_finished_or_undone(store, deleted, values):
    p, q, r = store.vars(3)
    store.equal(q, 0, by="old")
    store.equal(Term("f", p, q, r), Term("f", 1, 2, 3), by="new")
    store.delete(deleted)
    assert (conflict(store), store.value([p, q, r])) == (None, values or [p, 0, r])


def test_bindings_made_before_the_clash_still_wake(store):
    p, q, r = store.vars(3)
    store.add("on_one", p, "p")
    store.add("on_one", r, "r")
    store.equal(q, 0, by="old")
    store.equal([p, q, r], [1, 1, 1])
    store.delete("old")
    assert shown(store) == ["out(p)", "out(r)"]


@pytest.mark.parametrize("position", range(3))
def test_pending_wake_ups_resume(store, x, position):
    for index in range(3):
        if index == position:
            store.add("not_one", x, by="veto")
        else:
            store.add("on_one", x, "woken")
    store.equal(x, 1, by="one")
    assert conflict(store) == {"veto", "one"}
    store.delete("veto")
    assert (conflict(store), shown(store)) == (None, ["out(woken)"] * 2)


@pytest.mark.parametrize("by", ["body", None])
def test_the_rest_of_each_unfinished_body_resumes(store, x, by):
    store.equal(x, 2, by="two")
    store.add("wrapped", x, by=by)
    assert conflict(store) == {"two", by} - {None}
    store.delete("two")
    assert (store.value(x), shown(store)) == (1, ["out(after)", "out(before)", "out(outer)"])


def test_resumed_work_still_rests_on_its_firing(store, x):
    store.add("not_one", x, by="veto")
    store.add("wrapped", x, by="body")
    store.delete("veto")
    assert shown(store) == ["out(after)", "out(before)", "out(outer)"]
    store.delete("body")
    assert (store.is_bound(x), shown(store)) == (False, [])


def test_the_rest_of_a_deleted_body_is_dropped(store, x):
    store.equal(x, 2, by="two")
    store.add("wrapped", x, by="body")
    store.delete("body")
    store.delete("two")
    assert (conflict(store), store.is_bound(x), shown(store)) == (None, False, [])


def test_the_search_for_partners_resumes_without_repeats(store, x):
    for number in range(3):
        store.add("item", number)
    store.equal(x, 2, by="two")
    store.add("check_items", x)
    store.delete("two")
    assert [text for text in shown(store) if text.startswith("out")] == ["out(0)", "out(1)", "out(2)"]


@pytest.mark.parametrize("deleted", range(3))
def test_a_partner_deleted_during_the_conflict_is_skipped(store, x, deleted):
    for number in range(3):
        store.add("item", number, by=number)
    store.add("not_one", x, by="veto")
    store.add("check_items", x)
    store.delete(deleted, "veto")
    outputs = [text for text in shown(store) if text.startswith("out")]
    assert outputs == [f"out({number})" for number in range(3) if number != deleted]


@pytest.mark.parametrize("by", ["later", None])
def test_additions_while_inconsistent_resume(store, x, by):
    store.add("doomed", by="doom")
    store.add("on_one", x, "late", by=by)
    store.equal(x, 1, by=by)
    assert conflict(store) == {"doom"}
    store.delete("doom")
    assert (conflict(store), store.value(x), shown(store)) == (None, 1, ["out(late)"])


def test_waiting_additions_keep_their_order(store):
    store.add("token")
    store.add("doomed", by="doom")
    store.add("take", "first")
    store.add("take", "second")
    store.delete("doom")
    assert shown(store) == ["out(first)", "take(second)"]


def test_an_addition_deleted_while_it_waits_never_runs(store, x):
    store.add("doomed", by="doom")
    store.add("out", "old", by="waiting")
    store.equal(x, 1, by="waiting")
    assert store.labels() == {"doom", "waiting"}
    store.delete("waiting")
    store.add("out", "new", by="waiting")
    store.delete("doom")
    assert (store.is_bound(x), shown(store)) == (False, ["out(new)"])


def test_a_deletion_outside_the_explanation_takes_effect_but_does_not_repair(store, x):
    store.add("token")
    store.add("take", "first", by="first")
    store.add("take", "second")
    store.equal(x, 1, by="a")
    store.equal(x, 2, by="b")
    store.delete("first", "unknown")
    assert conflict(store) == {"a", "b"}
    store.delete("b")
    assert shown(store) == ["out(second)"]


@pytest.mark.parametrize("order", list(permutations(range(4))), ids=str)
def test_one_conflict_after_another(store, x, order):
    for value in range(4):
        store.equal(x, value, by=value)
    remaining = set(order)
    for label in order[:3]:
        assert len(conflict(store)) == 2 and conflict(store) <= remaining
        store.delete(label)
        remaining.remove(label)
    assert (conflict(store), store.value(x)) == (None, order[3])


def test_a_second_conflict_among_the_pending_wake_ups(store, x):
    store.add("not_one", x, by="a")
    store.add("not_one", x, by="b")
    store.equal(x, 1)
    (first,) = conflict(store)
    store.delete(first)
    assert conflict(store) == {"a", "b"} - {first}


def test_a_redundant_equation_renews_the_conflict(store, x):
    store.equal(x, 1, by="a")
    store.equal(x, 1, by="b")
    store.add("not_one", x, by="veto")
    (first,) = conflict(store) - {"veto"}
    store.delete(first)
    assert conflict(store) == {"a", "b", "veto"} - {first}


def test_a_permanent_conflict_can_hide_behind_a_labelled_one(store, x):
    store.add("doomed", by="doom")
    store.equal(x, 1)
    store.equal(x, 2)
    store.delete("doom")
    assert conflict(store) == frozenset()


def test_work_survives_being_suspended_twice(store, x):
    store.equal(x, 2, by="two")
    store.add("not_one", x, by="veto")
    store.add("wrapped", x)
    store.add("out", "waiting")
    store.delete("two")
    assert conflict(store) == {"veto"}
    store.delete("veto")
    assert shown(store) == ["out(after)", "out(before)", "out(outer)", "out(waiting)"]
