"""The goal that the body of a grammar rule stands for, for phrase/2,3."""

from __future__ import annotations

from collections import defaultdict
from typing import NoReturn

from hybrid.builtins.arguments import mismatch
from hybrid.builtins.registry import Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.terms import replace_variables
from hybrid.language.cells import Cell
from hybrid.language.grammar import translate_grammar_rule
from hybrid.language.inspection import resolve
from hybrid.language.reader import Sentence
from hybrid.language.source import Source, SourceError
from hybrid.language.terms import Term, Value, Var


class _UnwrittenRule(Sentence):
    """A rule with no text to point at, whose mistakes are errors of the goal."""

    def error(self, culprit: Value, cause: str, kind: type[SourceError] = SourceError) -> NoReturn:
        raise mismatch("list" if "list" in cause else "callable", culprit)


@builtin("$grammar_goal", 4)
def _grammar_goal(session: Session, body: Value, tokens: Value, rest: Value, goal: Value) -> Outcome:
    rule = _UnwrittenRule(Term("-->", "phrase", resolve(body)), {}, Source("", "<goal>"), [], {})
    head, translated = translate_grammar_rule(rule)
    new: dict[Var, Value] = defaultdict(session.fresh, zip(head.args, (tokens, rest), strict=True))
    return [(goal, replace_variables(translated, lambda each: each if type(each) is Cell else new[each]))]
