"""`Store.why`: works out what is asked, derives it, and on request drops the labels it can do without."""

from __future__ import annotations

from collections.abc import Hashable, Sequence, Set
from contextlib import suppress
from typing import TYPE_CHECKING, NoReturn

from hybrid.errors import HybridError, UsageError
from hybrid.language.prolog_errors import GoalError
from hybrid.language.terms import Term, Value, Var, is_compound
from hybrid.store.explanation.derivation import Derivation
from hybrid.store.explanation.steps import steps_of
from hybrid.store.explanation.wording import in_order, term_text
from hybrid.store.nodes import Node, Question

if TYPE_CHECKING:
    from hybrid.store.store import Store

_CONFLICT = "false"


def why(store: Store, subject: Sequence[Value], minimal: bool) -> Derivation:
    conclusion = _conclusion(store, subject)
    derivation = _derive(store, conclusion)
    if derivation is None:
        raise UsageError(_denial(store, conclusion))
    return _minimised(store, conclusion, derivation) if minimal else derivation


def _conclusion(store: Store, subject: Sequence[Value]) -> Value:
    match subject:
        case []:
            return _CONFLICT
        case [Var() as variable]:
            value = store.value(variable)
            if value is variable:
                raise UsageError(f"{term_text(variable)} is not bound, so there is nothing to explain")
            return Term("=", variable, value)
        case [Var() as variable, other]:
            return Term("=", variable, other)
        case [Term() as term]:
            return _conclusion(store, [term.name, *term.args])
        case ["=", left, right]:
            return Term("=", left, right)
        case [str() as name, *args]:
            if (name, len(args)) not in store._kinds:
                store._refuse_constraint(name, len(args))
            return Term(name, *args)
    raise UsageError('ask why(), why(variable), why(variable, term), why("=", a, b) or why("name", *args)')


def _derive(store: Store, conclusion: Value) -> Derivation | None:
    nodes = _graph(store, conclusion)
    plan = store._plan
    return None if nodes is None else Derivation(steps_of(nodes, plan, conclusion), plan.program.operators)


def _graph(store: Store, conclusion: Value) -> list[Node] | None:
    """None if the conclusion does not hold."""
    if conclusion is _CONFLICT:
        return None if store.is_consistent() else store._derivation(Question.CONFLICT)
    args = [store.value(arg) for arg in conclusion.args]
    if is_compound(conclusion, "=", 2):
        return store._derivation(Question.EQUALITY, *conclusion.args) if _same(*args) else None
    for position, constraint in enumerate(store.constraints()):
        if constraint.name == conclusion.name and _same(list(constraint.args), args):
            return store._derivation(Question.CONSTRAINT, position, *conclusion.args)
    return None


def _same(left: Value, right: Value) -> bool:
    """Prolog's ==. Python's takes 1 for 1.0 and 0.0 for -0.0, and compares shared parts again and again."""
    todo, seen = [(left, right)], set()
    while todo:
        left, right = todo.pop()
        if type(left) is not type(right):
            return False
        if type(left) not in (Term, list):
            if left.hex() != right.hex() if type(left) is float else left != right:
                return False
        elif (id(left), id(right)) not in seen:
            seen.add((id(left), id(right)))
            mine, theirs = (term if type(term) is list else (term.name, *term.args) for term in (left, right))
            if len(mine) != len(theirs):
                return False
            todo += zip(mine, theirs, strict=True)
    return True


def _denial(store: Store, conclusion: Value) -> str:
    if conclusion is _CONFLICT:
        return "the store is consistent, so there is no conflict to explain"
    text = term_text(conclusion, store._plan.program.operators)
    return f"{text} does not hold" if is_compound(conclusion, "=", 2) else f"{text} is not in the store"


def _minimised(store: Store, conclusion: Value, derivation: Derivation) -> Derivation:
    """Rules may remove a constraint, so a label that was needed can become spare: go round until none is."""
    in_use = store.labels()
    while True:
        before = derivation
        for label in in_order(before.labels):
            if label in derivation.labels:
                others = in_use - (derivation.labels - {label})
                derivation = _derive_without(store, conclusion, others) or derivation
        if derivation is before:
            return derivation


class _TrialOver(HybridError):
    """Makes the store take a deletion back, as it does after any error."""


def _derive_without(store: Store, conclusion: Value, labels: Set[Hashable]) -> Derivation | None:
    found = None

    def look() -> NoReturn:
        nonlocal found
        found = _derive(store, conclusion)
        raise _TrialOver

    with suppress(_TrialOver, GoalError):  # inputs on which a rule raises do not give the conclusion
        store._delete_on_trial(look, *labels)
    return found
