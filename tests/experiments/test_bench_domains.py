"""The section `domains`: every solver gives the same answers, and a solver that gives up is shown so."""

import re

import pytest
from sample_sizes import share_of

from experiments.bench import answers, cp_sat, domains, turns
from experiments.bench.harness import Sample
from hybrid import TimeLimitError


def test_all_solvers_agree(run_bench, same_process, prolog, monkeypatch):
    monkeypatch.setattr(domains, "REPOSITORIES", share_of(2))
    done = run_bench("--only=domains", "--engines=python,prolog", "--scale=0.03", "--repeat=1")
    assert done.code == 0
    assert len(done.json["measurements"]) == 3 * 7 + 2 * 2  # SWI-Prolog is spared the larger repositories
    assert re.search(r"^geometric mean +[\d.]+ +[\d.]+$", done.out, re.MULTILINE)
    assert re.search(r"^9 packages, fewest +[1-9]", done.out, re.MULTILINE)
    assert max(map(len, done.out.splitlines())) <= 120


@pytest.mark.parametrize(
    ("costs", "code"), [({"python": 7, "prolog": -1}, 0), ({"python": 8, "prolog": 7}, 1)]
)
def test_a_limit_is_a_lower_bound_and_a_wrong_cost_an_error(run_bench, prolog, made_up_samples, costs, code):
    made_up_samples(
        lambda entry: Sample(4 if entry.engine == "prolog" else 1, 1, {"cost": costs.get(entry.engine, 7)})
    )
    done = run_bench("--only=domains", "--engines=python,prolog", "--quick")
    assert done.code == code
    assert ("> 4,000" in done.out and "> 4.00" in done.out) == (code == 0)


def test_swi_prolog_gives_up_at_its_first_time_out(monkeypatch):
    sizes = []

    def in_prolog(packages, _objective):
        sizes.append(len(packages.newest))
        if len(sizes) == 3:
            raise TimeLimitError("late")
        return Sample(1, 1, {"cost": 7})

    monkeypatch.setattr(domains, "_in_prolog", in_prolog)
    monkeypatch.setattr(turns, "in_process", turns.pieces_of)
    done = turns.take_turns({"": lambda: domains._time_resolver(9, "fewest", "prolog")})
    assert (sizes, done[""]) == ([6, 9, 9], Sample(1 + domains.PROLOG_SECONDS, None, {"cost": -1}))


def test_the_expected_answers():
    assert answers.magic(16) == 208  # of Frénicle's 880 squares
    assert answers.knapsack(12) == cp_sat.knapsack(12)
