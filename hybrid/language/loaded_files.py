"""The files of a handler: loading those that a directive names, and the module that each declares."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from os.path import realpath
from typing import Final

from hybrid.language.declarations import listed, read_indicator, read_operators
from hybrid.language.files import EXTENSIONS, find_files, library_name, loaded_by, read_source
from hybrid.language.imports import import_library, import_module
from hybrid.language.modules import USER, Modules, Predicate, strip_module
from hybrid.language.open_files import OpenFile, OpenFiles
from hybrid.language.operators import Operator, library_operators
from hybrid.language.program import Directive, Position, Program
from hybrid.language.reader import Reader, Sentence
from hybrid.language.source import ParseError, Source, SourceLimitError
from hybrid.language.terms import Term, Value, is_compound
from hybrid.language.writer import write_term

MAX_FILE_DEPTH: Final = 50
MAX_FILES: Final = 1000


class LoadedFiles:
    def __init__(
        self,
        modules: Modules,
        files: OpenFiles,
        read: Callable[[OpenFile, bool], None],
        folders_of: Callable[[Sentence, str], list[Value]],
    ) -> None:
        """`read` takes a file and whether it is included. `folders_of` looks up a search path's alias."""
        self._modules = modules
        self._files = files
        self._read = read
        self._folders_of = folders_of
        self._sources: list[Source] = []
        self._module_of: dict[str, str | None] = {}  # of each file that is loaded, by its real path
        self._loaded_at: dict[str, Position] = {}
        self._computed_loads: list[Directive] = []
        self._missing_files: list[Value] = []
        self._libraries: dict[str, Position] = {}
        self._exported: dict[str, list[Operator]] = {}  # the operators of each module
        self._module: str | None = None

    def add(self, source: Source) -> None:
        self._sources.append(source)
        self._module_of.setdefault(realpath(source.file), None)

    def described_in(self, program: Program) -> Program:
        return replace(
            program,
            module=self._module,
            exports=tuple(self._modules.exports[self._module] if self._module else ()),
            libraries=tuple(self._libraries.items()),
            sources=tuple((each.file, each.text) for each in self._sources),
            loaded_at=tuple(self._loaded_at.items()),
            missing_files=tuple(self._missing_files),
            computed_loads=tuple(self._computed_loads),
        )

    def declare_module(self, sentence: Sentence, goal: Term) -> None:
        file, (name, exports) = self._files[-1], goal.args[:2]
        if type(name) is not str:
            raise sentence.error(name, "expected an atom as the module's name")
        operators, predicates = [], []
        for item in listed(exports):
            if is_compound(item, "op", 3):
                operators += read_operators(sentence, item)
            else:
                predicates.append(read_indicator(sentence, item))
        if file.is_at_start:  # otherwise it is too late, and as in SWI-Prolog the file stays where it is
            self._files.enter_module(name)
        self._files.add_operators(operators)
        self._exported[name], self._modules.exports[name] = operators, predicates
        self._module_of[realpath(sentence.source.file)] = name
        if len(self._files) == 1:
            self._module = name
            self._files.shared_operators += operators
            for each in predicates if file.module == name else ():
                self._modules.imports[Predicate(USER, *each)] = Predicate(name, *each)

    def load(self, sentence: Sentence, goal: Term, module: str, computed_by: Directive | None = None) -> None:
        for item in loaded_by(goal):
            into, wanted = strip_module(item, module)
            paths = find_files(wanted, sentence.source.file, partial(self._folders_of, sentence))
            if not paths and (name := library_name(wanted)):
                self._libraries.setdefault(name, sentence.position)
                self._files.add_operators(library_operators(name))
                import_library(self._modules, sentence, goal, name, into)
                if goal.name == "reexport":
                    self._exported.get(into, []).extend(library_operators(name))
            elif not paths and not computed_by:  # which may be prepared for that
                raise sentence.error(wanted, f"cannot find {write_term(wanted)}, with or without .pl or .chr")
            elif not paths:
                self._missing_files.append(wanted)
            elif computed_by:
                self._computed_loads.append(replace(computed_by, goal=wanted))
            for path in paths:
                if goal.name == "include" or realpath(path) not in self._module_of:
                    self._read_file(sentence, path, into, is_included=goal.name == "include")
                if loaded := self._module_of[realpath(path)]:
                    self._files.add_operators(self._exported[loaded])
                    import_module(self._modules, sentence, goal, loaded, into)
                    if goal.name == "reexport" and into != loaded:
                        self._exported.get(into, []).extend(self._exported[loaded])

    def _read_file(self, sentence: Sentence, path: str, module: str, *, is_included: bool) -> None:
        if len(self._files) >= MAX_FILE_DEPTH or len(self._sources) >= MAX_FILES:
            cause = f"over {MAX_FILES} files, or {MAX_FILE_DEPTH} nested ones: does one include itself?"
            raise sentence.error(sentence.term, cause, SourceLimitError)
        outer, source = self._files[-1], read_source(path)
        new_reader = partial(Reader, source, outer.reader.operators, outer.reader.quotes['"'])
        if not path.endswith(EXTENSIONS):
            _check_is_prolog(sentence, new_reader())
        inner = replace(outer, reader=new_reader()) if is_included else OpenFile(new_reader(), module, path)
        self._loaded_at.setdefault(path, sentence.position)
        self._read(inner, is_included)
        if self._module_of[realpath(path)] is None:  # only a module keeps its syntax to itself
            outer.reader.operators, outer.reader.quotes = inner.reader.operators, inner.reader.quotes


def _check_is_prolog(sentence: Sentence, reader: Reader) -> None:
    """An error quotes its line, which would otherwise let a handler show any file of its user."""
    try:
        reader.parse(reader.lexer.next_clause())
    except ParseError as error:
        cause = f"{error.position}:{error.position.column} is not Prolog, so that file is not loaded"
        raise sentence.error(sentence.term, cause) from None
