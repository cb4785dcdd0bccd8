"""Finds rules whose two heads can change places, so that one occurrence does the work of both."""

from __future__ import annotations

from hybrid.language.program import Rule
from hybrid.language.terms import Term, Value, Var


def second_try_is_futile(rule: Rule) -> bool:
    """If the first occurrence matches, the active constraint is gone. If it does not, nor will the second."""
    if len(rule.heads) != 2 or rule.guard != "true" or any(head.passive for head in rule.heads):
        return False
    first, second = (Term(head.name, *head.args) for head in rule.heads)
    return rule.heads[1].removed and _shape(Term("heads", first, second)) == _shape(
        Term("heads", second, first)
    )


def _shape(term: Value) -> Value:
    """The term with its variables numbered."""
    numbers: dict[Var, int] = {}

    def numbered(part: Value) -> Value:
        if isinstance(part, Var):
            return Term("variable", numbers.setdefault(part, len(numbers)))
        if type(part) is float:  # 0.0 does not match -0.0
            return Term("float", part.hex())
        return Term("compound", part.name, *map(numbered, part.args)) if type(part) is Term else part

    return numbered(term)
