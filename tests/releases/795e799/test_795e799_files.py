import csv
import json
import runpy
import shutil
from pathlib import Path

import pytest

HERE = Path(__file__).parent
SWEEP = ["--quick", "--engines", "native,python,prolog", "--strategies", "cbt,cbj,dbt,fbt,learn"]
SWEEP += ["--timeout", 60, "--repeat", 2]
FOLDER_IN_THE_CACHE = "sweeps/82af499c1c9dd381"  # where that command saved its runs without --out
RESULTS = json.loads((HERE / "sweep" / "results.json").read_text())


def includes(new, old):
    """A later release may add keys, and change nothing else."""
    if isinstance(old, dict):
        return all(key in new and includes(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(includes, new, old))
    return new == old


@pytest.mark.parametrize(
    ("goal", "answer"),
    [
        ("total([1, 2, 3], X)", "6 []"),
        ("paint(mix(red, red)), X = 1", "1 [paint(red)]"),
        ("X = 4, X in_range 1-5", "4 [pair(4,-1.5)]"),
        ("pick(X)", "and(a,or(b,c)) []"),
        ("squares([1, 2], S), sign(-1, N), seen(W), X = [S, N, W]", "[[1, 4], 'negative', 'start'] []"),
        ("phrase(greeting, X)", "['hello', 'world'] []"),
    ],
)
def test_a_ported_module_runs(goal, answer):
    store = runpy.run_path(str(HERE / "ported.py"))["handler"].store()
    x = store.run(goal)["X"]
    assert f"{store.value(x)} {store.constraints()}" == answer


def test_a_finished_sweep_gives_its_report_again(compare, tmp_path, native, prolog):
    (tmp_path / "out").mkdir()
    shutil.copy(HERE / "sweep" / "runs.jsonl", tmp_path / "out")
    done = compare(*SWEEP, "--out", "out", "--resume")
    assert "88 of 88 runs are done" in done.stderr and "passed on 88 of 88 runs" in done.stdout
    assert includes(json.loads((tmp_path / "out" / "results.json").read_text()), RESULTS)
    for name in "table1.csv", "table2.csv":
        assert (tmp_path / "out" / name).read_text() == (HERE / "sweep" / name).read_text()


def test_an_unfinished_sweep_in_the_cache_carries_on(compare, tmp_path, native, prolog):
    header, *runs = (HERE / "sweep" / "runs.jsonl").read_text().splitlines(keepends=True)
    (folder := tmp_path / "cache" / FOLDER_IN_THE_CACHE).mkdir(parents=True)
    (folder / "runs.jsonl").write_text(header + "".join(runs[:-3]))
    done = compare(*SWEEP, "--json", "all.json", "--resume", HYBRID_CACHE_DIR=tmp_path / "cache")
    assert "85 of 88 runs are done" in done.stderr and "passed on 88 of 88 runs" in done.stdout
    now = json.loads((tmp_path / "all.json").read_text())
    seconds = [sample["seconds"] for run in now["runs"] for sample in run["samples"]]
    assert len(seconds) == 88 and set(seconds) >= {json.loads(run)["seconds"] for run in runs[:-3]}


def test_the_four_strategies_keep_their_steps(compare, tmp_path, native):
    compare("--engines", "native", "--json", "steps.json")
    runs = json.loads((tmp_path / "steps.json").read_text())["runs"]
    with open(HERE / "steps.csv", newline="") as file:
        rows = {row.pop("instance"): row for row in csv.DictReader(file)}
    expected = {(name, strategy): int(steps) for name, row in rows.items() for strategy, steps in row.items()}
    assert {(run["instance"], run["strategy"]): run["steps"] for run in runs} == expected
