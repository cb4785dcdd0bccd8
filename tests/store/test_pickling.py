"""Handlers, terms, results and errors go to other processes. A store says that it does not."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from datetime import date

import pytest
from store_helpers import handler, shown

from hybrid import GoalError, Handler, HybridError, Search, String, Term, UsageError, Var, solve
from hybrid.rules import Rules, function, variables


def copied(value):
    return pickle.loads(pickle.dumps(value))


@function
def doubled(number):
    return 2 * number


@function
def noted(_value):
    pass


def rules_with_functions():
    rules, (X,) = Rules(), variables("X")
    a, b = rules.constraint("a", 1), rules.constraint("b", 2)
    rules.rule(remove=a(X), when=function(bool)(X), then=[noted(X), b(doubled(X), date(2026, 3, 1))])
    return rules.handler()


def solved(rules, engine):
    store = rules.store(engine)
    store.add("a", 21, by="given")
    return store.constraints(), store.why(store.constraints()[0])


def test_a_handler_that_has_run_goes_to_a_process_pool(engine):
    rules = rules_with_functions()
    here = solved(rules, engine)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        there = pool.submit(solved, rules, engine).result()
    assert there[0] == here[0] == [Term("b", 42, date(2026, 3, 1))] and str(there[1]) == str(here[1])


def test_a_handler_with_clauses_and_a_long_list():
    rules = Handler.parse(f":- chr_constraint a/1.\na(N) <=> big(L), length(L, N).\nbig({[0] * 20_000}).")
    rules.store("python").run("a(_)")
    store = copied(rules).store("python")
    assert store.value(store.run("a(N)")["N"]) == 20_000


def test_terms(engine):
    store = handler("leq").store(engine)
    x, y = store.vars("X Y")
    deep = shared = store.value([False, String("s"), None])
    for _ in range(20_000):
        deep = Term("s", [deep])
    for _ in range(100):
        shared = Term("f", shared, shared)
    assert copied(deep) == deep and not copied(Term("f", store.value(False))).args[0]
    assert (again := copied(shared)).args[0] is again.args[1]
    first, second = copied([Term("f", x, y), Term("g", [x])])
    assert type(first.args[0]) is Var and first.args[0] is second.args[0][0] and str(first) == "f(X,Y)"
    with pytest.raises(UsageError, match="another store"):
        store.add("leq", *first.args)


def test_results(engine):
    store = handler("leq").store(engine)
    x = store.var("X")
    with store.changes() as changed:
        store.add("leq", x, 1, by="low")
    assert repr(copied(changed)) == "<Changes: added [leq(X,1)], removed []>"
    assert (
        copied(found := solve(store, [x], [True])) == found and copied(found).statistics == found.statistics
    )
    for _ in Search(store, [x], [2]).solutions():
        assert str(copied(store.why(x))) == str(store.why(x))
    with store.assuming("what if") as what_if:
        what_if.equal(x, 5)
        for result in solve(store, [x]), store.why(x):
            assert "<what if>" in str(copied(result)) == str(result)


@pytest.mark.parametrize(
    "goal", ["leq(", "X is foo + Y", "atom_length(X, _)", "throw(late(X, [1]))", "halt", "nope"]
)
def test_errors(engine, goal):
    with pytest.raises(HybridError) as raised:
        handler("leq").store(engine).run(goal)
    error, again = raised.value, copied(raised.value)
    assert (type(again), str(again)) == (type(error), str(error))
    assert not isinstance(error, GoalError) or str(again.term) == str(error.term)


def test_a_store_says_what_to_use_instead(engine):
    store = handler("leq").store(engine)
    for holder in store, Search(store, []):
        with pytest.raises(UsageError, match=r"Send its Handler and its inputs.*handler.open"):
            pickle.dumps(holder)
    assert shown(store) == []
