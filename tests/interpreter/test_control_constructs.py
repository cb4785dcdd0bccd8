from pathlib import Path

import pytest

from hybrid import Handler, bridge
from hybrid.language.writer import write_term

PATH = Path(__file__).with_name("control.chr")
HANDLER = Handler.load(PATH)

# Each binds X to something ground.
GOALS = [
    "colour(X, green)",
    "joined(A, B, [1,2,3]), X = A-B",
    "first(A, B), X = A-B",
    "first(none, X)",
    "cut_in_branch(X)",
    "cut_in_condition(X)",
    "colour(X, _), call(!)",
    "G = (colour(X, _), !), (G ; X = other)",
    "(colour(X, _) *-> true ; X = none)",
    "(colour(X, black) *-> true ; X = none)",
    "(colour(X, _) -> true ; X = none)",
    "(colour(X, black) -> true)",
    "(X = 1 | X = 2)",
    "\\+ colour(_, black), \\+ \\+ X = 1, X = 2",
    "once(colour(X, _)) ; ignore(fail), X = ignored",
    "forall(colour(_, C), colour(_, C)), X = all",
    "forall(colour(_, C), C = red), X = all",
    "findall(C, colour(_, C), X, [end])",
    "call(colour, apple, X) ; call(colour(lime), X) ; system:(X = qualified)",
    "catch((colour(X, _), X = sky, throw(found(X))), found(Y), X = caught(Y))",
    "catch(catch(throw(a), b, X = inner), a, X = outer)",
    "catch((catch(colour(_, _), _, X = left_already), throw(a)), a, X = outer)",
    "catch(colour(X, _), _, true)",
    "catch(call(1), error(X, _), true)",
    "catch(call((fail, 1)), error(X, _), true)",
    "catch((X = 1 ; throw(a)), a, X = 2)",
    "catch(_, error(X, _), true)",
    "catch(throw(_), error(X, _), true)",
    "catch(assertz(colour(a, b)), error(permission_error(X, _, _), _), true)",
    "catch((item(lime), throw(a)), a, true), count(X)",
    "setup_call_cleanup(assertz(fact(3)), findall(F, fact(F), X), retract(fact(3)))",
    "fact(X), assertz(counter(X)), counter(X)",
    "asserta(fact(0)), findall(F, fact(F), X), retract(fact(0))",
    "assertz(made(1)), assertz(made(2)), made(X), retractall(made(_))",
    "assertz((twice(A, B) :- joined(A, A, B))), twice([a], X)",
    "assertz((late_cut(G, Y) :- member(Y, [1, 2]), G)), late_cut(!, X)",
    "assertz((late_if(G, Y) :- (G ; Y = 2))), late_if((true -> X = 1), X)",
    "assertz((calls(G) :- G)), clause(calls(a), X)",
    "catch(assertz((bad :- true, 1)), error(X, _), true)",
    "member(L, [[_|_], [_|a], [_, _], [[]|a], [f(1), b], [a, b]]), catch(_ is L, error(X, _), true)",
    "catch(retried_test(0, X), error(X, _), true)",
    "assertz(insect(ant)), assertz(insect(bee)), retract(insect(X)), ignore(retract(insect(bee)))",
    "catch(f(a) =.. [_|g(1)], error(X, _), true)",
    "clause(fact(X), true)",
    "digit(A), digit(B), differ(A, B), X = A-B",
    "differ(A, B), differ(B, C), differ(A, C), digit(A), digit(B), digit(C), X = [A, B, C]",
    "item(apple), item(sky), findall(T-C, find_chr_constraint(tagged(T, C)), X)",
    "(item(apple) ; item(lime), item(sky) ; true), count(X)",
    "\\+ \\+ item(sky), count(X)",
    "once_only(X)",
    "member(L, [[1, 1, 2], [1, 2], [3], x]), halves(L, X)",
    "halves([5|T], _), T = [X]",
    "either(X) ; again(X) ; opened(X)",
    "unwrapped(f(a, b)), find_chr_constraint(tagged(A, B)), X = A-B",
]


@pytest.mark.usefixtures("prolog")
@pytest.mark.parametrize("goal", GOALS)
def test_all_answers_are_swi_prologs(engine, goal):
    expected = bridge.run_goal(f"findall(X, ({goal}), All)", path=PATH)
    answers = [answer["X"] for answer in HANDLER.store(engine).answers(goal)]
    assert write_term(answers) == expected.bindings["All"]


def test_a_guard_never_binds_a_variable_of_the_heads(engine):
    store = HANDLER.store(engine)
    x = store.run("probe(X)")["X"]
    assert (store.is_bound(x), repr(store.constraints())) == (False, "[probe(X)]")
    store.equal(x, 1)
    assert repr(store.constraints()) == "[big(1)]"


@pytest.mark.parametrize("goal", ["wraps(X, f(X))", "X = Y, wraps(X, f(Y))", "wraps(g(X, Y), g(Y, f(X)))"])
def test_a_guard_is_refused_a_binding_before_that_could_make_a_cycle(engine, goal):
    store = HANDLER.store(engine)
    store.run(goal)
    assert [each.name for each in store.constraints()] == ["wraps"]


def test_a_guard_passes_variables_of_the_heads_to_the_body(engine):
    store = HANDLER.store(engine)
    store.run("unwrapped(f(A, B))")
    assert repr(store.constraints()) == "[tagged(A,B)]"


def test_recursion_does_not_use_the_host_stack(engine):
    store = HANDLER.store(engine)
    joined = store.run("joined(L, [end], R)", variables={"L": list(range(20_000))})["R"]
    assert store.value(joined) == [*range(20_000), "end"]


def test_deep_terms_in_clauses_are_matched_and_built(engine):
    items = ", ".join(f"X{n % 7}" for n in range(3000))
    store = Handler.parse(f"long([{items}], X3).").store(engine)
    assert next(store.answers("long([a, b, c, d | _], X)")) == {"X": "d"}


def test_a_firing_rests_on_what_a_first_use_reads(engine):
    store = Handler.parse("second(L, R) :- L = [_|T], T = [X|_], Y is X + 1, R = Y.").store(engine)
    tail, x, r = store.vars(3)
    store.equal(tail, [x], by="tail")
    store.equal(x, 1, by="x")
    store.run("second([0|T], R)", by="goal", variables={"T": tail, "R": r})
    assert store.why(r).labels == {"tail", "x", "goal"}
