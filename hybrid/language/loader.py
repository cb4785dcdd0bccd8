"""From a handler's text to a Program."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Final

from hybrid.language.clauses import LoadedClause, build_clause, check_clauses, completed
from hybrid.language.conditions import active_sentences
from hybrid.language.declarations import (
    listed,
    read_declaration,
    read_indicator,
    read_indicators,
    read_operators,
    unqualified,
)
from hybrid.language.files import find_file, read_source
from hybrid.language.operators import CHR_OPERATORS, SYSTEM_OPERATORS, Operator, library_operators
from hybrid.language.program import Declaration, Directive, Position, Program, Rule
from hybrid.language.reader import QUOTE_READINGS, Reader, Sentence
from hybrid.language.rules import build_rule, check_goals, check_rule, indicator_of, is_rule
from hybrid.language.source import Source, SourceLimitError, UnsupportedError
from hybrid.language.terms import CONS, Term, Value, conjunction, conjuncts, is_compound
from hybrid.language.writer import write_indicator, write_term
from hybrid.text import clean_text

MAX_FILE_DEPTH: Final = 50
MAX_FILES: Final = 1000

# Directives that change nothing for our engines. They stay in Program.directives.
_INERT: Final = frozenset(
    {"chr_type", "chr_declaration", "discontiguous", "meta_predicate", "module_transparent"}
    | {"public", "style_check", "encoding", "license", "handler", "rules", "set_module"}
    | {"begin_tests", "end_tests"}
)
_UNSUPPORTED: Final = {"table": "tabling", "chr_preprocessor": "a CHR preprocessor"}
_CONSTRAINT_DECLARATIONS: Final = (("chr_constraint", 1), ("constraints", 1))
# Older handlers write these without `:-`.
_OLD_DECLARATIONS: Final = {
    *_CONSTRAINT_DECLARATIONS,
    ("chr_type", 1),
    ("handler", 1),
    ("rules", 1),
    ("option", 2),
}
_QUOTE_FLAGS: Final = {"double_quotes": '"', "back_quotes": "`"}


def load_program(path: str | os.PathLike[str]) -> Program:
    return _Loader(read_source(os.fspath(path))).load()


def parse_program(text: str, file: str = "<text>") -> Program:
    """The handler in the text. Local files that it loads are sought beside `file`."""
    return _Loader(Source(clean_text(text), file)).load()


class _Loader:
    def __init__(self, source: Source) -> None:
        self._readers = [Reader(source, CHR_OPERATORS)]  # the files being read, innermost last
        self._owners: list[str] = []  # for each of them, the file that its clauses belong to
        self._sources = [source]
        self._loaded = {os.path.abspath(source.file)}
        self._exported: dict[str, list[Operator]] = {}  # the operators of each file that is a module
        self._comments: tuple[str, ...] = ()  # those of the sentence at hand
        self._module: str | None = None
        self._shared_operators: list[Operator] = []  # exported, or declared as `user:Name`
        self._exports: list[tuple[str, int]] = []
        self._constraints: dict[tuple[str, int], Declaration] = {}
        self._rules: list[tuple[Rule, Sentence, list[Value]]] = []
        self._clauses: list[LoadedClause] = []
        self._multifile: set[tuple[str, int]] = set()
        self._directives: list[Directive] = []
        self._libraries: dict[str, Position] = {}
        self._options: list[tuple[Value, Value]] = []
        self._dynamic: list[tuple[str, int]] = []
        self._goals: list[Directive] = []
        self._initialization: list[Directive] = []

    def load(self) -> Program:
        reader = self._readers[0]
        self._read_all(reader, reader.source.file)
        for rule, sentence, heads in self._rules:
            check_rule(sentence, heads, rule.guard, self._constraints)
        check_clauses(self._clauses, self._constraints, self._multifile)
        return Program(
            file=reader.source.file,
            constraints=tuple(self._constraints.values()),
            rules=tuple(rule for rule, _, _ in self._rules),
            clauses=tuple(completed(self._clauses)),
            module=self._module,
            exports=tuple(self._exports),
            operators=reader.operators,
            double_quotes=reader.quotes['"'],
            directives=tuple(self._directives),
            libraries=tuple(self._libraries.items()),
            options=tuple(self._options),
            dynamic=tuple(dict.fromkeys(self._dynamic)),
            startup=(*self._goals, *self._initialization),
            sources=tuple((source.file, source.text) for source in self._sources),
            exported_operators=tuple(self._shared_operators),
            closing_comments=reader.lexer.take_comments(),
        )

    def _read_all(self, reader: Reader, owner: str) -> None:
        self._owners.append(owner)
        for sentence in active_sentences(reader):
            self._comments = reader.lexer.take_comments()
            term = sentence.term
            if is_rule(term):
                rule, heads = build_rule(sentence, self._comments)
                self._rules.append((rule, sentence, heads))
            elif is_compound(term, ":-", 1) or is_compound(term, "?-", 1):
                self._directive(sentence, term.args[0])
            elif indicator_of(term) in _OLD_DECLARATIONS:
                self._directive(sentence, term)
            else:
                self._clauses.append(build_clause(sentence, self._comments, owner))
        self._owners.pop()

    def _directive(self, sentence: Sentence, term: Value) -> None:
        goals = [unqualified(goal) for goal in conjuncts(term)]
        check_goals(sentence, term)
        directive = Directive(term, sentence.position, self._comments)
        if indicator_of(goals[0]) not in _CONSTRAINT_DECLARATIONS:
            self._directives.append(directive)
        left_to_run = []
        for goal in goals:
            name, arity = indicator_of(goal) or ("", 0)
            if action := _ACTIONS.get((name, arity)):
                action(self, sentence, goal)
            elif name in _UNSUPPORTED and arity == 1:
                raise sentence.error(goal, f"{_UNSUPPORTED[name]} is not supported", UnsupportedError)
            elif name not in _INERT or arity != 1:
                left_to_run.append(goal)
        if left_to_run:
            self._goals.append(Directive(conjunction(left_to_run), sentence.position))

    def _declare_constraints(self, sentence: Sentence, goal: Term) -> None:
        for item in listed(goal.args[0]):
            declaration = read_declaration(sentence, item, self._comments)
            key = declaration.name, declaration.arity
            first = self._constraints.setdefault(key, declaration).position
            if first.file != declaration.position.file:
                cause = f"{write_indicator(*key)} is also declared in {first.file}; rename one"
                raise sentence.error(item, cause, UnsupportedError)
            self._comments = ()

    def _declare_module(self, sentence: Sentence, goal: Term) -> None:
        name, exports = goal.args[:2]
        if type(name) is not str:
            raise sentence.error(name, "expected an atom as the module's name")
        operators, predicates = [], []
        for item in listed(exports):
            if is_compound(item, "op", 3):
                operators += read_operators(sentence, item)
            else:
                predicates.append(read_indicator(sentence, item))
        self._add_operators(operators)
        self._exported[os.path.abspath(sentence.source.file)] = operators
        if len(self._readers) == 1:
            self._module, self._exports = name, predicates
            self._shared_operators += operators

    def _declare_operators(self, sentence: Sentence, goal: Term) -> None:
        operators = read_operators(sentence, goal)
        if is_compound(goal.args[2], ":", 2) and goal.args[2].args[0] == "user":
            shared, own = SYSTEM_OPERATORS.extended(self._shared_operators), self._readers[-1].operators
            self._shared_operators += operators
            if self._module is not None:  # its own operators, and those it imports, hide these
                operators = [each for each in operators if own.rival_of(each) == shared.rival_of(each)]
        self._add_operators(operators)

    def _add_operators(self, operators: list[Operator]) -> None:
        self._readers[-1].operators = self._readers[-1].operators.extended(operators)

    def _declare_dynamic(self, sentence: Sentence, goal: Term) -> None:
        self._dynamic += read_indicators(sentence, goal.args[0])

    def _declare_multifile(self, sentence: Sentence, goal: Term) -> None:
        self._multifile.update(read_indicators(sentence, goal.args[0]))

    def _set_option(self, sentence: Sentence, goal: Term) -> None:
        self._options.append((goal.args[0], goal.args[1]))

    def _set_flag(self, sentence: Sentence, goal: Term) -> None:
        flag, value = goal.args
        if type(flag) is str and flag in _QUOTE_FLAGS:
            if value not in QUOTE_READINGS:
                raise sentence.error(value, f"expected one of {', '.join(QUOTE_READINGS)}")
            self._readers[-1].quotes[_QUOTE_FLAGS[flag]] = value

    def _initialize(self, sentence: Sentence, goal: Term) -> None:
        if goal.args[1:] != ("main",):  # that one is a script's entry point, and no part of loading
            self._initialization.append(Directive(goal.args[0], sentence.position))

    def _load_files(self, sentence: Sentence, goal: Term) -> None:
        for item in listed(goal if goal.name == CONS else goal.args[0]):
            if is_compound(item, "library", 1):
                name = write_term(item.args[0], quoted=False).rpartition("/")[2]
                self._libraries.setdefault(name, sentence.position)
                self._add_operators(library_operators(name))
                continue
            name = write_term(item, quoted=False)
            path = find_file(name, beside=sentence.source.file)
            if path is None:
                raise sentence.error(item, f"cannot find {write_term(item)}: expected a .pl or .chr file")
            if goal.name == "include" or os.path.abspath(path) not in self._loaded:
                self._read_file(sentence, path, owner=self._owners[-1] if goal.name == "include" else path)
            self._add_operators(self._exported.get(os.path.abspath(path), []))

    def _read_file(self, sentence: Sentence, path: str, owner: str) -> None:
        if len(self._readers) >= MAX_FILE_DEPTH or len(self._sources) >= MAX_FILES:
            cause = f"over {MAX_FILES} files, or {MAX_FILE_DEPTH} nested ones: does one include itself?"
            raise sentence.error(sentence.term, cause, SourceLimitError)
        outer = self._readers[-1]
        inner = Reader(read_source(path), outer.operators, outer.quotes['"'])
        self._loaded.add(os.path.abspath(path))
        self._sources.append(inner.source)
        self._readers.append(inner)
        self._read_all(inner, owner)
        self._readers.pop()
        if os.path.abspath(path) not in self._exported:  # only a module keeps its operators to itself
            outer.operators = inner.operators


_ACTIONS: Final[dict[tuple[str, int], Callable[[_Loader, Sentence, Term], None]]] = {
    **dict.fromkeys(_CONSTRAINT_DECLARATIONS, _Loader._declare_constraints),
    ("module", 2): _Loader._declare_module,
    ("op", 3): _Loader._declare_operators,
    ("dynamic", 1): _Loader._declare_dynamic,
    ("thread_local", 1): _Loader._declare_dynamic,
    ("multifile", 1): _Loader._declare_multifile,
    ("chr_option", 2): _Loader._set_option,
    ("option", 2): _Loader._set_option,
    ("set_prolog_flag", 2): _Loader._set_flag,
    ("initialization", 1): _Loader._initialize,
    ("initialization", 2): _Loader._initialize,
    (CONS, 2): _Loader._load_files,
    **{(name, 1): _Loader._load_files for name in ("ensure_loaded", "consult", "include")},
    **{
        (name, arity): _Loader._load_files
        for name in ("use_module", "reexport", "autoload")
        for arity in (1, 2)
    },
}
