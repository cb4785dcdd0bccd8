"""Finding and reading the files of a handler."""

from __future__ import annotations

import os
from typing import Final

from hybrid.errors import HybridError, LimitError
from hybrid.language.source import Source
from hybrid.text import decode_text

MAX_FILE_BYTES: Final = 32 * 2**20
_EXTENSIONS: Final = (".pl", ".chr", ".prolog")


class UnreadableFileError(HybridError):
    """A handler's file is missing, or cannot be opened."""


def read_source(path: str) -> Source:
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise UnreadableFileError(f"{path}: cannot read it: {getattr(error, 'strerror', error)}") from None
    if len(data) > MAX_FILE_BYTES:
        raise LimitError(f"{path}: a handler's file may have at most {MAX_FILE_BYTES // 2**20} MB")
    return Source(decode_text(data), path)


def find_file(name: str, beside: str) -> str | None:
    """The file that a directive in the file `beside` means by this name."""
    path = os.path.join(os.path.dirname(beside), name)
    candidates = [path + extension for extension in _EXTENSIONS]
    # Only Prolog files: an error quotes its line, which would let a handler show any file of its user.
    if path.endswith(_EXTENSIONS):
        candidates.insert(0, path)
    return next(filter(os.path.isfile, candidates), None)
