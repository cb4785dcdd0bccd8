"""Lambda expressions, as in SWI-Prolog's yall: `[X, Y]>>Goal`, and `{Shared}/[X, Y]>>Goal`."""

from __future__ import annotations

from hybrid.builtins.arguments import list_items, mismatch
from hybrid.builtins.registry import Call, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.language.inspection import deref, resolve
from hybrid.language.prolog_errors import domain_error
from hybrid.language.terms import NIL, Term, Value, is_compound, make_list

_MOST_ARGUMENTS = 7


def _apply(session: Session, head: Value, body: Value, *args: Value) -> Outcome:
    """Each call works on a copy, in which only the shared variables are the original ones."""
    shared, parameters = map(deref, head.args) if is_compound(head, "/", 2) else ("{}", head)
    if shared != "{}" and not is_compound(shared, "{}", 1):
        raise mismatch("lambda_free", shared)
    count = len(list_items(parameters))
    if count > len(args):
        raise domain_error("lambda_parameters", resolve(Term(">>", head, Term(":", "user", body))))
    copy = session.copy(Term("-", Term("-", shared, parameters), body))
    given = Term("-", shared, make_list(args[:count]))
    return Call(Term("$lambda", copy.args[0], given, Term("call", copy.args[1], *args[count:])))


def _apply_without_parameters(session: Session, shared: Value, body: Value, *args: Value) -> Outcome:
    return _apply(session, Term("/", shared, NIL), body, *args)


for _count in range(_MOST_ARGUMENTS + 1):
    builtin(">>", 2 + _count)(_apply)
    builtin("/", 2 + _count)(_apply_without_parameters)
