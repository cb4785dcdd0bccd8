"""The manual lists exactly what is public: names, members, parameters, options and environment variables."""

import argparse
import dataclasses
import inspect
import re
from collections import Counter
from importlib import import_module

import pytest
from manual_pages import PAGES, ROOT

import hybrid
from hybrid import bridge, fd, rules, sat
from hybrid.cli.main import COMMANDS


def sections_of(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return dict(re.findall(r"^#+ (.*)\n((?:(?!#).*\n)*)", text, re.MULTILINE))


MODULES = {module.__name__: module for module in (hybrid, rules, fd, sat, bridge)}
SECTIONS = sections_of("api.md")
USES = Counter(name for module in MODULES.values() for name in module.__all__)
# A class goes by its heading, which names its module only if two have a class of that name.
CLASSES = {
    name if USES[name] == 1 else f"{path.removeprefix('hybrid.')}.{name}": value
    for path, module in MODULES.items()
    for name in module.__all__
    if inspect.isclass(value := getattr(module, name)) and not issubclass(value, Exception)
}
SHARED_OPTIONS = "Options of run, check and repl"
# Where each command's options are described.
OPTIONS = {
    "run": ("commands.md", "run"),
    "check": ("commands.md", "check"),
    "repl": ("commands.md", "repl"),
    "port": ("python-rules.md", "Porting"),
    "solve": ("dimacs.md", "The command"),
    "compare": ("sweeps.md", "Options"),
    "doctor": ("install.md", "Checking an install"),
}


def entries(section, sections=SECTIONS):
    """The code in the first column of a section's tables."""
    cells = re.findall(r"^\| (`.*?`) \|", sections.get(section, ""), re.MULTILINE)
    return [code for cell in cells for code in re.findall(r"`(.*?)`", cell)]


def names(section, sections=SECTIONS):
    return {re.match(r"\w+", entry)[0] for entry in entries(section, sections)}


def members(cls):
    found = set(dir(cls)) | set(inspect.get_annotations(cls))
    if dataclasses.is_dataclass(cls):
        found |= {field.name for field in dataclasses.fields(cls)}
    if inspect.isfunction(cls.__init__) and not dataclasses.is_dataclass(cls):
        found |= set(re.findall(r"^ +self\.(\w+)(?::.*)? = ", inspect.getsource(cls.__init__), re.MULTILINE))
    inherited = {name for base in cls.__bases__ if base in CLASSES.values() for name in members(base)}
    return {name for name in found if not name.startswith("_")} - inherited


def test_the_names_of_the_package():
    assert names("`hybrid`") | names("Errors") == set(hybrid.__all__)


def test_the_modules():
    assert {title.strip("`") for title in SECTIONS if title.startswith("`hybrid")} == MODULES.keys()


@pytest.mark.parametrize("name", sorted(MODULES.keys() - {"hybrid"}))
def test_the_names_in(name):
    assert names(f"`{name}`") == set(MODULES[name].__all__)


def test_the_manual_and_the_examples_import_only_public_names():
    files = [*(ROOT / page for page in PAGES), *(ROOT / "examples").rglob("*.py")]
    text = "".join(file.read_text(encoding="utf-8") for file in files)
    imports = re.findall(r"^from (hybrid[\w.]*) import (\([^)]*|.*)", text, re.MULTILINE)
    used = {f"{module}.{name}" for module, listed in imports for name in re.findall(r"\w+", listed)}
    used |= {f"hybrid.{each}" for each in re.findall(r"\b((?:bridge|fd|sat)\.\w+)\(", text)}
    public = {f"{path}.{name}" for path, module in MODULES.items() for name in module.__all__}
    assert "hybrid.bridge.run_cbt" in used and used <= public | MODULES.keys()


@pytest.mark.parametrize("name", sorted(CLASSES.keys() - {"Strategy"}))
def test_the_members_of(name):
    assert names(f"`{name}`") == members(CLASSES[name])


def test_the_members_of_a_strategy():
    """A compiled class has no source to read its attributes from, so this looks at an object."""
    strategy = hybrid.Strategy(hybrid.Handler.parse("").store("python"), [])
    assert names("`Strategy`") == {name for name in dir(strategy) if not name.startswith("_")}


@pytest.mark.parametrize("name", [*MODULES, *sorted(CLASSES.keys() - {"Strategy"})])
def test_the_parameters_in(name):
    owner = CLASSES.get(name) or MODULES[name]
    for entry in entries(f"`{name}`"):
        if call := re.fullmatch(r"(\w+)\((.*)\)", entry):
            shown = re.findall(r"(?:^|, )\**([a-z]\w*)", call[2])
            assert shown == [
                each for each in inspect.signature(getattr(owner, call[1])).parameters if each != "self"
            ]


def test_the_commands():
    listed = re.findall(r"^\| \[`(\w+)", sections_of("commands.md")["Commands"], re.MULTILINE)
    assert set(listed) == COMMANDS.keys()


@pytest.mark.parametrize("command", COMMANDS)
def test_the_options_of(command):
    page, title = OPTIONS[command]
    sections = sections_of(page)
    spans = re.findall(r"`(.*?)`", re.sub(r"```.*?```", "", sections[title], flags=re.DOTALL))
    if command in SHARED_OPTIONS.replace(",", "").split():
        spans += entries(SHARED_OPTIONS, sections)
    parser = argparse.ArgumentParser(add_help=False)
    import_module(f"hybrid.cli.{command}").add_arguments(parser)
    assert set(re.findall(r"(?<!\S)--?[a-z][\w-]*", " ".join(spans))) == set(parser._option_string_actions)


def test_the_environment_variables():
    sources = [path for top in ("hybrid", "experiments", "scripts") for path in (ROOT / top).rglob("*")]
    text = "".join(path.read_text(encoding="utf-8") for path in sources if path.suffix in (".py", ".sh"))
    assert names("Environment variables", sections_of("install.md")) == {
        "CC",
        *re.findall(r"\bHYBRID_[A-Z_]+", text),
    }
