"""Comments from one language to the other. Whatever they say, they stay comments."""

from __future__ import annotations

import ast
import io
import re
import textwrap
import tokenize
from bisect import bisect_left
from collections.abc import Iterable
from typing import Final

from hybrid.porting.outline import Outline
from hybrid.text import escaped

# With one `#`, Python's tools would take these for orders.
_TOOL_ORDER: Final = re.compile(r"#\s*(type|mypy|pyright|ruff|flake8|fmt|isort|pylint)\s*:|#\s*noqa|#!", re.I)
_ENCODING_LINE: Final = re.compile(r"coding[:=]")


def as_python(comments: Iterable[str]) -> list[str]:
    lines = [_with_marker(line, "%", "#") for line in as_prolog(comments)]
    return ["#" + line if _TOOL_ORDER.match(line) else line for line in lines]


def as_python_header(comments: Iterable[str]) -> list[str]:
    """Python would decode the module by an encoding that its first two lines name."""
    lines = as_python(comments)
    return ["#", "#", *lines] if any(map(_ENCODING_LINE.search, lines[:2])) else lines


def as_prolog(comments: Iterable[str]) -> list[str]:
    lines = []
    for comment in comments:
        lines += [comment] if comment.startswith("%") else _block(comment[2:-2])
    return [escaped(re.sub(r"\s", " ", line.expandtabs())).rstrip() for line in lines]


def _block(text: str) -> list[str]:
    first, _, rest = text.partition("\n")
    body = f"{first.strip()}\n{textwrap.dedent(rest.expandtabs())}".strip()
    return [f"% {line}" for line in body.split("\n")]


def _with_marker(line: str, old: str, new: str) -> str:
    text = line.lstrip(old)
    return new * (len(line) - len(text)) + text


def add_python_comments(outline: Outline, file: str, text: str) -> None:
    """Gives each comment of the module to the entry that it stands in, beside or before."""
    try:
        docstring = ast.get_docstring(ast.parse(text))
        tokens = list(tokenize.generate_tokens(io.StringIO(text).readline))
    except (SyntaxError, ValueError, tokenize.TokenError):
        return  # the file changed after it ran, or is a notebook's cell
    entries = [entry for entry in outline.entries if entry.item.position.file == file]
    entries.sort(key=lambda entry: entry.item.position.line)
    starts = [entry.item.position.line for entry in entries]
    statement_line, in_header = None, True
    for token in tokens:
        if token.type == tokenize.COMMENT and not token.string.startswith("#!"):
            at = bisect_left(starts, statement_line or token.start[0])
            owner = (
                outline.header if in_header else entries[at].comments if at < len(entries) else outline.footer
            )
            owner.append(_with_marker(token.string, "#", "%"))
        elif token.type == tokenize.NEWLINE:
            statement_line = None
        elif token.type not in (tokenize.COMMENT, tokenize.NL, tokenize.INDENT, tokenize.DEDENT):
            statement_line, in_header = statement_line or token.start[0], False
    if docstring:
        outline.header += _block(docstring)
