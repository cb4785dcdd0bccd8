"""Where SWI-Prolog does what the CHR literature leaves open, or does not expect."""

import io

import pytest

from hybrid import Handler, bridge
from hybrid.cli.check import agree, outcome_of
from hybrid.cli.goals import LimitOptions, Query
from hybrid.cli.goals import answers as answers_on
from hybrid.cli.handlers import HandlerFile
from hybrid.errors import HybridWarning
from hybrid.language.prolog_errors import GoalError

CHR = ":- use_module(library(chr)).\n"
GUARDS = r"""
:- chr_constraint apart/2, absent/1, sorted/1, local/1, waits/2.
apart(X, Y) <=> X \= Y | writeln(apart).
absent(X) <=> \+ member(X, [1, 2]) | writeln(absent).
sorted(X) <=> kind(X, Kind) | writeln(Kind).
local(X) <=> X \= f(_) | writeln(other).
waits(X, Y) <=> dif(X, Y).
kind(1, one) :- !.
kind(_, other).
"""
MODULE = """
:- op(700, xfx, lt).
:- op(700, xfx, user:gt).
:- chr_constraint show/1.
show(X) ==> print(X).
"""
SEARCHES = """
:- chr_constraint strike/2, among/2.
strike(X, Items) <=> select(X, Items, Others), is_list(Others) | print(Others).
among(X, Items) <=> member(X, Items) | print(X).
"""
SINGLE_SIDED = """
:- chr_constraint seen/1.
size([], N) => N = 0.
size([_|Items], N) => size(Items, M), N is M + 1.
twins(pair(X, X), Answer) => Answer = yes.
twins(_, Answer) => Answer = no.
sort_of(X, Sort), X = box(Inner) => Sort = Inner.
sort_of(X, Sort), integer(X), X > 0 => member(Sort, [positive, whole]).
sort_of(X, Sort) => seen(X), Sort = other.
"""
CASES = {
    "single-sided": (
        CHR + SINGLE_SIDED,
        [
            "size([a, B], N)",
            "catch(size([a|T], _), error(existence_error(What, _), _), true)",
            "twins(pair(A, B), X), twins(pair(f(A), f(A)), Y), twins(P, Z)",
            "sort_of(X, A), sort_of(box(1), B), sort_of(-1, C), findall(S, sort_of(3, S), Sorts)",
        ],
    ),
    "searches in guards": (
        CHR + SEARCHES,
        [
            "strike(2, [1, 2, 3]), strike(4, [1, 2, 3]), strike(1, [1.0, f(1), a]), strike(f(1), [a, f(1)])",
            "T = [3|U], U = [], strike(2, [1, X]), strike(3, [1|T]), X = 2",
            "among(X, [a, b]), among(c, [a, b]), X = b",
        ],
    ),
    "a search of its own": (CHR + SEARCHES + "select(_, _, []).\n", ["strike(c, [a, b])"]),
    "mpassive": (
        CHR
        + ":- chr_constraint a/0, b/0, c/0.\na # A, b # B, c <=> writeln(fired) pragma mpassive([A, B]).\n",
        ["c, a, b", "c, b, a", "a, b, c"],
    ),
    "operators of user": (
        ":- module(hiding, []).\n" + CHR + ":- op(200, xfy, user:(#)), op(200, xfy, user:by).\n",
        ["X = a # b * c, X =.. Parts, Y = a by b * c, Y =.. Others"],
    ),
    "a module's store": (
        ":- module(shown, []).\n" + CHR + ":- chr_constraint a/1.\n",
        ["a(1), chr_show_store(shown)", "a(1), chr_show_store(user)"],
    ),
    "the name of user": (CHR + ":- chr_constraint a/1.\n", ["a(1), current_chr_constraint(M:C)"]),
    "locked": (
        CHR + GUARDS,
        [
            "apart(A, B)",
            "apart(f(A), f(1))",
            "apart(A, A)",
            "absent(A)",
            "sorted(A)",
            "local(A), local(f(B))",
        ],
    ),
    "unlocked": (
        CHR + ":- chr_option(check_guard_bindings, off)." + GUARDS,
        ["apart(A, B)", "absent(A)", "local(A)"],
    ),
    "waiting": (
        CHR + GUARDS,
        [
            "waits(X, Y), X = Y",
            "waits(f(X, Z), f(Y, W)), X = Y, member(Z-W, [1-1, 1-2])",
            "freeze(X, sorted(X)), writeln(first), X = 1",
            "when((ground(X) ; nonvar(_)), writeln(X)), X = f(Z), writeln(first), Z = 1",
            "catch(when(soon, true), error(E, _), true)",
        ],
    ),
    "module": (
        ":- module(shown, [op(700, xfx, le)]).\n:- encoding(utf8).\n" + CHR + MODULE,
        ["show([1 le 2, 1 lt 2, 1 gt 2, a # b])"],
    ),
    "user": (CHR + MODULE + "portray(secret) :- write(hidden).\n", ["user:show([1 lt 2, secret])"]),
    "own names": (
        CHR + MODULE,
        ["assertz(last(a, b)), last(X, Y)", "catch(assertz(atom(1)), error(E, _), true)"],
    ),
    "redefined": (
        CHR + ":- chr_constraint not(?) # stored.\nforall(A, B) :- not(A-B).\n",
        ["(not(a) ; true), G = forall(a, b), G"],
    ),
    "hidden store": (CHR + ":- chr_option(toplevel_show_store, off)." + MODULE, ["show(1)"]),
    "joins": (
        CHR + ":- chr_constraint e/1.\ne(X), e(Y) \\ e(Z), e(W) <=> writeln([X, Y, Z, W]).\n",
        ["e(1), e(2), e(3), e(4)"],
    ),
}


def outcome(path, engine, goal):
    query = Query(goal, LimitOptions(timeout=60), io.StringIO())
    return outcome_of(answers_on(HandlerFile(path), engine, query))


@pytest.fixture(scope="module", params=CASES)
def case(request, prolog, tmp_path_factory):
    """Its file, and SWI-Prolog's outcome for each goal."""
    text, goals = CASES[request.param]
    (path := tmp_path_factory.mktemp("case") / "h.chr").write_text(text)
    return path, {goal: outcome(path, "prolog", goal) for goal in goals}


@pytest.mark.filterwarnings("ignore:CHR compiler WARNING")
def test_the_answer_is_swi_prologs(engine, case):
    path, expected = case
    for goal, theirs in expected.items():
        ours = outcome(path, engine, goal)
        assert agree(ours, theirs), (goal, ours, theirs)
        assert not ours.error


def test_a_waiting_goal_has_its_labels(engine):
    store = Handler.parse(GUARDS).store(engine)
    x, y = store.run("waits(X, Y)", by="apart").values()
    store.equal(x, 1, by="x")
    store.equal(y, 1, by="y")
    assert store.explanation() == {"apart", "x", "y"}
    store.delete("x")
    assert store.is_consistent()
    store.equal(x, y, by="same")
    assert store.explanation() == {"apart", "y", "same"}
    store.delete("apart")
    assert (store.is_consistent(), store.value(x)) == (True, 1)


def test_an_error_takes_a_waiting_goal_back(engine):
    store = Handler.parse(GUARDS).store(engine)
    x = store.var()
    with pytest.raises(GoalError):
        store.run("dif(X, 1), throw(up)", variables={"X": x})
    store.equal(x, 1)
    assert store.is_consistent()


def test_clauses_for_a_standard_predicate_are_ignored(engine):
    with pytest.warns(HybridWarning, match="<text>:1: length/2 is built in"):
        store = Handler.parse("length(_, many).").store(engine)
    assert next(store.answers("length([a], N)")) == {"N": 1}


@pytest.mark.parametrize("pragma", ["no_history", "history(h, [])", "already_in_heads"])
def test_a_pragma_that_is_not_obeyed_warns(pragma):
    with pytest.warns(HybridWarning, match="<text>:2: only SWI-Prolog reads the pragma"):
        Handler.parse(f":- chr_constraint a/0.\na ==> true pragma {pragma}.")


def test_a_handlers_own_member_does_not_reach_the_next_handler(prolog):
    bridge.run_goal("true", text=CHR + SEARCHES + "member(_, _).\n")
    assert list(bridge.run_goal("a", text=CHR + ":- chr_constraint a/0.\n").store) == ["a"]


def test_halt_in_a_directive_ends_only_the_directive(engine):
    with pytest.warns(HybridWarning, match="halt"):
        store = Handler.parse(GUARDS + ":- initialization(halt).").store(engine)
    assert store.is_consistent()
