import pytest
from store_helpers import handler_path

from hybrid.cli.main import main

UNIONS = "make(a), make(b), make(c), make(d), union(a,b), union(b,c), union(a,c), union(c,d)"


@pytest.fixture
def check(tmp_path, capsys):
    def call(handler, goal, *options):
        path = tmp_path / "h.chr"
        path.write_text(handler if ":-" in handler else handler_path(handler).read_text())
        code = main(["check", str(path), "-q", goal, "--deletions", *options])
        return code, *(each.replace(f"{tmp_path}/", "") for each in capsys.readouterr())

    return call


def test_a_confluent_handler_shows_no_difference(check):
    done = check("leq", "leq(A,B), leq(B,C), leq(C,A), leq(_,A), A = 1, B = 2", "--orders", "30")
    assert done == (0, "no difference from a fresh store in 30 orders of adding and deleting 6 inputs\n", "")


def test_union_find_differs_after_a_short_sequence_that_the_seed_decides(check):
    code, out, _ = check("union_find", UNIONS)
    steps = [line.split()[0] for line in out.splitlines() if line.startswith(("  add", "  delete"))]
    assert (code, steps[-1]) == (1, "delete") and len(steps) <= 7
    assert check("union_find", UNIONS)[1] == out != check("union_find", UNIONS, "--seed", "3")[1]


def test_the_sequence_has_only_the_steps_that_matter(check):
    handler = r"""
    :- chr_constraint a/0, hide/0, late/0, other/1.
    hide \ a <=> true.
    a <=> write(noise), (find_chr_constraint(late) -> other(late) ; other(early)).
    """
    assert check(handler, "other(1), hide, a, other(2), late") == (
        1,
        "after these steps:\n  add    hide\n  add    a\n  add    late\n  delete hide\n"
        "the store (-) and a fresh one with the same inputs (+) differ:\n  - other(late)\n  + other(early)\n",
        "",
    )


def test_a_deletion_that_raises_is_a_difference_unless_a_fresh_store_raises_too(check):
    start = ":- chr_constraint hide/0, bad/0.\n"
    assert check(start + "hide \\ bad <=> true.\nbad <=> throw(oops).", "hide, bad")[0] == 0
    rules = "hide \\ bad <=> flag(k, _, 1).\nbad <=> flag(k, 1, 1) -> throw(oops) ; true."
    code, out, _ = check(start + rules, "hide, bad")
    assert code == 1 and "  - error: " in out and "oops" in out


def test_a_bad_goal_or_an_endless_one_is_an_error(check):
    assert check("leq", "leq(A,B), lq(B,A)") == (1, "", "error: lq/2 is not defined; did you mean leq/2?\n")
    code, _, err = check("adaptive", "shield, risky(spin)", "--max-firings", "100")
    assert code == 1 and "limit on firings" in err


def test_its_options_need_it():
    with pytest.raises(SystemExit, match="2"):
        main(["check", str(handler_path("leq")), "-q", "true", "--seed", "1"])
