"""From a term to a helper clause, and the checks on clauses that need the whole handler."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Final, NamedTuple

from hybrid.language.declarations import unqualified
from hybrid.language.grammar import translate_grammar_rule
from hybrid.language.program import Clause
from hybrid.language.reader import Sentence
from hybrid.language.rules import check_goals, indicator_of
from hybrid.language.single_sided import last_resort, translate_single_sided
from hybrid.language.source import Source, UnsupportedError
from hybrid.language.terms import is_compound
from hybrid.language.writer import write_indicator

_NOT_HEADS: Final = (None, (",", 2), (";", 2), ("|", 2), ("\\", 2), ("->", 2))
_EXPANSION_HOOKS: Final = {(name, arity) for name in ("term_expansion", "goal_expansion") for arity in (2, 4)}


class LoadedClause(NamedTuple):
    clause: Clause
    source: Source
    owner: str  # the file it belongs to, which for an included file is the one that includes it
    is_single_sided: bool  # written with `=>`


def build_clause(sentence: Sentence, comments: tuple[str, ...], owner: str) -> LoadedClause:
    term = unqualified(sentence.term)
    guard = None
    if is_compound(term, "=>", 2):
        head, body = term.args
        head, guard = head.args if is_compound(head, ",", 2) else (head, "true")
    elif is_compound(term, "-->", 2):
        head, body = translate_grammar_rule(sentence._replace(term=term))
    else:
        head, body = term.args if is_compound(term, ":-", 2) else (term, "true")
    head = unqualified(head)
    if indicator_of(head) in _NOT_HEADS:
        cause = "expected a rule or a clause; is `<=>` or `==>` missing, or a full stop too early?"
        raise sentence.error(head, cause)
    if indicator_of(head) in _EXPANSION_HOOKS:
        raise sentence.error(head, "term and goal expansion are not supported", UnsupportedError)
    if guard is not None:
        head, body = translate_single_sided(sentence, head, guard, body)
    check_goals(sentence, body)
    return LoadedClause(
        Clause(head, body, sentence.position, comments), sentence.source, owner, guard is not None
    )


def completed(clauses: list[LoadedClause]) -> Iterator[Clause]:
    """The clauses, and one more to end each predicate that is written with `=>`."""
    last = {indicator_of(each.clause.head): each for each in clauses}
    for loaded in clauses:
        yield loaded.clause
        indicator = indicator_of(loaded.clause.head)
        if indicator and loaded.is_single_sided and last[indicator] is loaded:
            yield Clause(*last_resort(*indicator), loaded.clause.position)


def check_clauses(
    clauses: list[LoadedClause],
    constraints: Collection[tuple[str, int]],
    multifile: Collection[tuple[str, int]],
) -> None:
    """All files share one namespace, so a name must have one definition."""
    owners: dict[tuple[str, int], str] = {}
    for clause, source, owner, is_single_sided in clauses:
        indicator = indicator_of(clause.head)
        assert indicator
        if indicator in constraints and is_single_sided:
            cause = "is a constraint, and `=>` makes a clause; a CHR rule takes `==>` or `<=>`"
        elif indicator in constraints:
            cause = "is a constraint, so it cannot have a clause; did you mean a rule, with `<=>`?"
        elif owners.setdefault(indicator, owner) != owner and indicator not in multifile:
            cause = f"is also defined in {owners[indicator]}; rename one, or declare it multifile"
        else:
            continue
        raise source.error_at(clause.position, f"{write_indicator(*indicator)} {cause}", UnsupportedError)
