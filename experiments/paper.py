"""The paper's published step counts, and how to recognise the instances they belong to."""

import csv
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from hybrid.sat.formula import Formula

CITATION = 'A. Wolf, "Intelligent search strategies based on adaptive Constraint Handling Rules"'
PAPER_STRATEGIES = ("cbt", "cbj", "dbt", "fbt")


@dataclass(frozen=True)
class PaperRow:
    """One instance's line in the paper's Tables 1 and 2."""

    name: str
    steps: Mapping[str, int]


def fingerprint(formula: Formula) -> str:
    """Identify a formula by its clauses, in order. Mirrors differ in whether they keep a repeated literal."""
    lines = (" ".join(map(str, dict.fromkeys(clause))) for clause in formula.clauses)
    text = "\n".join([str(formula.variable_count), *lines])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@cache
def paper_rows() -> Mapping[str, PaperRow]:
    """The paper's 24 rows in its order, by fingerprint."""
    lines = Path(__file__).with_name("paper.csv").read_text(encoding="utf-8").splitlines()
    return {
        row["fingerprint"]: PaperRow(
            row["instance"], {strategy: int(row[f"{strategy}_steps"]) for strategy in PAPER_STRATEGIES}
        )
        for row in csv.DictReader(line for line in lines if not line.startswith("#"))
    }


def recognise(formula: Formula) -> PaperRow | None:
    """The paper's row for this formula, whatever its file is called."""
    return paper_rows().get(fingerprint(formula))
