"""Errors that a handler's own goals raise. Each carries the term that Prolog would throw."""

from __future__ import annotations

from hybrid.errors import HybridError
from hybrid.language.terms import Term, Value, Var


class GoalError(HybridError):
    """A guard or a body raised an error. `term` is the error as Prolog's catch/3 would see it."""

    def __init__(self, term: Value, message: str) -> None:
        super().__init__(term, message)
        self.term = term
        self.message = message
        self.where: str | None = None

    def __str__(self) -> str:
        return f"{self.where}: {self.message}" if self.where else self.message


class InstantiationError(GoalError):
    pass


def _error(formal: Value) -> Term:
    return Term("error", formal, Var())


def instantiation_error() -> GoalError:
    return InstantiationError(_error("instantiation_error"), "a variable is unbound where a value is needed")


def type_error(expected: str, found: Value) -> GoalError:
    shown = repr(Term("found", found))[len("found(") : -1]
    message = (
        f"{shown} is not an arithmetic function"
        if expected == "evaluable"
        else f"expected {expected}, found {shown}"
    )
    return GoalError(_error(Term("type_error", expected, found)), f"type error: {message}")


def evaluation_error(cause: str) -> GoalError:
    messages = {"zero_divisor": "division by zero", "undefined": "the result is undefined"}
    message = messages.get(cause, cause.replace("_", " "))
    return GoalError(_error(Term("evaluation_error", cause)), f"arithmetic error: {message}")


def resource_error(message: str) -> GoalError:
    return GoalError(_error(Term("resource_error", "memory")), message)


def cyclic_term_error() -> GoalError:
    message = "the equation would make a term contain itself, and cyclic terms are not supported"
    return GoalError(_error(Term("representation_error", "acyclic_term")), message)


def unknown_procedure_error(indicator: Value, message: str) -> GoalError:
    return GoalError(_error(Term("existence_error", "procedure", indicator)), message)


def permission_error(action: str, kind: str, culprit: Value) -> GoalError:
    message = f"no permission to {action} the {kind.replace('_', ' ')} {culprit}"
    return GoalError(_error(Term("permission_error", action, kind, culprit)), message)


def thrown(ball: Value) -> GoalError:
    """The error for `throw(Ball)`."""
    return GoalError(ball, f"uncaught exception: {ball}")
