"""docs/architecture.md names the folders, files and functions that exist."""

import re

import pytest
from manual_pages import ROOT

PACKAGE = ROOT / "hybrid"
TEXT = " ".join((ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").split())


def found(name):
    return next((path for path in (PACKAGE / name, PACKAGE / "python_engine" / name) if path.exists()), None)


def test_the_layers_are_the_folders_in_the_order_that_is_checked():
    table = TEXT[TEXT.index("| Layer |") : TEXT.index("`store/engine.py` is the whole")]
    rows = re.findall(r"\| \| (`.*?`) \|", table.replace("|---|---| |", "| |"))
    shown = [set(re.findall(r"`(\w+)", row)) for row in rows]
    contract = (ROOT / ".importlinter").read_text().split("    __main__\n")[1].split("    cache |")[0]
    engines = contract.replace("native_engine | ", "native_engine\n")  # each has a row of its own
    assert shown == [set(re.findall(r"\w+", line)) for line in engines.splitlines()]
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= set().union(*shown)


def test_every_path_exists():
    paths = re.findall(r"`([\w./]+(?:/|\.(?:py|c|pl|chr)))`", TEXT)
    assert len(paths) > 50 and [name for name in paths if name != "hybrid/" and not found(name)] == []


@pytest.mark.parametrize(("name", "file"), sorted(set(re.findall(r"`(\w+)` in `([\w./]+\.py)`", TEXT))))
def test_a_name_is_defined_where_the_page_says(name, file):
    assert re.search(rf"^ *(def |class )?{name}[(:]|^{name} =", found(file).read_text(), re.MULTILINE)
