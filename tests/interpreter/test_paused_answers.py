"""Between two answers a call is open, while the user does anything at all."""

import gc

import pytest
from store_helpers import observe, shown

from hybrid import GoalError, Handler, HybridError, Term, UsageError, solve

HANDLER = Handler.parse("""
:- chr_constraint seen/1, veto/1.
veto(X), seen(X) ==> fail.
""")
GOAL = "member(X, [1, 2, 3]), seen(X)"

with_and_without_label = pytest.mark.parametrize("by", [None, "goal"])


@pytest.fixture
def store(engine):
    return HANDLER.store(engine)


def paused_at_second(store, by):
    answers = store.answers(GOAL, by=by)
    assert [next(answers), next(answers)] == [{"X": 1}, {"X": 2}]
    return answers


@with_and_without_label
@pytest.mark.parametrize("ending", ["close", "drop", "drop in a cycle"])
def test_stopping_keeps_the_answer(store, by, ending):
    holder = [paused_at_second(store, by)]
    if ending == "close":
        holder[0].close()
    elif ending == "drop in a cycle":
        holder.append(holder)
    del holder
    gc.collect(1)
    store.add("seen", 9)
    assert shown(store) == ["seen(2)", "seen(9)"]
    store.delete("goal")
    assert shown(store) == ["seen(2)"] * (by is None) + ["seen(9)"]


def test_answers_that_never_started_do_nothing(store):
    unused, late = store.answers(GOAL, by="goal"), store.answers(GOAL)
    unused.close()
    store.add("veto", 2)
    assert [each["X"] for each in late] == [1, 3]
    assert (shown(store), store.labels()) == (["veto(2)"], set())


@with_and_without_label
def test_an_exception_thrown_into_the_answers_takes_the_goal_back(store, by):
    with pytest.raises(KeyError):
        paused_at_second(store, by).throw(KeyError())
    assert (shown(store), store.labels()) == ([], set())


@with_and_without_label
def test_reading_leaves_the_further_answers(store, by):
    store.add("veto", 2, by="veto")
    x, found = store.var("X"), []
    for answer in store.answers(GOAL, by=by, variables={"X": x}):
        assert store.value(x) == answer["X"] and store.is_bound(x) and store.is_consistent()
        assert (store.explanation(), store.labels()) == (set(), {"veto", by} - {None})
        found.append((shown(store), store.why(x).labels - {by}, store.why("seen", x).conclusion))
        assert not store.is_bound(store.var()) and "2 constraints" in repr(store)
    assert found == [
        (["seen(1)", "veto(2)"], set(), Term("seen", x)),
        (["seen(3)", "veto(2)"], {"veto"}, Term("seen", x)),
    ]


REFUSED = {
    "an unknown constraint": lambda store: store.add("unknown"),
    "a foreign variable": lambda store: store.equal(HANDLER.store(store.engine).var(), 1),
    "a goal that cannot be read": lambda store: store.run("seen("),
    "a question about what does not hold": lambda store: store.why("seen", 7),
    "a bad label": lambda store: store.add("seen", 7, by=[]),
    "deleting a bad label": lambda store: store.delete([]),
}


@with_and_without_label
@pytest.mark.parametrize("call", REFUSED.values(), ids=REFUSED)
def test_a_call_that_is_refused_leaves_the_further_answers(store, by, call):
    answers = paused_at_second(store, by)
    with pytest.raises(HybridError):
        call(store)
    assert (shown(store), list(answers), shown(store)) == (["seen(2)"], [{"X": 3}], [])


def raising(store):
    with pytest.raises(GoalError):
        store.run("seen(7), throw(up)")


def assuming(store):
    with store.assuming() as what_if:
        what_if.add("veto", 2)
        assert not store.is_consistent()


CHANGES = {
    "equal": lambda store: store.equal(store.var(), 1, by="other"),
    "run": lambda store: store.run("member(_, [a, b])"),
    "answers": lambda store: list(store.answers("seen(7) ; seen(8)")),
    "delete": lambda store: store.delete("older"),
    "deleting nothing": lambda store: store.delete("unused"),
    "a minimal explanation": lambda store: store.why("=", *store.older, minimal=True),
    "solve": lambda store: solve(store, store.vars(2)),
    "a call that raises": raising,
    "assuming": assuming,
}


@with_and_without_label
@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_change_ends_the_answers_and_keeps_the_one_shown(store, by, change):
    store.older = store.vars(2)
    store.equal(*store.older, by="older")
    answers = paused_at_second(store, by)
    change(store)
    assert (list(answers), shown(store)) == ([], ["seen(2)"])
    store.delete("goal")
    assert shown(store) == ["seen(2)"] * (by is None)


def test_deleting_its_own_label_ends_the_answers(store):
    answers = paused_at_second(store, "goal")
    store.delete("goal")
    assert (list(answers), shown(store), store.labels()) == ([], [], set())


def test_answers_that_have_ended_do_not_disturb_newer_ones(store):
    older = paused_at_second(store, "older")
    newer = store.answers("member(Y, [a, b])")
    assert next(newer) == {"Y": "a"}
    assert list(older) == []
    older.close()
    assert (list(newer), shown(store)) == ([{"Y": "b"}], ["seen(2)"])


def test_the_answers_of_two_stores_interleave(engine):
    first, second = (HANDLER.store(engine).answers(GOAL) for _ in range(2))
    assert [(a["X"], b["X"]) for a, b in zip(first, second, strict=True)] == [(1, 1), (2, 2), (3, 3)]


def test_an_inconsistent_store_has_no_answer(store):
    store.run("seen(1), veto(1)", by="clash")
    before = observe(store)
    assert (list(store.answers("true", by="goal")), observe(store)) == ([], before)
    with pytest.raises(UsageError):
        list(store.answers("true", by=[]))


@with_and_without_label
def test_an_error_in_a_further_answer_takes_the_goal_back(store, by):
    answers = store.answers("member(X, [1, 0, 2]), seen(X), Y is 1 // X", by=by)
    assert next(answers) == {"X": 1, "Y": 1}
    with pytest.raises(GoalError, match="division by zero"):
        next(answers)
    assert (list(answers), shown(store), store.labels()) == ([], [], set())


@with_and_without_label
def test_a_further_answer_can_lead_back_into_a_catch(store, by):
    goal = "catch((X = 1 ; X = 2 ; throw(a)), a, (X = 3 ; catch((X = 4 ; X is foo), error(_, _), X = 5)))"
    assert [each["X"] for each in store.answers(goal, by=by)] == [1, 2, 3, 4, 5]


def test_each_answer_has_its_own_output_and_global_variables(store, capsys):
    goal = "b_setval(v, none), (b_setval(v, set) ; true), b_getval(v, X), write(X)"
    assert [(each["X"], capsys.readouterr().out) for each in store.answers(goal)] == [
        ("set",) * 2,
        ("none",) * 2,
    ]
