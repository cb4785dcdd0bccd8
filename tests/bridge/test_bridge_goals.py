"""Handlers and goals through the bridge: answers, messages, and that calls stay apart."""

import pytest

from hybrid.bridge import run_goal
from hybrid.errors import HybridError, UsageError

pytestmark = pytest.mark.usefixtures("prolog")

HEADER = ":- use_module(library(chr)).\n"
LEQ = (
    HEADER
    + """:- op(700, xfx, ~>).
:- chr_constraint leq/2.
leq(X,X) <=> true.
leq(X,Y), leq(Y,X) <=> X=Y.
leq(X,Y) \\ leq(X,Y) <=> true.
leq(X,Y), leq(Y,Z) ==> leq(X,Z).
"""
)


@pytest.mark.parametrize("optimise", [False, True])
def test_answer_has_bindings_and_a_store_that_shares_variables(optimise):
    result = run_goal("leq(A,B), leq(B,A), leq(B,_), C = f(A)", text=LEQ, optimise=optimise)
    assert result.success
    assert result.bindings == {"B": "A", "C": "f(A)"}
    assert result.store == ("leq(A,_G1)",)
    assert (result.load_errors, result.warnings, result.error) == ((), (), None)
    assert result.peak_bytes > 1_000_000


def test_unnamed_variables_are_shared_between_constraints():
    result = run_goal("length(L,1), L=[M], leq(_G1,M), leq(f(M),g(_))", text=LEQ)
    assert sorted(result.store) == ["leq(_G1,M)", "leq(f(M),g(_G2))"]
    shared = run_goal("pair", text=LEQ + "pair :- leq(a,X), leq(b,X).")
    assert sorted(shared.store) == ["leq(a,_G1)", "leq(b,_G1)"]


def test_optimise_reaches_the_chr_compiler():
    goal = "leq(1,2), statistics(inferences,A), leq(2,3), statistics(inferences,B), N is B-A"
    plain, optimised = (int(run_goal(goal, text=LEQ, optimise=flag).bindings["N"]) for flag in (False, True))
    assert optimised < plain


def test_output_is_kept_when_the_goal_fails_or_raises():
    failed = run_goal("write(a ~> b), format(user_output, '!', []), fail", text=LEQ)
    assert (failed.success, failed.output, failed.error) == (False, "a~>b!", None)
    raised = run_goal("write(before), missing(1)", text=LEQ)
    assert (raised.success, raised.output, raised.error) == (False, "before", "Unknown procedure: missing/1")


def test_store_of_a_handler_without_a_module_shows_as_users():
    assert run_goal("leq(1,2), chr_show_store(user)", text=LEQ).output == "leq(1,2)\n"


@pytest.mark.parametrize(
    "term",
    [
        "f(a)",
        "'f(a)'",
        str(2**200),
        "'it\\'s'",
        '"a \\"string\\""',
        "'), halt, x('",
        "'~w%p'",
        "'É😀 λ'",
        "[]",
    ],
)
def test_terms_cross_unchanged(term):
    assert run_goal(f"X = {term}").bindings == {"X": term}


def test_control_characters_cross_unchanged():
    assert run_goal("format('~s', [[97,0,10,27,98]])").output == "a\0\n\x1bb"
    assert run_goal("atom_length('a\0b', N)").bindings == {"N": "3"}


@pytest.mark.parametrize("goal", ["true.", "(true)", "true. % done", " true % done", "X = 'a. b'."])
def test_goal_may_end_in_a_full_stop_or_comment(goal):
    assert run_goal(goal).success


@pytest.mark.parametrize("goal", ["", "a b", "true. fail", "true. fail.", "true), (halt"])
def test_text_that_is_not_one_goal_is_a_syntax_error(goal):
    assert "Syntax error" in run_goal(goal).error


def test_load_messages_name_file_and_line(tmp_path):
    path = tmp_path / "it's \"a\" ~w $HOME é'), halt, ('.chr"
    path.write_text(HEADER + ":- chr_constraint a/0.\nb <=> true.\nnot prolog.\nlonely(X).\n:- write(hi).\n")
    result = run_goal("lonely(1)", path=path)
    syntax, compiler = result.load_errors
    assert f"{path}:4:" in syntax and "Syntax error" in syntax
    assert "Undeclared constraint" in compiler
    assert result.warnings == (f"{path}:5: Singleton variables: [X]",)
    assert (result.success, result.load_output) == (True, "hi")


def test_initialization_runs_once_the_rules_are_compiled():
    text = HEADER + ":- initialization(say(hi)).\n:- chr_constraint say/1.\nsay(X) <=> write(X).\n"
    assert run_goal("true", text=text).load_output == "hi"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_files_load_however_they_were_saved(tmp_path, encoding):
    path = tmp_path / "saved.pl"
    path.write_bytes("% café\r\nword(thé).\r\n".encode(encoding))
    result = run_goal("word(W)", path=path)
    assert (result.bindings, result.warnings) == ({"W": "thé"}, ())


def test_bad_arguments_are_named(tmp_path):
    with pytest.raises(HybridError, match=r"absent\.chr"):
        run_goal("true", path=tmp_path / "absent.chr")
    with pytest.raises(UsageError, match="timeout"):
        run_goal("true", timeout=float("nan"))
    with pytest.raises(UsageError, match="Unicode"):
        run_goal("X = '\ud800'")


def test_handlers_share_one_worker_and_nothing_else():
    other = HEADER + ":- chr_constraint leq/2.\nleq(_,_) <=> fail.\n"
    first = run_goal("current_prolog_flag(pid,P), leq(1,2)", text=LEQ)
    second = run_goal("current_prolog_flag(pid,P), \\+ leq(1,2), \\+ current_op(_,_,~>)", text=other)
    third = run_goal("current_prolog_flag(pid,P)", text=LEQ)
    assert first.success and first.bindings == second.bindings == third.bindings
    assert third.store == ()


@pytest.mark.parametrize(
    ("change", "trace"),
    [
        ("assertz(seen(1))", "seen(_)"),
        ("nb_setval(count, 1)", "nb_current(count, _)"),
        ("gensym(a, _)", "gensym(a, a2)"),
        ("set_prolog_flag(prefer_rationals, true)", "current_prolog_flag(prefer_rationals, true)"),
    ],
)
def test_a_goal_leaves_no_trace(change, trace):
    text = ":- dynamic seen/1."
    assert run_goal(f"{change}, {trace}", text=text).success
    later = run_goal(trace, text=text)
    assert (later.success, later.error) == (False, None)


def test_two_handlers_may_declare_the_same_module():
    for number in "12":
        result = run_goal("same:hidden(X)", text=f":- module(same, []).\nhidden({number}).")
        assert (result.bindings, result.load_errors) == ({"X": number}, ())


def test_a_change_to_a_file_that_the_handler_loads_is_seen(tmp_path):
    (tmp_path / "main.pl").write_text(":- use_module(part).")
    for number in "12":
        (tmp_path / "part.pl").write_text(f":- module(part, [value/1]).\nvalue({number}).")
        assert run_goal("value(X)", path=tmp_path / "main.pl").bindings == {"X": number}
