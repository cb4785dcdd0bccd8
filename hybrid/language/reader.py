"""Reading terms from text, in SWI-Prolog's syntax."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import count
from typing import Final, NamedTuple

from hybrid.language.lexer import END_OF_TEXT, NAME, QUOTED_NAME, Lexer, Token
from hybrid.language.operators import CHR_OPERATORS, Operators
from hybrid.language.parser import Parser
from hybrid.language.program import Position
from hybrid.language.source import Source, SourceError
from hybrid.language.terms import Term, Value, Var
from hybrid.language.writer import write_quoted, write_term
from hybrid.text import clean_text

QUOTE_READINGS: Final = ("codes", "chars", "atom", "string")
_PROMPT = r"\A\s*(?:[0-9]+|\|)?\s*\?-"  # some top levels put a number or a bar in front
DEFAULT_QUOTES: Final = {'"': "string", "`": "codes"}


class Sentence(NamedTuple):
    """A term that was read, with what is needed to point at its parts."""

    term: Value
    variables: dict[str, Var]  # the named ones, from left to right
    source: Source
    tokens: list[Token]
    offsets: dict[int, int]
    has_functions: bool = False  # on dicts, such as `D.key`

    @property
    def position(self) -> Position:
        return self.source.position(self.tokens[0].start)

    def unused_names(self, prefix: str, first: int = 1) -> Iterator[str]:
        """For variables that are added to the term, so that it can be written out again."""
        return (name for number in count(first) if (name := f"{prefix}{number}") not in self.variables)

    def one_line(self) -> str:
        """The text as written, on one line, without comments or the full stop."""
        pieces, end = [], self.tokens[0].start
        for token in self.tokens[:-1]:
            text = self.source.text[token.start : token.end]
            if not text.isprintable():
                text = (
                    write_quoted(token.value, token.kind)
                    if type(token.value) is str
                    else write_term(token.value)
                )
            pieces.append(text if token.start == end else " " + text)
            end = token.end
        return "".join(pieces)

    def error(self, culprit: Value, cause: str, kind: type[SourceError] = SourceError) -> SourceError:
        """An error that points at a part of the term. An atom is found by its first mention."""
        offset = self.offsets.get(id(culprit)) if type(culprit) is Term else None
        if offset is None:
            value = culprit.name if isinstance(culprit, Var) else culprit
            mentions = (
                token.start
                for token, following in zip(self.tokens, self.tokens[1:], strict=False)
                if token.value == value
                and not (
                    token.kind in (NAME, QUOTED_NAME)
                    and following.kind == "("
                    and following.start == token.end
                )
            )
            offset = next(mentions, self.tokens[0].start)
        return self.source.error(offset, cause, kind)


class Reader:
    """Reads one clause after another. Directives may change `operators` and `quotes` in between."""

    def __init__(self, source: Source, operators: Operators, double_quotes: str = "string") -> None:
        self.source = source
        self.lexer = Lexer(source)
        self.operators = operators
        self.quotes = DEFAULT_QUOTES | {'"': double_quotes}

    def parse(self, tokens: list[Token], *, needs_full_stop: bool = True) -> Sentence | None:
        """The clause that the lexer gave as these tokens, or None at the end of the text."""
        if tokens[0].kind == END_OF_TEXT:
            return None
        parser = Parser(self.source, tokens, self.operators, self.quotes)
        term = parser.parse()
        if needs_full_stop and tokens[-1].kind == END_OF_TEXT:
            raise self.source.syntax_error(
                tokens[-1].start, "expected a full stop, found the end of the text"
            )
        return Sentence(term, parser.variables, self.source, tokens, parser.offsets, parser.has_functions)


def without_prompt(goal: str) -> str:
    """A pasted goal, with spaces for its leading `?-`, so that errors keep their columns."""
    return re.sub(_PROMPT, lambda prompt: re.sub(r"\S", " ", prompt[0]), goal) if "?-" in goal else goal


def read_term(
    text: str, operators: Operators = CHR_OPERATORS, *, double_quotes: str = "string", file: str = "<goal>"
) -> tuple[Value, dict[str, Var]]:
    """The one term or goal in the text, and its named variables. The full stop may be left out."""
    return read_sentence(text, operators, double_quotes, file)[:2]


def read_sentence(text: str, operators: Operators, double_quotes: str, file: str = "<goal>") -> Sentence:
    source = Source(clean_text(text), file)
    reader = Reader(source, operators, double_quotes)
    sentence = reader.parse(reader.lexer.next_clause(), needs_full_stop=False)
    if sentence is None:
        raise source.syntax_error(0, "expected a term, found the end of the text")
    extra = reader.lexer.next_clause()[0]
    if extra.kind != END_OF_TEXT:
        raise source.syntax_error(extra.start, "expected nothing after the full stop; join goals with `,`")
    return sentence
