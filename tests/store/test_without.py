"""`Store.without`. The state machines of test_random_sequences.py check it too."""

import pytest
from interruptions import interrupt_after
from store_helpers import handler, observe, shown

from hybrid import GoalError, Handler, LimitError, Term, solve

RULES = Handler.parse("""
:- chr_constraint a/1, b/1, say/1, divide/1, by/1, count/1, go/0, positive/1, seen/1.
a(X), b(X) <=> seen(X).
say(X) ==> write(X).
divide(X), by(Y) ==> _ is X // Y.
go \\ count(N) <=> N > 0 | M is N - 1, count(M).
positive(X) <=> X > 0 | seen(X).
""")


@pytest.fixture
def store(engine):
    return RULES.store(engine)


def test_a_block_that_only_reads_leaves_no_trace(new_store):
    store = new_store("union_find")  # which is not confluent
    for goal in "make(a)", "make(b)", "make(c)", "union(a,c)", "union(b,c)", "union(a,b)":
        store.run(goal, by=goal)
    before = observe(store)
    with pytest.raises(KeyError), store.without("union(a,c)", "make(b)", "not in use"):
        assert "make(b)" not in store.labels() and observe(store) != before
        raise KeyError
    assert observe(store) == before


def test_side_effects_are_repeated_only_after_a_change(store, capsys):
    store.add("say", "hi", by="greeting")
    with store.without("greeting"):
        assert not store.find("say")
    assert capsys.readouterr().out == "hi"
    with store.without("greeting"):
        store.add("a", 1)
    assert (capsys.readouterr().out, shown(store)) == ("hi", ["a(1)", "say(hi)"])


def test_every_sort_of_input_returns_after_a_change(store):
    x, y, z = store.vars("X Y Z")
    store.add("b", 1)
    store.add("a", 1, by="consumed")
    store.equal(Term("f", x, [y]), Term("f", 1, [z]), by={"equation", "shared"})
    store.run("member(Z, [3, 4]), seen(Z)", by="goal", variables={"Z": z})
    store.equal(1, 1, by="idle")
    before = shown(store), observe(store, x, y, z)[1:]
    with pytest.raises(KeyError), store.without("consumed", {"equation", "goal"}, "idle"):
        assert observe(store, x, y, z) == ([Term("b", 1)], [x, y, z], None, set())
        assert solve(store, [x, z]).values == [0, 0]
        raise KeyError
    assert (shown(store), observe(store, x, y, z)[1:]) == before
    store.delete("shared", "consumed")
    assert (shown(store), store.value([x, y, z])) == (["b(1)", "seen(3)"], [x, y, 3])


def test_blocks_nest_and_their_own_deletions_last(store):
    for label in "p", "q", {"r", "s"}, "t":
        store.add("a", min(label), by=label)
    with store.without("p", "r"):
        with store.without("q"):
            store.delete("p", "s")
            store.add("a", "new", by="q")
            assert shown(store) == ["a(new)", "a(t)"]
        assert shown(store) == ["a(new)", "a(q)", "a(t)"]
    assert (shown(store), store.labels()) == (["a(new)", "a(q)", "a(t)"], {"q", "t"})


def test_the_conflict_returns_with_what_waited(store):
    x = store.var("X")
    store.equal(x, 1, by="one")
    store.equal(x, 2, by="two")
    store.run("a(X), b(X)", by="later", variables={"X": x})
    with store.without("one", "later"):
        store.add("a", 0)
        assert (store.is_consistent(), store.value(x)) == (True, 2)
    assert store.explanation() == {"one", "two"}
    store.delete("two")
    assert shown(store) == ["a(0)", "seen(1)"]


def test_spare_equations_return(store):
    x = store.var("X")
    for label in range(40):
        store.equal(x, 1, by=label)
        store.equal(x, 1, by="all")
    store.delete(0)
    for _ in range(3000):  # enough to collect garbage, and to sweep lists
        store.add("a", 1, by="passing")
        store.add("a", 2, by="all")
        store.delete("passing")
    with store.without(*range(1, 40), "all"):
        store.add("b", 0)
    for label in "all", *range(1, 39):
        store.delete(label)
        assert store.value(x) == 1
    assert store.why(x).labels == {39}


def test_a_guard_that_waited_waits_again(store):
    x = store.var("X")
    store.equal(x, 0, by="zero")
    store.add("positive", x, by="test")
    store.delete("zero")
    with store.without("test"):
        store.add("a", 1)
    store.equal(x, 3)
    assert shown(store) == ["a(1)", "seen(3)"]


def test_an_input_that_now_raises_is_named_and_the_others_return(store):
    store.add("divide", 1, by="sum")
    store.add("a", 1, by="sum")
    with pytest.raises(GoalError) as raised, store.without("sum"):
        store.add("by", 0)
    assert "cannot return, and stay deleted: divide(1) by 'sum'" in raised.value.__notes__[0]
    assert shown(store) == ["a(1)", "by(0)"]


def test_a_limit_only_delays_the_return(store):
    store.add("go")
    store.add("count", 100, by="work")
    with (
        pytest.raises(LimitError, match="firings") as raised,
        store.limits(firings=10),
        store.without("work"),
    ):
        store.add("a", 1)
    assert "next call" in raised.value.__notes__[0]
    assert shown(store) == ["a(1)", "count(0)", "go"]


def test_a_deletion_that_raises_does_not_begin_the_block(store):
    store.add("by", 1)
    x = store.var("X")
    store.equal(x, 1, by="value")
    store.add("divide", x, by="sum")
    with pytest.raises(GoalError), store.without("value"):
        raise AssertionError
    assert store.labels() == {"value", "sum"}


def test_an_interrupt_neither_loses_nor_repeats_an_input():
    interrupted = 0
    for events in range(2, 220):
        store = handler("minimum").store("python")
        store.run("min(A), min(B)", by="both")
        block = store.without("both")
        block.__enter__()
        store.add("min", 1)
        try:
            with interrupt_after(events):
                block.__exit__(None, None, None)
        except KeyboardInterrupt:
            interrupted += 1
        assert shown(store) == ["min(1)", "min(A)", "min(B)"]
    assert interrupted > 50
