"""Reading terms from streams and from text, and the text that terms are written as."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable

from hybrid.builtins.arguments import atom, equation, few_enough, options_in
from hybrid.builtins.input import InputStream
from hybrid.builtins.registry import Builtin, Equations, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.streams import found_and_opened, readable
from hybrid.builtins.terms import singletons_in, variables_in
from hybrid.builtins.text import any_text
from hybrid.builtins.writing import written_with
from hybrid.language.cells import Cell
from hybrid.language.inspection import replace_variables
from hybrid.language.lexer import FULL_STOP, Lexer, Token
from hybrid.language.prolog_errors import GoalError, domain_error, formal_error
from hybrid.language.reader import QUOTE_READINGS, Reader, Sentence
from hybrid.language.source import ParseError, Source, SourceError
from hybrid.language.terms import NIL, String, Term, Value, Var, make_list

_STOP = re.compile(r"\.(?=[\s%]|\Z)")  # a full stop, unless it is in a comment or a token


class _BadTerm(GoalError):
    """A syntax error in a stream, which has gone past the term."""


def _parse(
    session: Session, source: Source, tokens: list[Token], options: dict[str, Value], *, needs_full_stop: bool
) -> Sentence | None:
    quotes = atom(options.get("double_quotes", session.program.double_quotes))
    if quotes not in QUOTE_READINGS:
        raise domain_error("double_quotes", quotes)
    return Reader(source, session.operators, quotes).parse(tokens, needs_full_stop=needs_full_stop)


def _answer(session: Session, sentence: Sentence | None, term: Value, options: dict[str, Value]) -> Equations:
    found, named = (sentence.term, sentence.variables) if sentence else ("end_of_file", {})
    cells: dict[Var, Cell] = defaultdict(session.fresh)
    found = replace_variables(found, cells.__getitem__)
    equations = [(term, found)]
    if "variables" in options:
        equations.append((options["variables"], make_list(variables_in(found))))
    for option, chosen in (("variable_names", variables_in), ("singletons", singletons_in)):
        if option in options:
            wanted = set(chosen(found))
            names = (equation(name, cells[each]) for name, each in named.items() if cells[each] in wanted)
            equations.append((options[option], make_list(names)))
    return equations


def _offset(source: Source, error: SourceError) -> int:
    lines = source.text.split("\n")[: error.position.line - 1]
    return sum(map(len, lines)) + len(lines) + error.position.column - 1


def _is_unclosed(error: SourceError) -> bool:
    return "closing" in error.cause or "`*/`" in error.cause


def _next_tokens(stream: InputStream) -> tuple[Source, list[Token] | SourceError, int]:
    """The text from here on, the next term in it, and its length. It reads no line after the term's last."""
    length = 0
    while True:
        # Doubling keeps it linear if many stops turn out to be in quotes or comments.
        stop = _STOP.search(stream.text, stream.at + 2 * length)
        is_all = stream.at + length == len(stream.text) and not stream.extend(_STOP)
        length = (stop.end() if stop else len(stream.text)) - stream.at
        source = Source(stream.peek(length), stream.name)
        try:
            tokens = Lexer(source).next_clause()
        except SourceError as error:
            if not _is_unclosed(error) and (stop := _STOP.search(source.text, _offset(source, error))):
                return source, error, stop.end()
            if is_all:
                return source, error, length
        else:
            if tokens[-1].kind == FULL_STOP:
                return source, tokens, tokens[-1].end
            if is_all:
                return source, tokens, length


def _next_sentence(session: Session, stream: InputStream, options: dict[str, Value]) -> Sentence | None:
    source, tokens, length = _next_tokens(stream)
    try:
        if isinstance(tokens, SourceError):
            raise tokens
        sentence = _parse(session, source, tokens, options, needs_full_stop=True)
    except SourceError as error:
        before = len(stream.take(min(_offset(source, error), length)))
        where = stream.name, stream.line, stream.column, stream.characters
        stream.take(length - before)
        message = f"{stream.name}:{where[1]}:{where[2] + 1}: {error.cause}"
        if not isinstance(error, ParseError):
            raise session.unsupported(message) from None
        cause = "end_of_file" if _is_unclosed(error) or "end of the text" in message else "operator_expected"
        context = Term("file" if stream.file else "stream", *where)
        raise _BadTerm(Term("error", Term("syntax_error", cause), context), message) from None
    stream.take(length)
    if sentence is None:
        stream.pass_end()
    return sentence


def _read_from(session: Session, stream: InputStream, term: Value, options: dict[str, Value]) -> Outcome:
    for name in options.keys() & {"term_position", "subterm_positions", "comments"}:
        raise session.unsupported(f"read_term does not have the option {name} here")
    reaction = options.get("syntax_errors", "error")
    while True:
        try:
            return _answer(session, _next_sentence(session, stream, options), term, options)
        except _BadTerm as error:
            if reaction not in ("dec10", "fail", "quiet"):
                raise
            if reaction != "quiet":
                session.output.errors.write(f"{error.message}\n")
            if reaction != "dec10":
                return False


@builtin("read", 2)
@builtin("read_term", 3)
def _read_term(session: Session, alias: Value, term: Value, options: Value = NIL) -> Outcome:
    return _read_from(session, readable(session, alias), term, options_in(options))


@builtin("read", 1)
@builtin("read_term", 2)
def _read_current(session: Session, term: Value, options: Value = NIL) -> Outcome:
    return _read_term(session, "current_input", term, options)


@builtin("read_file_to_terms", 3)
def _read_file_to_terms(session: Session, name: Value, result: Value, given: Value) -> Outcome:
    if (stream := found_and_opened(session, name, options := options_in(given))) is None:
        return False
    terms: list[Value] = []
    while isinstance(answer := _read_from(session, stream, NIL, options), list):
        if (term := answer[0][1]) == "end_of_file":
            return [(result, make_list(terms, options.get("tail", NIL)))]
        terms.append(term)
        few_enough(len(terms))
    return False


@builtin("read_term_from_atom", 3)
def _read(session: Session, text: Value, term: Value, given: Value) -> Equations:
    source, options = Source(any_text(text), "<text>"), options_in(given)
    try:
        sentence = _parse(session, source, Lexer(source).next_clause(), options, needs_full_stop=False)
    except SourceError as error:
        cause = "end_of_clause" if "end of the text" in error.cause else "operator_expected"
        raise formal_error("syntax_error", cause, message=error.cause) from None
    return _answer(session, sentence, term, options)


@builtin("atom_to_term", 3)
def _atom_to_term(session: Session, text: Value, term: Value, names: Value) -> Outcome:
    return _read(session, text, term, make_list([Term("variable_names", names)]))


def _term_as_text(make: Callable[[str], Value]) -> Builtin:
    def convert(session: Session, term: Value, text: Value, options: Value = NIL) -> Outcome:
        if type(text) is not Cell:
            return _read(session, text, term, options)
        return [(text, make(written_with(session, term, {"quoted": "true"} | options_in(options))))]

    return convert


builtin("term_to_atom", 2)(_term_as_text(str))
builtin("term_string", 3)(builtin("term_string", 2)(_term_as_text(String)))
