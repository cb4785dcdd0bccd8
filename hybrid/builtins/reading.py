"""Between terms and the text that they are written as."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

from hybrid.builtins.arguments import equation, options_in
from hybrid.builtins.registry import Builtin, Equations, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.terms import replace_variables
from hybrid.builtins.text import any_text
from hybrid.builtins.writing import written_with
from hybrid.language.cells import Cell
from hybrid.language.prolog_errors import formal_error
from hybrid.language.reader import Reader
from hybrid.language.source import Source, SourceError
from hybrid.language.terms import NIL, String, Term, Value, Var, make_list


@builtin("read_term_from_atom", 3)
def _read(session: Session, text: Value, term: Value, options: Value) -> Equations:
    quotes = session.program.double_quotes
    reader = Reader(Source(any_text(text), "<text>"), session.operators, quotes)
    try:
        sentence = reader.parse(reader.lexer.next_clause(), needs_full_stop=False)
    except SourceError as error:
        cause = "end_of_clause" if "end of the text" in error.cause else "operator_expected"
        raise formal_error("syntax_error", cause, message=error.cause) from None
    found, named = (sentence.term, sentence.variables) if sentence else ("end_of_file", {})
    cells: dict[Var, Cell] = defaultdict(session.fresh)
    equations = [(term, replace_variables(found, cells.__getitem__))]
    if (names := options_in(options).get("variable_names")) is not None:
        equations.append((names, make_list(equation(name, cells[each]) for name, each in named.items())))
    return equations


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
