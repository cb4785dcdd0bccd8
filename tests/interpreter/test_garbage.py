"""What only a guard, a choice point or a paused goal still holds must outlast a collection."""

import pytest
from store_helpers import handler, shown
from twin_subjects import renumbered

from hybrid import Term

HANDLER = handler("workloads")
LITTER = {"python": 10, "native": 30_000}  # only `native` has a collector of its own

# Each term is made at run time, so no clause keeps it alive.
MAKE = "F is 2.5 * 2, B is 2 ** 80, atom_concat(fresh, atom, A), T = t(F, B, A)"
MADE = Term("t", 5.0, 2**80, "freshatom")
GOALS = {
    "a continuation": "make(T), litter, X = T",
    "a choice point": "make(T), (litter, fail ; X = T)",
    "the next clause": "make(T), member(X, [other, T]), litter, X \\== other",
    "a continuation that has run already": "make(T), member(N, [1, 2]), X = T, litter, N = 2",
    "further answers": "make(T), nth1(N, [other, T], X), sub_atom(ab, _, 1, _, b), litter, N = 2",
    "a soft cut": "make(T), (member(N, [1, 2]) *-> litter, N = 2, X = T ; true)",
    "a bag": "findall(T, (between(1, 2, _), make(T), litter), [X|_])",
    "a catcher and its recovery": "make(T), catch((litter, throw(T)), T, (litter, X = T))",
    "a ball": "catch((make(T), throw(T)), Ball, litter), X = Ball",
    "an erased clause": "make(T), assertz(row(1, a)), assertz(row(1, T)), row(1, X), wipe, X \\== a",
    "a global variable": "\\+ \\+ (make(T), nb_setval(v, T)), litter, nb_getval(v, X)",
    "an old global value": "make(T), b_setval(v, T), (b_setval(v, 0), litter, fail ; b_getval(v, X))",
    "a waiting goal": "make(T), freeze(Y, X = T), litter, Y = 1",
    "a removed constraint": "make(T), pair(1, T), find_chr_constraint(pair(_, X)), litter",
    "the inputs of a guard": "make(T), asks((litter, member(Y, [1, T]), litter, Y == T)), X = T",
    "a capture": "make(T), with_output_to(atom(Text), (print(T), litter)), term_to_atom(X, Text)",
}


@pytest.fixture
def store(engine):
    store = HANDLER.store(engine)
    store.run(f"nb_setval(litter, {LITTER[engine]}), assertz((make(T) :- {MAKE}))")
    store.run("assertz((wipe :- retractall(row(_, _)), litter))")
    return store


@pytest.mark.parametrize("by", [None, "label"])
@pytest.mark.parametrize("goal", GOALS.values(), ids=GOALS)
def test_a_term_outlasts_collections(store, goal, by):
    # In a clause, since the variables of a user's goal would hold the terms.
    store.run(f"assertz((test(X) :- {goal}))")
    assert store.value(store.run("test(X)", by=by)["X"]) == MADE


@pytest.mark.parametrize("by", [None, "label"])
def test_a_join_goes_on_after_collections_in_its_guard(store, by):
    store.run("pair(K, f(1.5)), pair(K, g(2.5)), held(K, h(_))", by=by)
    assert renumbered([each for each in shown(store) if each.startswith("joined")]) == str(
        ["joined(K,both(h(_0),f(1.5),_1),f(1.5))", "joined(K,both(h(_0),g(2.5),_2),g(2.5))"]
    )


@pytest.mark.parametrize("by", [None, "label"])
def test_the_outputs_of_a_guard_outlast_collections(store, by):
    assert store.value(store.run("made(100, W), litter, total(W, Sum)", by=by)["Sum"]) == 5050


@pytest.mark.parametrize("by", [None, "label"])
def test_collections_while_answers_are_paused(store, by):
    store.run("assertz((test(N, X) :- make(T), between(1, 3, N), pair(N, T), X = T))")
    found = []
    for answer in store.answers("test(N, X)", by=by):
        for _ in range(LITTER[store.engine] // 1000):
            store.value([0.5] * 1000)
        found.append((answer["X"], store.constraints()))
    assert found == [(MADE, [Term("pair", n, MADE)]) for n in (1, 2, 3)]
    assert store.constraints() == []


@pytest.mark.parametrize("ending", ["fail", "throw(up)"])
def test_older_variables_are_unbound_again_after_collections(store, ending):
    """A collection also drops entries from the trail."""
    goal = f"catch((once(member(X, [1, 2])), Y = Z, pair(X, Y), litter, {ending}), up, fail) ; litter"
    x, y, z = store.run(goal).values()
    assert (store.value([x, y, z]), store.constraints()) == ([x, y, z], [])
