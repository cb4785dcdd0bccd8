"""Translating a grammar rule at run time, as phrase/2,3 must for its body."""

from __future__ import annotations

from collections import defaultdict
from typing import NoReturn

from hybrid.builtins.arguments import mismatch
from hybrid.builtins.registry import Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.language.cells import Cell
from hybrid.language.grammar import translate_grammar_rule
from hybrid.language.inspection import replace_variables, resolve
from hybrid.language.reader import Sentence
from hybrid.language.source import Source, SourceError
from hybrid.language.terms import Term, Value, Var, is_compound


class _UnwrittenRule(Sentence):
    """A rule with no text to point at, whose mistakes are errors of the goal."""

    def error(self, culprit: Value, cause: str, kind: type[SourceError] = SourceError) -> NoReturn:
        raise mismatch("list" if "list" in cause else "callable", culprit)


@builtin("$grammar_goal", 4)
def _grammar_goal(session: Session, body: Value, tokens: Value, rest: Value, goal: Value) -> Outcome:
    clause = Term(":-", Term("phrase", tokens, rest), goal)
    return _translate_rule(session, Term("-->", "phrase", body), clause)


@builtin("dcg_translate_rule", 2)
def _translate_rule(session: Session, rule: Value, clause: Value) -> Outcome:
    if not is_compound(rule, "-->", 2):
        return False
    head, body = translate_grammar_rule(_UnwrittenRule(resolve(rule), {}, Source("", "<goal>"), [], {}))
    return [(clause, with_new_cells(session, Term(":-", head, body)))]


def with_new_cells(session: Session, term: Value) -> Value:
    """The term with a variable of the store for each plain one."""
    new: dict[Var, Cell] = defaultdict(session.fresh)
    return replace_variables(term, lambda each: each if type(each) is Cell else new[each])
