import random

import pytest

from hybrid.cli.answers import Answer
from hybrid.cli.main import main
from hybrid.cli.renaming import are_alike

HANDLER = """\
:- use_module(library(chr)).
:- chr_constraint a/1, b/2, typed(+int).
a(X) ==> b(X, _).
"""


@pytest.fixture
def check(tmp_path, capsys, prolog):
    def call(goal, *options, more=""):
        (tmp_path / "h.chr").write_text(HANDLER + more)
        code = main(["check", str(tmp_path / "h.chr"), "-q", goal, *options])
        return code, *(each.replace(f"{tmp_path}/", "") for each in capsys.readouterr())

    return call


@pytest.mark.usefixtures("native")
def test_agreement_shows_the_answer(check):
    assert check("a(X)") == (0, "native, python and prolog agree:\n  a(X),\n  b(X,_G1).\n", "")


def test_an_engine_that_cannot_run_the_goal_is_left_out(check, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    code, out, _ = check("write(X)")
    assert (code, out.splitlines()[1]) == (0, "python and prolog agree: true.")
    assert out.startswith("native cannot run it: no C compiler")
    code, out, _ = check("fast", more=":- table fast/0.\nfast.\n")
    assert (code, out.splitlines()[-1]) == (0, "only prolog ran it: true.")


@pytest.mark.usefixtures("native")
def test_differences_in_the_answer_and_the_output(check):
    code, out, _ = check("catch(typed(x), _, a(1)), forall(find_chr_constraint(typed(X)), writeln(X))")
    assert code == 1
    differences = ["  - typed(x)", "  + a(1)", "  + b(1,_G1)", "  output:", "  @@ -1,2 +1 @@", "  -x", " "]
    assert out.splitlines() == [
        line
        for engine in ("native", "python")
        for line in (f"{engine} (-) and prolog (+) differ:", *differences)
    ]


def test_an_error_agrees_only_with_an_error(check):
    assert check("X is 1 / 0")[0] == 0
    code, out, _ = check("typed(x), write('')")
    assert (code, "  - typed(x).\n  + error: " in out) == (1, True)


@pytest.mark.usefixtures("native")
def test_nothing_is_compared_after_bad_input_or_a_limit(check):
    assert check("a(")[:2] == check("true", more="a(X) <=>")[:2] == (1, "")
    assert check("repeat, fail", "--timeout", "0.1") == (1, "", "error: native: the time limit has passed\n")


def cycles(lengths, seed):
    rng, edges = random.Random(seed), []
    names = rng.sample(range(99), sum(lengths))
    for length in lengths:
        nodes = [names.pop() for _ in range(length)]
        edges += [f"e(_G{nodes[at - 1]},_G{nodes[at]})" for at in range(length)]
    return Answer(True, {}, tuple(rng.sample(edges, len(edges))))


@pytest.mark.parametrize("seed", range(10))
def test_renaming_where_all_variables_look_the_same(seed):
    assert are_alike(cycles([3, 3, 6], seed), cycles([6, 3, 3], seed + 10))
    assert not are_alike(cycles([3, 3, 6], seed), cycles([6, 6], seed + 10))


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Answer(True), Answer(False)),
        (Answer(True, {}, ("p(_G1,_G1)",)), Answer(True, {}, ("p(_G1,_G2)",))),
        (Answer(True, {}, ("p(A)",)), Answer(True, {}, ("p(B)",))),
        (Answer(True, {}, ("p('_G1')",)), Answer(True, {}, ("p('_G2')",))),
        (Answer(True, {}, ("p", "p")), Answer(True, {}, ("p",))),
        (Answer(True, {"X": "f(_G1)"}, ("p(_G1)",)), Answer(True, {"X": "f(_G1)"}, ("p(_G2)",))),
    ],
)
def test_what_renaming_does_not_excuse(left, right):
    assert not are_alike(left, right)
