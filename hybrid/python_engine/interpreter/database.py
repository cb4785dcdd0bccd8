"""The dynamic predicates of a store, and the built-ins that change and inspect predicates."""

from __future__ import annotations

import math
from collections.abc import Iterator

from hybrid.builtins.registry import Equations, builtin
from hybrid.language.cells import Cell
from hybrid.language.declarations import unqualified
from hybrid.language.inspection import resolve, unifiable
from hybrid.language.prolog_errors import instantiation_error, permission_error, type_error
from hybrid.language.terms import Term, Value, conjuncts, is_compound, split_list
from hybrid.python_engine.interpreter.predicates import Clause, Predicate
from hybrid.python_engine.interpreter.procedures import Indicator
from hybrid.python_engine.interpreter.session import Session


def _parts_of(head: Value) -> tuple[Indicator, tuple[Value, ...]]:
    head = unqualified(head)
    if type(head) is Cell:
        raise instantiation_error()
    if type(head) not in (str, Term):
        raise type_error("callable", head)
    return ((head, 0), ()) if type(head) is str else ((head.name, len(head.args)), head.args)


def _split(clause: Value) -> tuple[Value, Value]:
    clause = unqualified(clause)
    return clause.args if is_compound(clause, ":-", 2) else (clause, "true")


def _dynamic(session: Session, indicator: Indicator, *, create: bool = True) -> Predicate | None:
    if indicator not in session.dynamic:
        if session.namespace.is_static(indicator):
            raise permission_error("modify", "static_procedure", Term("/", *indicator))
        if create:
            session.dynamic[indicator] = Predicate()
    return session.dynamic.get(indicator)


def _add(session: Session, term: Value, *, first: bool) -> bool:
    head, body = _split(session.copy(term))
    indicator, args = _parts_of(head)
    if type(body) in (int, float):
        raise type_error("callable", body)
    predicate = _dynamic(session, indicator)
    assert predicate
    predicate.add(Clause(args, body, session.namespace.for_user, None), first=first)
    return True


@builtin("assert", 1)
@builtin("assertz", 1)
def assertz(session: Session, term: Value) -> bool:
    return _add(session, term, first=False)


@builtin("asserta", 1)
def asserta(session: Session, term: Value) -> bool:
    return _add(session, term, first=True)


def _matching(
    session: Session, predicate: Predicate | None, args: tuple[Value, ...], body: Value
) -> Iterator[tuple[Clause, Equations]]:
    wanted = Term("clause", *args, body)
    for clause in predicate.clauses_for(args) if predicate else ():
        renamed = session.copy(Term("clause", *clause.args, clause.body))
        if unifiable(wanted, renamed):
            yield clause, [(wanted, renamed)]


@builtin("retract", 1)
def retract(session: Session, term: Value) -> Iterator[Equations]:
    head, body = _split(resolve(term))
    indicator, args = _parts_of(head)
    predicate = _dynamic(session, indicator, create=False)
    for clause, equations in _matching(session, predicate, args, body):
        if predicate and clause.erased_at == math.inf:
            predicate.erase(clause)
            yield equations


@builtin("retractall", 1)
def retractall(session: Session, head: Value) -> bool:
    _dynamic(session, _parts_of(resolve(head))[0])
    for _ in retract(session, Term(":-", head, session.fresh())):
        pass
    return True


@builtin("clause", 2)
def clause(session: Session, head: Value, body: Value) -> Iterator[Equations]:
    indicator, args = _parts_of(resolve(head))
    predicate = session.dynamic.get(indicator) or session.namespace.static.get(indicator)
    if predicate is None and session.namespace.is_static(indicator):
        raise permission_error("access", "private_procedure", Term("/", *indicator))
    return (equations for _, equations in _matching(session, predicate, args, body))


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
        _dynamic(session, indicator)
    return True


@builtin("abolish", 1)
def abolish(session: Session, specification: Value) -> bool:
    for indicator in _indicators(specification):
        if _dynamic(session, indicator, create=False):
            session.dynamic[indicator] = Predicate()
    return True


@builtin("current_predicate", 1)
def current_predicate(session: Session, specification: Value) -> Iterator[Equations]:
    wanted = unqualified(resolve(specification))
    if is_compound(wanted, "/", 2):
        wanted = Term("/", unqualified(wanted.args[0]), wanted.args[1])
    elif type(wanted) is not Cell:
        raise type_error("predicate_indicator", wanted)
    defined = [*session.namespace.constraints, *session.namespace.static, *session.dynamic]
    return ([(wanted, Term("/", *indicator))] for indicator in defined)
