"""The built-ins that change and inspect predicates. They check their arguments; the engine does the rest."""

from __future__ import annotations

from collections.abc import Iterator

from hybrid.builtins import bundled
from hybrid.builtins.arguments import mismatch
from hybrid.builtins.registry import Call, Equations, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.terms import new_variables
from hybrid.language.cells import Cell
from hybrid.language.declarations import unqualified
from hybrid.language.inspection import deref, resolve, unifiable
from hybrid.language.modules import Indicator
from hybrid.language.prolog_errors import instantiation_error, permission_error, type_error
from hybrid.language.rules import indicator_of
from hybrid.language.terms import Term, Value, conjuncts, is_compound, make_list, split_list
from hybrid.language.transform import Parts, compound_parts, transform

_TRANSPARENT = frozenset((name, 2) for name in (",", ";", "|", "->", "*->"))  # to a cut


def stored_clause(head: Value, body: Value, goal: Value = None) -> Term:
    """The goal runs the body. It is `true`, or is called with one more argument: the mark for a cut."""
    return Term("clause", head, body, goal or ("true" if body == "true" else Term("$call_body", body)))


def _plain(term: Value) -> Value:
    term = deref(term)
    while is_compound(term, ":", 2) and type(deref(term.args[0])) is str:
        term = deref(term.args[1])
    return term


def _indicator(head: Value) -> Indicator:
    if (indicator := indicator_of(head)) is None:
        raise mismatch("callable", head)
    return indicator


def _split(clause: Value) -> tuple[Value, Value]:
    clause = _plain(clause)
    head, body = clause.args if is_compound(clause, ":-", 2) else (clause, "true")
    return _plain(head), deref(body)


def _is_dynamic(session: Session, indicator: Indicator, *, create: bool = True) -> bool:
    if indicator not in session.dynamic:
        if session.definitions.is_static(indicator) or bundled.is_called(indicator, session.program):
            raise permission_error("modify", "static_procedure", Term("/", *indicator))
        if create:
            session.dynamic[indicator] = session.new_table(indicator, [])
    return indicator in session.dynamic


def _as_body(body: Value) -> Value:
    """A goal that is a variable is called, so it cannot cut once the head has bound it."""

    def parts(goal: Value) -> Parts:
        if indicator_of(goal) in _TRANSPARENT:
            return compound_parts(goal.name, goal.args)
        if is_compound(goal, ":", 2):
            return (lambda inner: Term(":", goal.args[0], *inner)), goal.args[1:]
        if type(goal) is not Cell and indicator_of(goal) is None:
            raise type_error("callable", body)
        return None, Term("call", goal) if type(goal) is Cell else goal

    return transform(body, parts)


def _add(session: Session, term: Value, place: str) -> Outcome:
    head, body = _split(term)
    indicator = _indicator(head)
    body = body if body == "true" else _as_body(resolve(body))
    _is_dynamic(session, indicator)
    return Call(Term("$assert", stored_clause(head, body), place))


builtin("asserta", 1)(lambda session, term: _add(session, term, "first"))
builtin("assert", 1)(builtin("assertz", 1)(lambda session, term: _add(session, term, "last")))


@builtin("retract", 1)
def retract(session: Session, term: Value) -> Outcome:
    head, body = _split(term)
    return _is_dynamic(session, _indicator(head), create=False) and Call(Term("$retract", head, body))


@builtin("retractall", 1)
def retractall(session: Session, head: Value) -> Outcome:
    _is_dynamic(session, _indicator(head := _plain(head)))
    return Call(Term("$retract_all", make_list([head])))


@builtin("clause", 2)
def clause(session: Session, head: Value, body: Value) -> Outcome:
    indicator = _indicator(head := _plain(head))
    if indicator in session.dynamic:
        return Call(Term("$clause", head, body))
    if indicator not in session.definitions.static and session.definitions.is_static(indicator):
        raise permission_error("access", "private_procedure", Term("/", *indicator))
    wanted = Term(":-", head, body)
    written = session.definitions.static.get(indicator, ())
    copies = (session.copy(Term(":-", each.head, each.body)) for each in written)
    return ([(wanted, each)] for each in copies if unifiable(wanted, each))


def _indicators(specification: Value) -> Iterator[Indicator]:
    specification = resolve(specification)
    for each in map(unqualified, split_list(specification)[0] or conjuncts(specification)):
        if type(each) is Cell or (is_compound(each, "/", 2) and Cell in map(type, each.args)):
            raise instantiation_error()
        if not (is_compound(each, "/", 2) and tuple(map(type, each.args)) == (str, int)):
            raise type_error("predicate_indicator", each)
        yield each.args


@builtin("dynamic", 1)
def dynamic(session: Session, specification: Value) -> bool:
    for indicator in _indicators(specification):
        _is_dynamic(session, indicator)
    return True


@builtin("abolish", 1)
def abolish(session: Session, specification: Value) -> Outcome:
    heads = [
        Term(name, *new_variables(session, arity)) if arity else name
        for name, arity in _indicators(specification)
        if _is_dynamic(session, (name, arity), create=False)
    ]
    return Call(Term("$retract_all", make_list(heads)))


@builtin("current_predicate", 1)
def current_predicate(session: Session, specification: Value) -> Iterator[Equations]:
    wanted = unqualified(resolve(specification))
    if is_compound(wanted, "/", 2):
        wanted = Term("/", unqualified(wanted.args[0]), wanted.args[1])
    elif type(wanted) is not Cell:
        raise type_error("predicate_indicator", wanted)
    defined = [*session.definitions.constraints, *session.definitions.static, *session.dynamic]
    return (
        [(wanted, Term("/", *indicator))]
        for indicator in defined
        if not (indicator[0][:1] == "$" or session.program.is_private(indicator[0]))
        or wanted == Term("/", *indicator)
    )


builtin("$is_dynamic", 2)(lambda session, *indicator: indicator in session.dynamic)
