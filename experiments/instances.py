"""Finds the instances to run: in a folder, the cache or SATLIB, or else from the generator."""

import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from experiments import satlib
from experiments.paper import paper_rows, recognise
from experiments.runs import Instance, Verdict
from hybrid.cache import cache_dir
from hybrid.errors import HybridError, HybridWarning, UsageError
from hybrid.sat.dimacs import read_dimacs
from hybrid.sat.generator import generate_aim

# One of each density, with both verdicts among them. Their generated namesakes are as quick.
QUICK_NAMES = (
    "aim-50-1_6-yes1-3",
    "aim-50-2_0-no-4",
    "aim-50-3_4-yes1-1",
    "aim-50-6_0-yes1-1",
)
_CNF_FILE = re.compile(r"(?P<stem>[^.].*)\.cnf(\.(gz|xz|bz2))?", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class Selection:
    """The instances and their folder. Generated ones have no folder, and a notice to show first."""

    instances: Sequence[Instance]
    folder: Path | None
    notice: str | None = None

    def known_quick(self) -> list[Instance]:
        """Those that every strategy solves in a moment. The name of a user's file does not tell."""
        if self.folder is None:
            return [each for each in self.instances if each.name in QUICK_NAMES]
        return [each for each in self.instances if each.paper and each.paper.name in QUICK_NAMES]


class _NotServed(HybridError):
    """A place does not hold the AIM instances, so the next one is tried."""


def find_instances(folder: Path | None, only: str | None, offline: bool) -> Selection:
    """Every CNF file in `folder`, or else the paper's 24. `only` matches stems among all AIM instances."""
    if folder is not None:
        return Selection(_read_matching(folder, _cnf_files(folder), only), folder)
    setbacks: list[str] = []
    for candidate in _aim_folders(offline, setbacks):
        try:
            instances = _aim_instances(candidate, only)
        except _NotServed as setback:
            setbacks.append(str(setback))
            continue
        for message in setbacks:
            warnings.warn(message, HybridWarning, stacklevel=2)
        return Selection(instances, candidate)
    return Selection(_generate(only), None, _notice(setbacks))


def _aim_folders(offline: bool, setbacks: list[str]) -> Iterator[Path]:
    """The places to look, in order. The download happens only if it is asked for after the others."""
    if chosen := os.environ.get("HYBRID_AIM_DIR"):
        yield Path(chosen).expanduser()
    cached = cache_dir() / "aim"
    if os.path.exists(cached):
        yield cached
    if offline:
        setbacks.append("--offline skips the download")
        return
    print(f"Downloading {satlib.ARCHIVE_URL}", file=sys.stderr)
    try:
        satlib.download(cached)
    except satlib.DownloadError as error:
        setbacks.append(str(error))
    else:
        yield cached


def _aim_instances(folder: Path, only: str | None) -> list[Instance]:
    try:
        files = _cnf_files(folder)
    except UsageError as error:
        raise _NotServed(error) from None
    if only is None:
        return _paper_instances(folder, files)
    if lacking := [name for name in _paper_names() if fnmatchcase(name, only) and name not in files]:
        raise _NotServed(f"{folder} lacks {lacking[0]}")
    return _read_matching(folder, files, only)


def _paper_instances(folder: Path, files: Mapping[str, Path]) -> list[Instance]:
    """All 24, whatever their files are called. A part would give sums that are not the paper's."""
    wanted = _paper_names()
    found: dict[str, Instance] = {}
    # The usual names come first, which as a rule spares reading the other files.
    for stem in sorted(files, key=lambda stem: stem not in wanted):
        try:
            instance = _read(stem, files[stem])
        except HybridError as error:
            warnings.warn(f"skipped {error}", HybridWarning, stacklevel=2)
            continue
        if instance.paper:
            found.setdefault(instance.paper.name, instance)
        if len(found) == len(wanted):
            return _in_order(found.values())
    raise _NotServed(f"{folder} holds {len(found)} of the paper's {len(wanted)} instances")


def _read_matching(folder: Path, files: Mapping[str, Path], only: str | None) -> list[Instance]:
    return _in_order(_read(stem, files[stem]) for stem in _matching(list(files), only, f"in {folder}"))


def _cnf_files(folder: Path) -> dict[str, Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise UsageError(f"{folder}: {error.strerror}") from None
    files: dict[str, Path] = {}
    for path in paths:
        if (match := _CNF_FILE.fullmatch(path.name)) and not path.is_dir():
            first = files.setdefault(match["stem"], path)
            if first != path:
                raise UsageError(f"{folder}: {first.name} and {path.name} have the same stem; rename one")
    if not files:
        raise UsageError(f"{folder}: no .cnf file in this folder")
    return files


def _matching(names: Sequence[str], only: str | None, where: str) -> list[str]:
    # A name such as "a[1]" selects itself, though it does not match itself as a pattern.
    matched = [name for name in names if only is None or name == only or fnmatchcase(name, only)]
    if not matched:
        raise UsageError(f"--only {only!r} matches no instance {where}; names look like {names[0]!r}")
    return matched


def _read(stem: str, path: Path) -> Instance:
    formula = read_dimacs(path)
    paper = recognise(formula)
    return Instance(stem, formula, aim_verdict(paper.name) if paper else None, paper)


def _generate(only: str | None) -> list[Instance]:
    names = _matching(_paper_names(), only, "that the generator makes")
    return [Instance(name, generate_aim(name), aim_verdict(name)) for name in names]


def _paper_names() -> list[str]:
    return [row.name for row in paper_rows().values()]


def aim_verdict(aim_name: str) -> Verdict:
    return "sat" if "-yes1-" in aim_name else "unsat"


def _in_order(instances: Iterable[Instance]) -> list[Instance]:
    """The paper's instances in its order, then the others by name."""
    rank = {name: place for place, name in enumerate(_paper_names())}
    return sorted(instances, key=lambda each: (rank[each.paper.name] if each.paper else len(rank), each.name))


def _notice(setbacks: Sequence[str]) -> str:
    return (
        "These are not the paper's instances: they are generated, in the same classes, so the paper's "
        f"columns are left out ({'; '.join(setbacks)}). To get the real ones, run this online without "
        f"--offline, or unpack {satlib.ARCHIVE_URL} and set HYBRID_AIM_DIR to the folder of its .cnf files."
    )
