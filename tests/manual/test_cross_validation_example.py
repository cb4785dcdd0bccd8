"""The example that compares steps between engines."""

import dataclasses
import runpy

import pytest
from manual_pages import ROOT

from hybrid import EngineUnavailableError, bridge

SCRIPT = ROOT / "examples" / "cross_validation" / "cross_validate.py"


@pytest.fixture
def run_script(monkeypatch, tmp_path, native):
    def run(text="p cnf 3 2\n1 2 0\n1 -2 0\n"):
        (tmp_path / "f.cnf").write_text(text)
        monkeypatch.setattr("sys.argv", [str(SCRIPT), str(tmp_path / "f.cnf")])
        runpy.run_path(str(SCRIPT), run_name="__main__")

    return run


def test_the_engines_agree_on_a_model(run_script, prolog, capsys):
    run_script()
    assert capsys.readouterr().out.count(": sat after 1 steps") == 3


@pytest.mark.parametrize("wrong", [{"steps": 2}, {"values": (1, 1, 0)}, {"status": "unsat"}])
def test_a_difference_is_noticed(run_script, prolog, monkeypatch, wrong):
    run_cbt = bridge.run_cbt
    monkeypatch.setattr(bridge, "run_cbt", lambda formula: dataclasses.replace(run_cbt(formula), **wrong))
    with pytest.raises(SystemExit, match="the engines differ"):
        run_script()


def test_a_missing_engine_is_left_out(run_script, monkeypatch, capsys):
    def run_cbt(formula):
        raise EngineUnavailableError("not found")

    monkeypatch.setattr(bridge, "run_cbt", run_cbt)
    run_script()
    assert capsys.readouterr().out.endswith("prolog is left out: not found\nthe engines agree\n")


def test_a_bad_file_is_named_with_its_line(run_script):
    with pytest.raises(SystemExit, match=r"f\.cnf:2: expected a literal"):
        run_script("p cnf 1 1\none 0\n")
