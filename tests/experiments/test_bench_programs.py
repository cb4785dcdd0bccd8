"""The sections `programs`, `plain` and `terms`: right answers pass, and wrong ones are caught."""

import re
import shutil
from dataclasses import replace

import pytest

from experiments.bench import programs, terms
from experiments.bench.harness import HANDLERS, Sample, WrongAnswer
from experiments.bench.programs import PLAIN, REALISTIC
from experiments.bench.queries import time_call
from hybrid import Store

PROGRAMS = REALISTIC | PLAIN


@pytest.mark.parametrize("name", PROGRAMS)
@pytest.mark.parametrize("engine_name", ["python", "prolog"])
def test_each_program_gives_the_answer_that_plain_python_computes(request, engine_name, name):
    if engine_name == "prolog":
        request.getfixturevalue("prolog")
    program = PROGRAMS[name]
    file, tiny = HANDLERS / program.file, program.call(program.least)
    larger = program.call(program.least + (name != "zebra"))  # which would only repeat its slow search
    assert time_call(file, engine_name, larger, tiny).peak_bytes > 2**20


@pytest.mark.parametrize("engine_name", ["python", "prolog"])
def test_a_wrong_answer_is_caught(request, engine_name):
    if engine_name == "prolog":
        request.getfixturevalue("prolog")
    file, tiny = HANDLERS / PLAIN["nrev"].file, PLAIN["nrev"].call(2)
    with pytest.raises(WrongAnswer, match="answer: expected"):
        time_call(file, engine_name, replace(tiny, answer=f"{tiny.answer}0"), tiny)


@pytest.mark.parametrize("name", PROGRAMS)
def test_sizes_shrink_with_the_scale_down_to_that_of_the_warm_up(name):
    program = PROGRAMS[name]
    assert program.full == program.size(1) > program.size(0.5) > program.size(1e-300) == program.least


@pytest.mark.parametrize(("right", "wrong"), [("Sum0 + First", "Sum0 - First"), ("nrev([], []).", "")])
def test_a_wrong_or_missing_answer_fails_its_row_only(
    run_bench, run_once, tmp_path, monkeypatch, right, wrong
):
    shutil.copy(HANDLERS / "deriv.pl", tmp_path)
    (tmp_path / "nrev.pl").write_text((HANDLERS / "nrev.pl").read_text().replace(right, wrong))
    monkeypatch.setattr(programs, "HANDLERS", tmp_path)
    done = run_bench("--only=nrev,deriv", "--engines=python", "--scale=0.001")
    assert done.code == 1
    assert re.search(r"^nrev .* FAILED", done.out, re.MULTILINE) and "WrongAnswer" in done.err
    assert [bool(each["samples"]) for each in done.json["measurements"]] == [False, True]


@pytest.mark.parametrize(("section", "names"), [("programs", REALISTIC), ("plain", PLAIN)])
def test_a_section_compares_all_its_programs(run_bench, made_up_samples, prolog, section, names):
    made_up_samples(lambda entry: Sample(4 if entry.engine == "prolog" else 1, 1))
    done = run_bench("--only", section, "--engines=python,prolog", "--scale=0.001")
    assert [each["benchmark"] for each in done.json["measurements"][::2]] == list(names)
    assert re.search(r"^geometric mean +4.00$", done.out, re.MULTILINE)


def test_terms_runs_each_case_with_and_without_a_label(run_bench, same_process, monkeypatch):
    labels, run = [], Store.run
    monkeypatch.setattr(Store, "run", lambda store, goal, by: labels.append(by) or run(store, goal, by))
    done = run_bench("--only=terms", "--engines=python", "--scale=0.001")
    assert done.code == 0
    assert len(done.json["measurements"]) == 4 * (len(terms.BUILDERS) + 1)
    assert 2 * labels.count(None) == len(labels) > 0
    assert max(map(len, done.out.splitlines())) <= 120


def test_terms_reports_the_growth_of_time_and_memory(run_bench, made_up_samples):
    def quadratic_time_and_linear_memory(entry):
        size = entry.task.args[2].size
        return Sample(size**2 / 1000, 2**20 + 16 * size)

    made_up_samples(quadratic_time_and_linear_memory)
    out = run_bench("--only=terms", "--engines=python", "--scale=0.001").out
    assert len(re.findall(r",000 +100$", out, re.MULTILINE)) == 2 * len(terms.BUILDERS)
    assert len(re.findall(r" 16.0$", out, re.MULTILINE)) == 2


def test_terms_catches_a_wrong_sum(run_bench, same_process, tmp_path, monkeypatch):
    (tmp_path / "long_lists.chr").write_text((HANDLERS / "long_lists.chr").read_text().replace("+ X", "- X"))
    monkeypatch.setattr(terms, "HANDLERS", tmp_path)
    with pytest.raises(WrongAnswer, match="answer: expected"):
        run_bench("--only=terms", "--engines=python", "--scale=0.001")
