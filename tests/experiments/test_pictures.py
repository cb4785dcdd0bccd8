"""The speed chart, from a run or from its record, and the manual's other pictures."""

import json
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from experiments import pictures
from experiments.bench import __main__ as bench
from experiments.bench.harness import Sample
from experiments.instances import find_instances
from experiments.report import folder

SPEED_UP = {"table": "Pure", "row": "<b>$x$ & y", "engine": "native", "ratios": [3, 41.5, 50]}


def record(*speed_ups, **fields):
    return json.dumps({"version": 1, "measurements": [], "speed_ups": speed_ups} | fields)


def texts(file):
    return [each.text for each in ElementTree.parse(file).iter("{http://www.w3.org/2000/svg}text")]


def test_a_saved_run_gives_the_same_chart(run_bench, made_up_samples, prolog, tmp_path):
    made_up_samples(lambda entry: Sample(7 if entry.engine == "prolog" else 2, 1))
    run_bench("--only=leq,nrev", "--engines=python,prolog", "--chart", first := tmp_path / "first.svg")
    assert {"Classic programs", "leq 60", "Plain Prolog", "3.50"} <= set(texts(first))
    assert pictures.main(["--only=speed", f"--bench={tmp_path}/bench.json", f"--out={tmp_path}"]) == 0
    assert (tmp_path / "speed.svg").read_bytes() == first.read_bytes()


def test_the_chart_shows_medians_and_keeps_names_as_text(tmp_path):
    (tmp_path / "saved.json").write_text(record(SPEED_UP))
    assert bench.main([f"--from-json={tmp_path}/saved.json", f"--chart={tmp_path}/speed.svg"]) == 0
    assert {SPEED_UP["row"], "41.5"} <= set(texts(tmp_path / "speed.svg"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{\n,", "saved.json:2: this is not JSON"),
        ("[" * 100_000, "cannot be read"),
        ('{"version": 1, "runs": []}', "not a file that `experiments.bench --json` wrote"),
        (record(SPEED_UP, version=2), "its version is 2"),
        ('{"version": 1, "measurements": []}', "older releases did not write"),
        (record(), "nothing to draw"),
        (record(SPEED_UP, 7), "speed_ups[1]: expected an object"),
        (record(SPEED_UP, SPEED_UP), "speed_ups[1]: an earlier entry"),
        (record(SPEED_UP | {"row": None}), "text for row"),
        (record(SPEED_UP | {"engine": []}), "for engine"),
        *(
            (record(SPEED_UP | {"ratios": each}), "for ratios")
            for each in ([], [0], ["2"], [float("nan")], 2)
        ),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_record_is_refused(tmp_path, capsys, content, message):
    (tmp_path / "saved.json").write_text(content)
    assert bench.main([f"--from-json={tmp_path}/saved.json", f"--chart={tmp_path}/speed.svg"]) == 1
    assert message in capsys.readouterr().err and not (tmp_path / "speed.svg").exists()


@pytest.mark.parametrize(
    ("name", "option", "message"),
    [
        ("no/speed.svg", "--quick", "does not exist"),
        ("speed.txt", "--quick", "ends in one of .svg, .png, .pdf"),
        ("speed.svg", "--engines=python", "needs the engine prolog"),
        ("speed.svg", "--only=load", "needs one of the sections"),
        ("speed.svg", "--quick", "needs matplotlib"),
    ],
)
def test_a_chart_that_cannot_be_drawn_is_refused_before_measuring(
    made_up_samples, prolog, tmp_path, capsys, monkeypatch, name, option, message
):
    made_up_samples(lambda _: pytest.fail("it measured"))
    monkeypatch.setattr(folder, "_can_draw", lambda: "matplotlib" not in message)
    assert bench.main(["--offline", "--engines=python,prolog", option, f"--chart={tmp_path / name}"]) == 1
    assert message in capsys.readouterr().err


def test_the_steps_need_the_papers_instances(tmp_path, capsys, monkeypatch):
    arguments = ["--only=steps", "--offline", f"--out={tmp_path}"]
    assert pictures.main(arguments) == 1 and "needs the paper's instances" in capsys.readouterr().err
    few = replace(find_instances(None, "aim-50-6_0-yes1-1", offline=True), folder=tmp_path)
    monkeypatch.setattr(pictures, "find_instances", lambda *_: few)
    assert pictures.main(arguments) == 0
    assert {"aim-50-6_0-yes1-1", "CBT", "FBT"} <= set(texts(tmp_path / "steps.svg"))


def test_the_manuals_graphs_say_what_the_store_says_today(tmp_path):
    if not shutil.which("dot"):
        pytest.skip("needs Graphviz")
    assert pictures.main(["--only=derivation,deletion", f"--out={tmp_path}"]) == 0
    for name, line in ("derivation.svg", "3. B = A"), ("deletion.svg", "leq(1,2)"):
        assert line in texts(tmp_path / name)
        assert sorted(texts(tmp_path / name)) == sorted(texts(pictures.FOLDER / name))


def test_missing_graphviz_is_named(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert pictures.main(["--only=deletion", f"--out={tmp_path}"]) == 1
    assert "install Graphviz" in capsys.readouterr().err
