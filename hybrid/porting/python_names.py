"""Python identifiers for a handler's constraints, predicates and variables."""

from __future__ import annotations

import unicodedata
from collections.abc import Hashable, Mapping
from keyword import iskeyword
from typing import Final, TypeVar

from hybrid.language.characters import is_alphanumeric

_Key = TypeVar("_Key", bound=Hashable)

# What a ported module may import, define or use of Python's own.
_RESERVED: Final = (
    *("Rules", "String", "either", "if_", "not_", "prolog", "quote", "term", "variables"),
    *("rules", "handler", "abs", "float"),
)
_SYMBOL_WORDS: Final = {
    **{"<": "lt", ">": "gt", "=": "eq", "+": "plus", "-": "minus", "*": "star", "/": "slash", "\\": "not"},
    **{":": "colon", ".": "dot", "#": "hash", "@": "at", "~": "tilde", "^": "hat", "&": "and", "$": "dollar"},
}


class PythonNames:
    def __init__(self) -> None:
        self._taken = set(_RESERVED)

    def assign(self, wanted: Mapping[_Key, str]) -> dict[_Key, str]:
        """A distinct identifier for each key. Names that Python accepts as they are have first choice."""
        order = sorted(wanted, key=lambda key: _identifier(wanted[key]) != wanted[key])
        names = {key: self._new(_identifier(wanted[key])) for key in order}
        return {key: names[key] for key in wanted}

    def _new(self, name: str) -> str:
        while name in self._taken or iskeyword(name):
            name += "_"
        self._taken.add(name)
        return name


def _identifier(name: str) -> str:
    name = unicodedata.normalize("NFKC", name)  # as Python's parser does
    if name and all(char in _SYMBOL_WORDS for char in name):
        return "_".join(_SYMBOL_WORDS[char] for char in name)
    name = unicodedata.normalize("NFKC", "".join(char if is_alphanumeric(char) else "_" for char in name))
    return name if name.isidentifier() and not name.startswith("__") else f"n_{name.lstrip('_')}"
