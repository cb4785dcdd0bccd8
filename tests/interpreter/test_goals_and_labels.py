import itertools
import random

import pytest

from hybrid import EngineUnavailableError, GoalError, Handler, HybridWarning, LimitError, Term

HANDLER = Handler.parse("""
:- chr_constraint pick/1, differ/2, size/2, seen/1, total/1, flag/1, raised/0, leq/2.
pick(X) <=> ( X = 1 ; X = 2 ).
differ(X, Y) <=> nonvar(X), nonvar(Y) | X \\== Y.
size(L, N) <=> count(L, N).
total(Xs) <=> findall(X, find_chr_constraint(seen(X)), Xs).
flag(X) ==> find_chr_constraint(seen(Y)), same(X, Y) | raised.
count([], z) :- !.
count([_|T], s(N)) :- count(T, N).
same(X, Y) :- X == Y.
spin :- spin.
""")
LEQ = Handler.parse(":- chr_constraint leq/2. leq(X, Y), leq(Y, X) <=> X = Y.")


def test_a_failure_names_the_causes_of_every_branch(engine):
    store = HANDLER.store(engine)
    x, y = store.vars("X Y")
    store.add("differ", x, 1, by="not one")
    store.add("differ", x, 2, by="not two")
    store.add("differ", y, 2, by="unrelated")
    store.add("pick", x, by="pick")
    assert store.explanation() == {"not one", "not two", "pick"}
    store.delete("not one")
    assert (store.is_consistent(), store.value(x)) == (True, 1)


def test_a_choice_is_final_once_the_call_returns(engine):
    store = HANDLER.store(engine)
    x = store.run("pick(X)", by="pick")["X"]
    store.equal(x, 2, by="two")
    assert store.explanation() == {"pick", "two"}


def test_what_a_helper_clause_reads_is_part_of_the_firing(engine):
    store = HANDLER.store(engine)
    tail, n = store.vars("T N")
    store.equal(tail, ["b"], by="tail")
    store.run("size([a|T], N)", by="size", variables={"T": tail, "N": n})
    assert repr(store.value(n)) == "s(s(z))"
    store.delete("tail")
    assert repr(store.value(n)) == "s(z)"


def test_a_firing_rests_on_the_constraints_that_it_looked_up(engine):
    store = HANDLER.store(engine)
    store.add("seen", 1, by="one")
    store.add("seen", 2, by="two")
    found = store.run("total(Xs), flag(1)")["Xs"]
    assert (store.value(found), Term("raised") in store.constraints()) == ([2, 1], True)
    store.delete("one")
    assert (store.value(found), Term("raised") in store.constraints()) == ([2], False)


def test_a_goal_runs_again_when_what_it_read_is_deleted(engine):
    store = HANDLER.store(engine)
    x = store.var("X")
    store.equal(x, 1, by="x")
    y = store.run("(X == 1 -> Y = one ; Y = other)", by="goal", variables={"X": x})["Y"]
    store.delete("x")
    assert store.value(y) == "other"
    store.delete("goal")
    assert not store.is_bound(y)


@pytest.mark.parametrize(
    "goal", ["arg(1, f(a), X)", "functor(a(1), X, _)", "functor(X, a, 0)", "atom_chars(X, [a])"]
)
@pytest.mark.parametrize("is_older", [True, False])
def test_a_built_in_binds_its_own_argument_and_not_an_alias(engine, goal, is_older):
    store = HANDLER.store(engine)
    first, second = store.vars(2)
    x, alias = (first, second) if is_older else (second, first)
    store.equal(first, second, by="alias")
    store.run(goal, by="goal", variables={"X": x})
    store.delete("alias")
    assert store.value([x, alias]) == ["a", alias]


@pytest.mark.parametrize("seed", range(60))
def test_the_labels_that_a_failed_search_names_have_no_solution(engine, seed):
    rng = random.Random(seed)
    store = HANDLER.store(engine)
    variables = store.vars(5)
    edges = {pair for _ in range(7) if len(set(pair := (rng.randrange(5), rng.randrange(5)))) == 2}
    for left, right in sorted(edges):
        store.add("differ", variables[left], variables[right], by=(left, right))
    store.run(
        "pick(A), pick(B), pick(C), pick(D), pick(E), \\+ fail",
        "goal",
        dict(zip("ABCDE", variables, strict=True)),
    )

    def colourable(pairs):
        return any(all(c[a] != c[b] for a, b in pairs) for c in itertools.product((1, 2), repeat=5))

    while not store.is_consistent():
        causes = sorted(store.explanation() - {"goal"})
        assert not colourable(causes)
        edges.remove(dropped := rng.choice(causes))
        store.delete(dropped)
    values = store.value(variables)
    assert set(values) <= {1, 2}
    assert all(values[left] != values[right] for left, right in edges)


@pytest.mark.parametrize("label", [None, "goal"])
def test_past_the_last_answer_the_store_is_as_before(engine, label):
    store = HANDLER.store(engine)
    store.add("seen", 0, by="zero")
    shown = [repr(store.constraints()) for _ in store.answers("pick(X), seen(X)", by=label)]
    assert shown == ["[seen(0), seen(1)]", "[seen(0), seen(2)]"]
    assert (repr(store.constraints()), store.labels()) == ("[seen(0)]", {"zero"})


def test_changing_the_store_keeps_the_answer_that_it_shows(engine):
    store = HANDLER.store(engine)
    answers = store.answers("(pick(X) ; X = 3), seen(X)", by="goal")
    assert [next(answers), next(answers)] == [{"X": 1}, {"X": 2}]
    store.add("seen", 9)
    assert (list(answers), repr(store.constraints())) == ([], "[seen(2), seen(9)]")
    store.delete("goal")
    assert repr(store.constraints()) == "[seen(9)]"


def test_an_error_undoes_the_goal_and_names_the_clause(engine):
    with pytest.warns(HybridWarning, match=r":3: sene/1 is not defined; did you mean seen/1\?"):
        store = Handler.parse(":- chr_constraint seen/1.\n\nnote(X) :- seen(X), sene(X).").store(engine)
    with pytest.raises(GoalError, match=":3: sene/1 is not defined"):
        store.run("(true ; true), note(1)")
    assert store.constraints() == []


def test_a_limit_on_firings_ends_a_loop_of_clauses(engine):
    store = HANDLER.store(engine)
    with pytest.raises(LimitError), store.limits(firings=1000):
        store.run("catch(spin, _, true)")


def test_a_constraint_called_from_a_guard_is_refused(engine):
    store = Handler.parse(":- chr_constraint a/0, b/0.\na <=> post | true.\npost :- b.").store(engine)
    with pytest.raises(EngineUnavailableError, match=":3: the constraint b/0 is called from a guard"):
        store.add("a")


def test_directives_run_for_each_store_and_leave_no_constraint(engine):
    handler = Handler.parse(":- chr_constraint c/1.\n:- assertz(known(1)), c(0).\nc(X) <=> known(X) | true.")
    store = handler.store(engine)
    store.run("c(1), c(2)")
    assert repr(store.constraints()) == "[c(2)]"


def test_constraints_and_equations_run_as_one_call_on_either_engine(engine):
    store = LEQ.store(engine)
    named = store.run("leq(A, B), leq(B, A), true, A = 1", by="goal")
    assert store.value(named["B"]) == 1
    with pytest.raises(GoalError):
        store.run("leq(1, 2), X = f(X)")
    store.run("B = 2", by="two", variables=named)
    store.run("leq(3, 4), leq(5, 6)")
    assert store.explanation() == {"goal", "two"}
    store.delete("goal")
    assert repr(store.constraints()) == "[leq(3,4), leq(5,6)]"
