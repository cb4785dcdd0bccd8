"""That the benchmarks compute the right answers, and notice wrong ones. Nothing here judges a time."""

import json
import re
import shutil
from dataclasses import replace

import pytest

from experiments.bench import __main__ as bench
from experiments.bench import approvals, backtracking, facts, learning, live, rule_programs, threshold
from experiments.bench.harness import HANDLERS, Sample, WrongAnswer
from experiments.bench.queries import time_query
from experiments.instances import find_instances
from experiments.runs import Outcome

QUERIES = {
    name: query_at
    for _, programs, compare in bench.GROUPS.values()
    if getattr(compare, "func", compare) is rule_programs.compare_queries
    for name, query_at in programs.items()
}


@pytest.mark.parametrize("name", QUERIES)
@pytest.mark.parametrize("engine_name", ["python", "prolog"])
def test_each_program_gives_the_answer_that_plain_python_computes(request, engine_name, name):
    if engine_name == "prolog":
        request.getfixturevalue("prolog")
    query_at, file = QUERIES[name], HANDLERS / f"{name}.chr"
    (_, query), (_, tiny) = query_at(0.1 if name in ("leq", "tak") else 0.002), query_at(0)
    assert time_query(file, engine_name, query, tiny).peak_bytes > 2**20
    for wrong in (replace(tiny, store=[*tiny.store, ("extra", 1)]), replace(tiny, bindings={"Z": 1})):
        with pytest.raises(WrongAnswer):
            time_query(file, engine_name, wrong, tiny)


def test_a_wrong_answer_fails_the_command_and_no_other_row(run_bench, run_once, tmp_path, monkeypatch):
    shutil.copy(HANDLERS / "fib.chr", tmp_path)
    (tmp_path / "gcd.chr").write_text((HANDLERS / "gcd.chr").read_text().replace("N =< M", "N + 1 < M"))
    monkeypatch.setattr(rule_programs, "HANDLERS", tmp_path)
    done = run_bench("--only=gcd,fib", "--engines=python", "--scale=0.001")
    assert done.code == 1
    assert re.search(r"^gcd .* FAILED", done.out, re.MULTILINE) and "store: expected" in done.err
    assert [bool(each["samples"]) for each in done.json["measurements"]] == [False, True]


def test_ratios_and_their_mean_are_taken_within_each_round(run_bench, made_up_samples, prolog):
    seconds = {
        ("leq", "python"): [1, 10, 2],
        ("leq", "prolog"): [2, 10, 16],
        ("gcd", "python"): [0.0001234] * 3,
        ("gcd", "prolog"): [0.0001234 * each for each in (8, 4, 0.125)],
    }
    made_up_samples(lambda entry: Sample(seconds[entry.benchmark, entry.engine].pop(0), 2**20))
    done = run_bench("--only=leq,gcd", "--engines=python,prolog", "--repeat=3", "--markdown")
    assert done.out.splitlines()[-5:] == [
        "| program | python, ms | SWI-Prolog, ms | python, times as fast as SWI-Prolog "
        "| MiB: python / SWI-Prolog |",
        "|---|--:|--:|--:|--:|",
        "| leq 60 | 2,000 | 10,000 | 2.00 (1.00-8.00) | 1 / 1 |",
        "| gcd 5 and 5,000,001 | 0.123 | 0.494 | 4.00 (0.125-8.00) | 1 / 1 |",
        "| geometric mean |  |  | 2.00 (1.00-4.00) |  |",
    ]
    first = done.json["measurements"][0]
    assert (first["seconds"], first["peak_bytes"], len(first["samples"])) == (2, 2**20, 3)
    assert done.json["speed_ups"][0] == {
        "table": "Classic programs",
        "row": "leq 60",
        "engine": "python",
        "ratios": [2, 1, 8],
    }


def test_python_is_spared_the_long_cases_unless_it_is_chosen(run_bench, made_up_samples, native, prolog):
    made_up_samples(lambda _: Sample(1, 1, {"steps": 1}))

    def cases_of_python(*options):
        done = run_bench("--only=leq,nrev,cbt", "--repeat=2", *options)
        assert max(map(len, done.out.splitlines())) <= 120
        return [
            (each["benchmark"], each["case"])
            for each in done.json["measurements"]
            if each["engine"] == "python"
        ]

    leq, (benchmark, case) = cases_of_python()
    assert (leq, benchmark) == (("leq", "60"), "cbt") and case != "24 instances"
    assert cases_of_python("--engines=native,python") == [leq, ("nrev", "70,000"), ("cbt", "24 instances")]


def test_long_tables_have_fewer_rounds_by_default(made_up_samples, tmp_path):
    made_up_samples(lambda _: Sample(1, 1, {"steps": 1}))
    bench.main(["--offline", "--only=leq,cbt", "--engines=python", f"--json={tmp_path}/run.json"])
    assert [
        len(each["samples"]) for each in json.loads((tmp_path / "run.json").read_text())["measurements"]
    ] == [3, 2]


def test_backtracking_takes_turns_on_each_instance(run_bench, same_process, native, prolog, monkeypatch):
    runs = []
    monkeypatch.setattr(backtracking, "find_disagreements", lambda _: [])
    monkeypatch.setattr(backtracking, "measure", lambda run: runs.append(run) or Outcome("unsat", 5, 1.0, 1))
    done = run_bench("--only=cbt", "--engines=native,prolog")
    assert [run.engine for run in runs] == ["native", "prolog", "native"] * 24
    assert [run.instance for run in runs[::3]] == [run.instance for run in runs[1::3]]
    assert re.search(r"^all 24 instances +120 +24,000 +24,000 +1.00 ", done.out, re.MULTILINE)


@pytest.mark.parametrize(
    "name", ["cbt", "steps", "delete", "facts", "live", "cycles", "load", "learn", "resolve"]
)
def test_each_benchmark_runs_without_the_real_instances(run_bench, same_process, native, name):
    engines = "python" if name in ("facts", "live") else "native,python"  # which spares four compilations
    done = run_bench("--only", name, f"--engines={engines}", "--scale=0.00001", "--repeat=2")
    assert (done.code, done.json["version"]) == (0, 1)
    assert {each["benchmark"] for each in done.json["measurements"]} == {name}
    assert ("generated instances" in done.out) == (name in ("cbt", "steps", "learn", "resolve"))
    assert bool(re.search(r"\d \([\d.,]+-[\d.,]+\)", done.out)) == (name not in ("cbt", "cycles"))


@pytest.mark.parametrize("reference", ["clingo", "fresh"])
def test_facts_are_checked_after_the_deletions(run_bench, same_process, monkeypatch, reference):
    arguments = ["--only=facts", "--engines=python", "--scale=0.003", "--repeat=1"]
    monkeypatch.setattr(facts, "find_spec", lambda _: reference == "clingo" or None)
    done = run_bench(*arguments)
    assert done.code == 0 and done.json["measurements"][-1]["engine"] == reference
    monkeypatch.setattr(facts, "_survivors", lambda inputs, changes: inputs)
    done = run_bench(*arguments)
    assert done.code == 1 and "answers differ" in done.err


def test_the_live_service_is_checked_against_clips(run_bench, same_process, monkeypatch):
    arguments = ["--only=live", "--engines=python", "--scale=0.005", "--repeat=1"]
    done = run_bench(*arguments)
    assert done.code == 0 and done.json["measurements"][-1]["engine"] == "clips"
    monkeypatch.setattr(approvals, "_CONSTRUCTS", approvals._CONSTRUCTS.replace("?day 30", "?day 31"))
    done = run_bench(*arguments)
    assert done.code == 1 and "news differ" in done.err and "dates differ" in done.err
    monkeypatch.setattr(live, "find_spec", lambda _: None)
    assert "CLIPS is left out" in run_bench(*arguments).out


def test_start_up_is_timed_in_new_interpreters(run_bench, same_process):
    done = run_bench("--only=startup", "--engines=python")
    assert done.code == 0
    assert [each["seconds"] > 0 for each in done.json["measurements"]] == [True] * 4


def test_engines_that_differ_in_steps_fail_the_command(run_bench, same_process, native, monkeypatch):
    monkeypatch.setattr(
        backtracking,
        "sum_up",
        lambda results: Sample(1, 1, {"steps": next(iter(results)).engine == "native"}),
    )
    done = run_bench("--only=cbt", "--engines=native,python", "--scale=0.000001")
    assert done.code == 1 and "steps differ" in done.err


def test_learn_stands_beside_minisat_where_that_is_installed(run_bench, same_process, folder, monkeypatch):
    arguments = ["--only=learn", "--engines=python", "--scale=0.01", "--instances", folder]
    solvers = [(each["case"], each["engine"]) for each in run_bench(*arguments).json["measurements"]]
    assert solvers[2:6] == [("no", "python"), ("no", "minisat"), ("yes", "python"), ("yes", "minisat")]
    monkeypatch.setattr(learning, "find_spec", lambda _: None)
    assert "MiniSat is left out" in run_bench(*arguments).out


def test_random_formulas_stand_beside_the_program_minisat(run_bench, same_process):
    if not shutil.which("minisat"):
        pytest.skip("needs the program minisat")
    done = run_bench("--only=learn", "--engines=python", "--scale=0.0001")
    assert done.code == 0 and re.search(r"^all +[012] .*\d$", done.out, re.MULTILINE)


def test_the_benchmark_says_if_the_program_minisat_is_missing(run_bench, same_process, monkeypatch):
    monkeypatch.setattr(threshold, "_MINISAT", "no-such-minisat")
    done = run_bench("--only=learn", "--engines=python", "--scale=0.0001")
    assert done.code == 0 and "the program minisat is not installed" in done.out


def test_minisat_checks_an_unsat_verdict(folder, monkeypatch):
    monkeypatch.setattr(learning, "measure", lambda _: Outcome("unsat", 0, 0.0))
    with pytest.raises(WrongAnswer, match="verdicts differ"):
        list(learning._time_solver(find_instances(folder, "yes", offline=True).instances, "python"))


@pytest.mark.parametrize(
    "option", ["--only=chess", "--scale=0", "--scale=2", "--scale=x", "--repeat=0", "--from-json=a"]
)
def test_bad_usage_of_bench_exits_2(option):
    with pytest.raises(SystemExit, match="2"):
        bench.main(["--offline", option])
