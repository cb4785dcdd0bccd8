"""Running Prolog while a handler loads: for expansions, `:- if`, search paths, and loads that are computed.

No Prolog is started until something asks. It is then given the clauses and directives that were read so far.
"""

from __future__ import annotations

import os
import warnings
from collections import deque
from collections.abc import Callable
from typing import Final, NamedTuple, Protocol

from hybrid.errors import EngineUnavailableError, HybridError, HybridWarning, LimitError
from hybrid.language.modules import Modules
from hybrid.language.program import Clause, Directive
from hybrid.language.reader import Sentence
from hybrid.language.source import SourceLimitError, UnsupportedError
from hybrid.language.terms import Term, Value, Var, conjunction, make_list, variables_of
from hybrid.language.transform import substitute

WHILE_LOADING: Final = "<loading>"  # the file of the Program that this Prolog runs
_FIRINGS_OF_A_QUESTION: Final = 1_000_000
# A directive runs again in each store, so one that is the program's whole work need not end here.
_FIRINGS_OF_A_DIRECTIVE: Final = 200_000


class Effect(NamedTuple):
    """A goal that changed something for good, such as `assertz(p(1))`, or that would load a file."""

    module: str
    goal: Value


class Prolog(Protocol):
    def solve(self, goal: Value, module: str, firings: int) -> Value:
        """A copy of the goal with its first answer's bindings, or None."""

    def take_effects(self) -> list[Effect]:
        """Those since the last call. Output is among them, and has not been written."""


class Place(NamedTuple):
    """Where the loader is."""

    sentence: Sentence
    module: str
    owner: str  # the file that is being loaded; an included one is part of it

    def context(self) -> Term:
        """A goal that gives prolog_load_context/2 its answers."""
        source, names = os.path.abspath(self.owner), self.sentence.variables
        context = {
            "module": self.module,
            "source": source,
            "file": os.path.abspath(self.sentence.source.file),
            "directory": os.path.dirname(source),
            "dialect": "swi",
            "term": self.sentence.term,
            "variable_names": make_list(Term("=", *each) for each in names.items()),
        }
        pairs = make_list(Term("-", *each) for each in context.items())
        return Term("b_setval", "$load_context", pairs)


class LoadTime:
    def __init__(self, modules: Modules, start: Callable[[Modules], Prolog] | None) -> None:
        self._modules = modules
        self._start = start
        self._prolog: Prolog | None = None
        self._backlog: deque[Clause | Directive] = deque()
        self.remember = self._backlog.append

    def ask(self, place: Place, goal: Value, purpose: str, culprit: Value) -> list[Value] | None:
        """The goal with its first answer's values, then an equation for each variable that has one."""
        variables = variables_of(goal)
        question = conjunction([place.context(), Term("nonvar", Term("v", 0, *variables)), goal])
        try:
            answer = self._caught_up().solve(question, place.module, _FIRINGS_OF_A_QUESTION)
        except HybridError as error:
            kind = SourceLimitError if isinstance(error, LimitError) else UnsupportedError
            cause = str(error).partition("; SWI-Prolog can")[0].partition("; if it is one of")[0]
            raise place.sentence.error(culprit, f"{purpose} raised an error: {cause}", kind) from None
        if answer is None:
            return None
        values, instance = answer.args[1].args[0].args[0].args[1:], answer.args[1].args[1]
        own: dict[Var, Var] = {}
        bound = [
            (variable, value)
            for variable, value in zip(variables, values, strict=True)
            if not (isinstance(value, Var) and own.setdefault(value, variable) is variable)
        ]
        return [_named(each, own, place.sentence) for each in (instance, *(Term("=", *b) for b in bound))]

    def effects(self, sentence: Sentence) -> list[Effect]:
        """Those of the questions since the last call."""
        taken = self._prolog.take_effects() if self._prolog else []
        return [Effect(module, _named(goal, {}, sentence)) for module, goal in taken]

    def effects_of(self, place: Place, directive: Directive) -> list[Effect]:
        if self._start is not None:
            self._run(self._caught_up(), directive)
        return self.effects(place.sentence)

    def _caught_up(self) -> Prolog:
        if self._start is None:
            raise EngineUnavailableError("no Prolog runs while this text loads")
        prolog = self._prolog = self._prolog or self._start(self._modules)
        while self._backlog:
            item = self._backlog.popleft()
            if isinstance(item, Clause):
                clause = Term(":-", Term(":", item.head_module, item.head), item.body)
                item = Directive(Term("assertz", clause), item.position, module=item.module)
            self._run(prolog, item)
            prolog.take_effects()
        return prolog

    def _run(self, prolog: Prolog, directive: Directive) -> None:
        assert directive.module
        try:
            prolog.solve(directive.in_context, directive.module, _FIRINGS_OF_A_DIRECTIVE)
        except LimitError:
            cause = "this directive is too long to finish at load time, so hooks see only part of it"
            warnings.warn(f"{directive.position}: {cause}", HybridWarning, stacklevel=1)
        except HybridError:
            pass  # each store runs it again, and warns


def _named(term: Value, own: dict[Var, Var], sentence: Sentence) -> Value:
    """The term over the sentence's variables. The others join those, so that it can be written out again."""
    taken = sentence.variables
    names = sentence.unused_names("V", len(taken) + 1)

    def meaning(variable: Var) -> Var:
        found = own.get(variable) or own.setdefault(variable, variable if type(variable) is Var else Var())
        if found.name == "_":
            found.name = next(names)
            taken[found.name] = found
        return found

    return substitute(term, meaning)
