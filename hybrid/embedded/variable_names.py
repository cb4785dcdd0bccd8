"""Names for the variables of one rule or clause."""

from __future__ import annotations

from hybrid.language.characters import is_alphanumeric
from hybrid.language.terms import Var


class VariableNames:
    """Makes variables whose names are distinct, and which Prolog reads as variables."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, wanted: str) -> Var:
        stem = "".join(filter(is_alphanumeric, wanted))
        stem = stem[:1].upper() + stem[1:]
        if not (stem.isidentifier() and stem.lstrip("_") and (stem[0] == "_" or stem[0].isupper())):
            stem = "V" + stem
        name, count = stem, 1
        while name in self._taken:
            count += 1
            name = f"{stem}_{count}"
        self._taken.add(name)
        return Var(name)
