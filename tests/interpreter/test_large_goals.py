"""Depth and length are limited only by memory."""

import pytest
from store_helpers import handler

HANDLER = handler("workloads")
SIZES = {"python": 2_000, "native": 50_000}

# Each ends with X = N.
GOALS = {
    "recursion": "numlist(1, N, _L), wrapped(_L, _W), total(_W, S), X is 2 * S // (N + 1)",
    "recursion in a guard": "made(N, _W), length(_W, X)",
    "choice points": "choices(N), X = N",
    "backtracking through choice points": "(choices(N), fail ; X = N)",
    "nested catches": "catch(catches(N), bottom, X = N)",
    "rules and clauses in turn": "tick(N), X = N",
    "findall": "findall(f(Y, _), between(1, N, Y), _L), last(_L, f(X, _))",
    "a deep term": "nested(N, _A), nested(N, _B), _A = _B, _A == _B, _A @>= _B, \\+ _A \\= _B, X = N",
    "a deep ball": "nested(N, _A), catch(throw(_A-_), _B-_, true), _A == _B, X = N",
    "a deep clause": "nested(N, _A), assertz(row(_A-_, N)), row(_A-1, X)",
    "a long clause": "length(_L, N), assertz(row(1, _L)), retract(row(1, _M)), length(_M, X)",
    "many clauses": "forall(between(1, N, Y), assertz(row(Y, Y))), row(N, X)",
    "a long conjunction": "conjunction(N, X = N, _Goal), _Goal",
}


@pytest.mark.parametrize("by", [None, "label"])
@pytest.mark.parametrize("goal", GOALS.values(), ids=GOALS)
def test_a_large_goal(engine, goal, by):
    store = HANDLER.store(engine)
    size = SIZES[engine]
    with store.limits(timeout=60):
        x = store.run(f"nb_setval(litter, 0), {goal}", by=by, variables={"N": size})["X"]
    assert store.value(x) == size
    store.add("pair", 0, 0)  # so the label is not the newest
    store.delete("label")
    assert store.is_bound(x) == (by is None)
