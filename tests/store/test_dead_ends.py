"""A deletion must not leave the store where no further call can help."""

import warnings

import pytest
from store_helpers import conflict, observe, shown

from hybrid import GoalError, Handler, HybridWarning, LimitError, TimeLimitError

HANDLER = Handler.parse(r"""
:- chr_constraint positive/1, ok/1, stop/0, count/1, le/2, either/2, helped/2, low/1, high/1, over/0,
                  door/0, key/1, locked/0, shelf/0, empty/0.
positive(X) <=> nonvar(X), X > 0 | ok(X).
stop \ count(_) <=> true.
count(N) <=> count(N).
le(X, Y) <=> X > Y | fail.
either(X, Y) <=> (var(X) ; X > 9 ; \+ Y < 9) | over.
helped(X, Y) <=> above([X], Y) | fail.
low(X), high(Y) ==> X > Y | over.
door ==> \+ find_chr_constraint(key(_)) | locked.
shelf <=> findall(K, find_chr_constraint(key(K)), Keys), length(Keys, N), N < 2 | empty.
above([X|Xs], Y) :- X > Y ; above(Xs, Y).
""")


@pytest.fixture
def store(engine):
    return HANDLER.store(engine)


def test_permanent_inputs_that_raise_after_a_conflict_are_dropped_by_name(store):
    with pytest.warns(HybridWarning) as caught, store.assuming() as what_if:
        what_if.equal(1, 2)
        store.add("positive", 1)
        store.add("positive", "a")
        store.add("positive", 2, by="labelled")
        store.run("X is foo + 1")
        store.add("positive", 3)
    assert (shown(store), conflict(store), store.labels()) == (
        ["ok(1)", "ok(2)", "ok(3)"],
        None,
        {"labelled"},
    )
    first, second = (str(each.message) for each in caught)
    assert first.startswith("the permanent input positive(a) waited for a conflict to end, and is dropped: ")
    assert "type error" in first and "input X is foo+1 waited" in second
    assert {each.filename for each in caught} == {__file__}


def test_so_is_one_that_waited_through_two_deletions_or_made_the_conflict(store):
    x = store.var("X")
    store.equal(x, 0, by="zero")
    store.add("positive", x)
    store.equal(x, "a")
    store.add("positive", "b")
    store.add("ok", 1, by="unrelated")
    store.delete("unrelated")
    with pytest.warns(HybridWarning) as caught:
        store.delete("zero")
    assert [str(each.message).split(" waited")[0][20:] for each in caught] == ["X = a", "positive(b)"]
    assert (shown(store), conflict(store)) == (["positive(X)"], None)


def test_nothing_is_dropped_for_a_labelled_input_or_if_warnings_are_errors(store):
    store.equal(1, 2, by="clash")
    store.add("positive", "a")
    store.add("positive", "b", by="bad")
    before = observe(store)
    with pytest.raises(GoalError) as caught:
        store.delete("clash")
    assert "positive(b)" in caught.value.__notes__[0]
    with pytest.raises(HybridWarning), warnings.catch_warnings(action="error"):
        store.delete("clash", "bad")
    assert observe(store) == before
    with pytest.warns(HybridWarning, match=r"positive\(a\)"):
        store.delete("clash", "bad")


def test_a_limit_drops_no_input(store):
    store.equal(1, 2, by="clash")
    store.add("count", 0)
    with pytest.raises(LimitError), store.limits(firings=100):
        store.delete("clash")
    assert conflict(store) == {"clash"}


@pytest.mark.parametrize(
    ("limit", "error"), [({"firings": 1000}, LimitError), ({"timeout": 0.2}, TimeLimitError)]
)
def test_limits_hold_while_a_block_ends(store, limit, error):
    with pytest.raises(error) as caught, store.limits(**limit), store.assuming("halt") as what_if:
        what_if.add("stop")
        store.add("count", 0)
    assert "<halt> was not taken back" in caught.value.__notes__[0]
    assert (shown(store), store.labels()) == (["stop"], {what_if})


@pytest.mark.parametrize("name", ["le", "helped"])
@pytest.mark.parametrize("last", [0, 4])
def test_a_guard_waits_for_all_the_values_that_a_deletion_took(store, name, last):
    x, y = store.vars("X Y")
    store.equal(x, 1, by="x")
    store.equal(y, 2, by="y")
    store.add(name, x, y)
    store.delete("x", "y")
    store.equal(x, 3, by="x")
    store.equal(y, 9, by="y")
    store.delete("y")
    store.equal(y, last, by="y")
    assert conflict(store) == ({"x", "y"} if last < 3 else None)


def test_it_waits_in_a_branch_that_it_reaches_and_for_a_new_partner(store):
    x, y, z = store.vars("X Y Z")
    for variable in (x, y, z):
        store.equal(variable, 1, by=variable.name)
    store.add("either", x, y, by="either")
    store.add("low", z)
    store.delete("Y", "Z")
    store.add("high", 5)
    assert "over" not in shown(store)
    store.delete("X")  # now `var(X)` decides, and Y is not needed
    store.equal(z, 6)
    assert shown(store).count("over") == 2


def test_a_value_that_no_constraint_has_lost_still_raises(store):
    x, y = store.vars("X Y")
    store.equal(x, 1, by="x")
    store.add("ok", 0)
    store.delete("x")
    for variable in (x, y):
        with pytest.raises(GoalError, match="unbound"):
            store.add("le", variable, 2)


@pytest.mark.parametrize("by", [None, "door"])
def test_a_guard_that_found_a_constraint_runs_again_when_that_goes(store, by):
    for number in range(3):
        store.add("key", number, by=number)
    store.add("door", by=by)
    store.add("shelf", by=by)
    store.delete(2)
    assert shown(store) == ["door", "key(0)", "key(1)", "shelf"]
    store.delete(0)
    assert shown(store) == ["door", "empty", "key(1)"]
    store.delete(1)
    assert shown(store) == ["door", "empty", "locked"]


def test_it_runs_again_when_the_constraint_no_longer_fits(engine):
    rules = (
        ":- chr_constraint door/1, key/1, locked/0.\ndoor(X) ==> \\+ find_chr_constraint(key(X)) | locked."
    )
    store = Handler.parse(rules).store(engine)
    x = store.var("X")
    store.equal(x, 1, by="cut")
    store.add("key", x)
    store.add("door", 1)
    store.delete("cut")
    assert shown(store) == ["door(1)", "key(X)", "locked"]
