"""From a handler's text to a Program: reads each file in turn, and obeys its directives."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Final, TypeAlias

from hybrid.language.clauses import SEARCH_PATHS, build_clause
from hybrid.language.computed_loads import AFFECTING_THE_READER, CallGraph
from hybrid.language.conditions import active_sentences
from hybrid.language.contents import DECLARATIONS, Contents, LoadedRule
from hybrid.language.expansion import HOOKS, Expansion
from hybrid.language.files import LOADING, read_source
from hybrid.language.functional_notation import check_no_functions, expand_functions
from hybrid.language.lexer import NAME, Token
from hybrid.language.load_time import LoadTime, Place, Prolog
from hybrid.language.loaded_files import LoadedFiles
from hybrid.language.modules import USER, Indicator, Modules, Predicate, strip_module
from hybrid.language.open_files import OpenFile, OpenFiles
from hybrid.language.operators import CHR_OPERATORS
from hybrid.language.program import Directive, Program
from hybrid.language.reader import Reader, Sentence
from hybrid.language.rules import (
    CONSTRAINT_DECLARATIONS,
    build_rule,
    check_goals,
    indicator_of,
    is_for_chr,
    is_rule,
)
from hybrid.language.source import Source, UnsupportedError
from hybrid.language.terms import (
    Term,
    Value,
    Var,
    conjunction,
    conjuncts,
    is_compound,
    split_list,
    variables_of,
)
from hybrid.language.writer import write_term
from hybrid.text import clean_text

StartProlog: TypeAlias = Callable[[Modules], Prolog] | None

# Directives that change nothing for our engines. They stay in Program.directives.
_INERT: Final = frozenset(
    {"chr_type", "chr_declaration", "discontiguous", "public", "style_check", "encoding", "license"}
    | {"handler", "rules", "volatile", "det", "noprofile", "set_module", "begin_tests", "end_tests"}
)
_UNSUPPORTED: Final = {
    "table": "tabling",
    "block": "a `block` declaration",
    "chr_preprocessor": "a CHR preprocessor",
}
# What only some handlers use, and the others should not pay for.
_COSTLY: Final = ("prolog_load_context", "_expansion", *dict(SEARCH_PATHS))
_BEGIN, _END = "begin_of_file", "end_of_file"


def load_program(path: str | os.PathLike[str], start_prolog: StartProlog = None) -> Program:
    """Without `start_prolog`, what needs Prolog to run while it loads is refused."""
    return _Loader(start_prolog).load(read_source(os.fspath(path)))


def parse_program(text: str, file: str = "<text>", start_prolog: StartProlog = None) -> Program:
    """The handler in the text. Local files that it loads are sought beside `file`."""
    return _Loader(start_prolog).load(Source(clean_text(text), file))


class _Loader:
    def __init__(self, start_prolog: StartProlog) -> None:
        self._contents = Contents()
        self._modules = self._contents.modules
        self._load_time = LoadTime(self._modules, start_prolog)
        self._expansion = Expansion(self._load_time)
        self._calls = CallGraph(self._modules)
        self._files = OpenFiles()
        self._loaded = LoadedFiles(self._modules, self._files, self._read, self._folders_of)
        self._mentioned: set[str] = set()  # those of _COSTLY that the files have in their text

    def load(self, source: Source) -> Program:
        reader = Reader(source, CHR_OPERATORS)
        self._read(OpenFile(reader, USER, source.file))
        return replace(
            self._loaded.described_in(self._contents.program(source.file)),
            operators=reader.operators,
            double_quotes=reader.quotes['"'],
            exported_operators=tuple(self._files.shared_operators),
            closing_comments=(*self._contents.comments, *reader.lexer.take_comments()),
        )

    # Sentences

    def _read(self, file: OpenFile, is_included: bool = False) -> None:
        source = file.reader.source
        self._loaded.add(source)
        self._mentioned.update(name for name in _COSTLY if name in source.text)
        self._files.append(file)
        sentences = active_sentences(file.reader, self._holds)
        if is_included:
            self._take_each(sentences)
        else:
            self._take(_marker(source, _BEGIN, 0))
            self._take_each(sentences)
            self._take(_marker(source, _END, len(source.text)))
            for each in file.rules:  # SWI-Prolog compiles them now, so any hook of the file applies
                guard, body = (
                    self._expanded(each.sentence, part) for part in (each.rule.guard, each.rule.body)
                )
                if guard is not each.rule.guard or body is not each.rule.body:
                    each.rule = replace(each.rule, guard=guard, body=body)
            for directive in file.initialization:
                self._schedule(_marker(source, _END, len(source.text)), directive)
        self._files.pop()

    def _take_each(self, sentences: Iterator[Sentence]) -> None:
        for sentence in sentences:
            self._contents.comments += self._files[-1].reader.lexer.take_comments()
            if not self._take(sentence):
                break

    def _take(self, sentence: Sentence) -> bool:
        """False if its expansion ends the file."""
        terms = None
        if self._expansion.has_hooks:
            terms = self._expansion.terms(self._place(sentence))
            self._keep_effects(sentence)
        for term in [sentence.term] if terms is None else terms:
            if term == _END:
                return False
            if term != _BEGIN:
                self._add(sentence if terms is None else sentence._replace(term=term, offsets={}))
        return True

    def _add(self, sentence: Sentence) -> None:
        file, term = self._files[-1], sentence.term
        if is_compound(term, ":-", 1) or is_compound(term, "?-", 1):
            self._directive(sentence, self._expanded(sentence, term.args[0]))
            file.is_at_start &= is_compound(term.args[0], "encoding", 1)
            return
        if is_rule(term):
            rule, heads = build_rule(sentence, self._contents.take_comments())
            if sentence.has_functions:
                check_no_functions(sentence, heads)
            text = rule.text if sentence.offsets else write_term(term, file.reader.operators, spaced=True)
            file.rules.append(LoadedRule(replace(rule, module=file.module, text=text), sentence, heads))
            self._contents.rules.append(file.rules[-1])
        elif is_for_chr(term):
            self._directive(sentence, term)
        else:
            self._clause(sentence)
        file.is_at_start = False

    def _clause(self, sentence: Sentence) -> None:
        file = self._files[-1]
        loaded = build_clause(sentence, self._contents.take_comments(), file.module)
        clause, predicate = loaded.clause, loaded.predicate
        if clause.body != "true" and (body := self._expanded(sentence, clause.body)) is not clause.body:
            loaded = loaded._replace(clause=(clause := replace(clause, body=body)))
        if self._contents.clauses.add(loaded, file.owner):
            forget = Term("abolish", Term("/", *predicate.indicator))
            self._load_time.remember(Directive(forget, clause.position, module=predicate.module))
        self._load_time.remember(clause)
        self._calls.add(predicate.indicator, clause.body)
        if predicate.indicator in HOOKS:
            self._expansion.notice(clause.head, predicate.module)
        if "_expansion" in self._mentioned:
            self._expansion.notice_asserted(clause.body, file.module)

    def _place(self, sentence: Sentence) -> Place:
        return Place(sentence, self._files[-1].module, self._files[-1].owner)

    def _holds(self, sentence: Sentence, condition: Value) -> bool:
        condition = self._evaluating(sentence, condition)
        answer = self._load_time.ask(self._place(sentence), condition, "this condition of `:- if`", condition)
        self._keep_effects(sentence)
        return answer is not None

    def _expanded(self, sentence: Sentence, body: Value) -> Value:
        if self._expansion.has_hooks:
            body = self._expansion.goals(body, self._place(sentence))
            self._keep_effects(sentence)
        return self._evaluating(sentence, body)

    def _evaluating(self, sentence: Sentence, body: Value) -> Value:
        return expand_functions(sentence, body, self._modules, self._files[-1].module)

    def _keep_effects(self, sentence: Sentence) -> None:
        """What Prolog did in answering becomes directives, so that each store starts with that done."""
        for module, goal in self._load_time.effects(sentence):
            if self._collects(sentence, goal):
                continue
            is_own = module == self._files[-1].module
            directive = Directive(goal if is_own else Term(":", module, goal), sentence.position)
            self._contents.directives.append(directive := replace(directive, module=self._files[-1].module))
            if not self._obey(sentence, goal, module):
                self._contents.startup.append(directive)

    def _collects(self, sentence: Sentence, effect: Value) -> bool:
        """Adds a rule or a declaration that was given to expand_term/2."""
        if is_for_chr(effect):
            self._add(sentence._replace(term=effect, offsets={}))
        return is_for_chr(effect)

    # Directives

    def _directive(self, sentence: Sentence, term: Value) -> None:
        check_goals(sentence, term)
        module, goals = self._files[-1].module, conjuncts(term)
        if indicator_of(strip_module(goals[0], module)[1]) not in CONSTRAINT_DECLARATIONS:
            comments = self._contents.take_comments()
            self._contents.directives.append(Directive(term, sentence.position, comments, module))
        left_to_run: list[Value] = []
        for written in goals:
            inner, goal = strip_module(written, module)
            if left_to_run and variables_of(goal):
                left_to_run.append(written)
                continue
            if left_to_run and indicator_of(goal) in LOADING:  # those goals may have set a search path
                self._load_time.remember(
                    Directive(conjunction(left_to_run), sentence.position, module=module)
                )
            if not self._obey(sentence, goal, inner):
                left_to_run.append(written)
            elif indicator_of(goal) in (("dynamic", 1), ("op", 3)):
                self._load_time.remember(Directive(goal, sentence.position, module=inner))
        if left_to_run:
            self._schedule(sentence, Directive(conjunction(left_to_run), sentence.position, module=module))

    def _obey(self, sentence: Sentence, goal: Value, module: str) -> bool:
        """False for a goal that is Prolog's to run."""
        name, arity = indicator = indicator_of(goal) or ("", 0)
        if name in _UNSUPPORTED and arity == 1:
            raise sentence.error(goal, f"{_UNSUPPORTED[name]} is not supported", UnsupportedError)
        if name in ("compile", "import", "export") and self._modules.visible(Predicate(module, *indicator)):
            return False
        if indicator in DECLARATIONS:
            DECLARATIONS[indicator](self._contents, sentence, goal, module)
        elif indicator in _ACTIONS:
            _ACTIONS[indicator](self, sentence, goal, module)
        else:
            return name in _INERT and arity == 1
        return True

    def _schedule(self, sentence: Sentence, directive: Directive) -> None:
        """Each store is to run the directive. If that can change how the files are read, it runs now too."""
        place = self._place(sentence)
        if "prolog_load_context" in self._mentioned:
            directive = replace(directive, context=place.context())
        self._expansion.notice_asserted(directive.goal, place.module)
        self._contents.startup.append(directive)
        if not self._calls.may_load(directive.goal):
            self._load_time.remember(directive)
            return
        for module, goal in self._load_time.effects_of(place, directive):
            if indicator_of(goal) in LOADING and not variables_of(goal):
                self._loaded.load(sentence, goal, module, computed_by=directive)
            elif not self._collects(sentence, goal) and indicator_of(goal) in AFFECTING_THE_READER:
                self._obey(sentence, goal, module)

    def _initialize(self, sentence: Sentence, goal: Term, module: str) -> None:
        directive = Directive(goal.args[0], sentence.position, module=module)
        if goal.args[1:] == ("now",):
            self._schedule(sentence, directive)
        elif goal.args[1:] != ("main",):  # that one is a script's entry point, and no part of loading
            self._files[-1].initialization.append(directive)

    def _folders_of(self, sentence: Sentence, alias: str) -> list[Value]:
        if not any(name in self._mentioned for name, _ in SEARCH_PATHS):
            return []
        folder, folders = Var(), Var()
        own = Term("library_directory", folder) if alias == "library" else "fail"
        either = Term(":", USER, Term(";", own, Term("file_search_path", alias, folder)))
        answer = self._load_time.ask(
            self._place(sentence), Term("findall", folder, either, folders), "a search path", alias
        )
        self._keep_effects(sentence)
        return split_list(answer[0].args[2])[0] if answer else []


def _marker(source: Source, name: str, offset: int) -> Sentence:
    """One of the two terms that term_expansion/2 is given, although they are not in the file."""
    return Sentence(name, {}, source, [Token(NAME, name, offset, offset)], {})


_ACTIONS: Final[dict[Indicator, Callable[[_Loader, Sentence, Term, str], None]]] = {
    **dict.fromkeys(
        [("module", 2), ("module", 3)],
        lambda loader, sentence, goal, _: loader._loaded.declare_module(sentence, goal),
    ),
    ("op", 3): lambda loader, *arguments: loader._files.declare_operators(*arguments),
    ("set_prolog_flag", 2): lambda loader, sentence, goal, _: loader._files.set_flag(sentence, goal),
    ("initialization", 1): _Loader._initialize,
    ("initialization", 2): _Loader._initialize,
    **dict.fromkeys(LOADING, lambda loader, *arguments: loader._loaded.load(*arguments)),
}
