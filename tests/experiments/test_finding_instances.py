import gzip
import shutil

import pytest

from experiments import instances, paper
from experiments.instances import find_instances
from experiments.paper import PaperRow, fingerprint, paper_rows, recognise
from hybrid.errors import HybridError, HybridWarning
from hybrid.sat.dimacs import format_dimacs
from hybrid.sat.formula import Formula

PAPERS = {"aim-2-yes1-1": Formula(2, ((1, 2), (-1,))), "aim-2-no-1": Formula(2, ((2,), (-2,)))}
OTHER = {"aim-3-yes1-1": Formula(3, ((1, 2, 3),))}


@pytest.fixture
def small_paper(monkeypatch):
    """A paper of two tiny instances, since the real ones are not ours to ship."""
    rows = {fingerprint(formula): PaperRow(name, {}) for name, formula in PAPERS.items()}
    for module in (paper, instances):
        monkeypatch.setattr(module, "paper_rows", lambda: rows)


def write(folder, formulas):
    folder.mkdir(parents=True)
    for name, formula in formulas.items():
        (folder / f"{name}.cnf").write_text(format_dimacs(formula))
    return folder


def publish(mirror):
    mirror.publish([(f"aim/{name}.cnf", format_dimacs(f).encode()) for name, f in (PAPERS | OTHER).items()])


def names(selection):
    return [instance.name for instance in selection.instances]


def test_the_shipped_figures_add_up_to_the_papers_totals():
    rows = paper_rows().values()
    assert len(rows) == 24
    assert sum(row.steps["cbj"] for row in rows) == 60_890
    assert sum(row.steps["cbt"] for row in rows) == 10_343_764


def test_a_fingerprint_ignores_repeated_literals_and_nothing_else():
    plain = fingerprint(Formula(3, ((1, 2), (-3,))))
    assert fingerprint(Formula(3, ((1, 1, 2), (-3, -3)))) == plain
    others = [Formula(3, ((2, 1), (-3,))), Formula(3, ((-3,), (1, 2))), Formula(3, ((1,), (2, -3)))]
    assert plain not in map(fingerprint, others)


def test_the_places_are_tried_in_order(small_paper, mirror, monkeypatch, tmp_path):
    publish(mirror)
    downloaded = find_instances(None, None, offline=False)
    assert (downloaded.folder, names(downloaded)) == (tmp_path / "cache/aim", list(PAPERS))
    assert find_instances(None, None, offline=False) == downloaded
    assert find_instances(None, None, offline=True) == downloaded
    assert mirror.requests == 1
    monkeypatch.setenv("HYBRID_AIM_DIR", str(write(tmp_path / "variable", PAPERS)))
    assert find_instances(None, None, offline=False).folder == tmp_path / "variable"
    assert names(find_instances(write(tmp_path / "flag", OTHER), None, offline=False)) == list(OTHER)


def test_only_reaches_beyond_the_papers_instances(small_paper, monkeypatch, tmp_path):
    monkeypatch.setenv("HYBRID_AIM_DIR", str(write(tmp_path / "aim", PAPERS | OTHER)))
    assert names(find_instances(None, None, offline=True)) == list(PAPERS)
    assert names(find_instances(None, "*yes1*", offline=True)) == ["aim-2-yes1-1", "aim-3-yes1-1"]
    assert names(find_instances(tmp_path / "aim", None, offline=True)) == [*PAPERS, *OTHER]


def test_a_folder_with_some_instances_serves_only_a_request_for_those(small_paper, monkeypatch, tmp_path):
    write(tmp_path / "cache/aim", PAPERS)
    monkeypatch.setenv("HYBRID_AIM_DIR", str(write(tmp_path / "part", {"aim-2-no-1": PAPERS["aim-2-no-1"]})))
    assert find_instances(None, "*-no-*", offline=True).folder == tmp_path / "part"
    with pytest.warns(HybridWarning, match="lacks aim-2-yes1-1"):
        assert find_instances(None, "aim-2-*", offline=True).folder == tmp_path / "cache/aim"


def test_instances_are_recognised_by_clauses_and_not_by_name(small_paper, tmp_path):
    folder = write(tmp_path / "mine", {"aim-2-no-1": Formula(1, ((1,),)), "x": PAPERS["aim-2-no-1"]})
    renamed, impostor = find_instances(folder, None, offline=True).instances
    assert (renamed.name, renamed.paper.name, renamed.expected) == ("x", "aim-2-no-1", "unsat")
    assert (impostor.paper, impostor.expected) == (None, None)


def test_a_damaged_cache_is_downloaded_again(small_paper, mirror, tmp_path):
    publish(mirror)
    write(tmp_path / "cache/aim", {"aim-2-no-1": PAPERS["aim-2-no-1"]})
    with pytest.warns(HybridWarning, match="holds 1 of the paper's 2"):
        assert names(find_instances(None, None, offline=False)) == list(PAPERS)


def test_offline_generates_and_asks_no_server(mirror, monkeypatch, tmp_path):
    monkeypatch.setenv("HYBRID_AIM_DIR", str(tmp_path / "typo"))
    selection = find_instances(None, None, offline=True)
    assert mirror.requests == 0
    assert names(selection) == [row.name for row in paper_rows().values()]
    assert not any(instance.paper or recognise(instance.formula) for instance in selection.instances)
    assert "typo: No such file" in selection.notice


def test_a_failed_download_generates_and_says_why(mirror):
    selection = find_instances(None, "aim-50-6_0-yes1-1", offline=False)
    assert (mirror.requests, selection.folder, names(selection)) == (1, None, ["aim-50-6_0-yes1-1"])
    assert "the download failed: Not Found" in selection.notice


def test_a_folder_may_hold_compressed_files_and_clutter(tmp_path):
    folder = write(tmp_path / "mine", {"a[1]": Formula(1, ())})
    (folder / "b.1.CNF.gz").write_bytes(gzip.compress(b"p cnf 1 1\n1 0\n"))
    (folder / "._b.cnf").write_bytes(b"\0\5\26\7")
    (folder / "notes.txt").write_text("notes")
    (folder / "folder.cnf").mkdir()
    assert names(find_instances(folder, None, offline=True)) == ["a[1]", "b.1"]
    assert names(find_instances(folder, "a[1]", offline=True)) == ["a[1]"]


@pytest.mark.parametrize(
    ("spoil", "only", "message"),
    [
        (shutil.rmtree, None, "No such file"),
        (lambda folder: (folder / "a.cnf").unlink(), None, "no .cnf file"),
        (lambda folder: (folder / "a.cnf.gz").touch(), None, "same stem"),
        (lambda folder: (folder / "b.cnf").write_text("p cnf 1 1\n1 ? 0\n"), None, r"b\.cnf.*2"),
        (lambda folder: None, "b*", "matches no instance"),
    ],
)
def test_a_bad_folder_is_an_error_and_never_a_fallback(tmp_path, spoil, only, message):
    folder = write(tmp_path / "mine", {"a": Formula(1, ())})
    spoil(folder)
    with pytest.raises(HybridError, match=message):
        find_instances(folder, only, offline=True)
