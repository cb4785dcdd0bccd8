"""Errors that a handler's own goals raise. Each carries the term that Prolog would throw."""

from __future__ import annotations

from collections.abc import Sequence

from hybrid.errors import HybridError
from hybrid.language.python_values import PythonValue, for_users
from hybrid.language.terms import Term, Value, Var, atom_or_compound, is_compound
from hybrid.language.transform import Parts, compound_parts, transform
from hybrid.language.writer import write_term
from hybrid.text import shortened

_LONGEST_CULPRIT = 200
# The message for each formal term, by name and arity. {0} is an argument as a term, and {w0} in words.
_WORDING = {
    ("instantiation_error", 0): "a variable is unbound where a value is needed",
    ("uninstantiation_error", 1): "expected an unbound variable, found {0}",
    ("type_error", 2): "type error: expected {w0}, found {1}",
    ("domain_error", 2): "domain error: expected {w0}, found {1}",
    ("evaluation_error", 1): "arithmetic error: {w0}",
    ("existence_error", 2): "the {w0} {1} does not exist",
    ("existence_error", 3): "the {w0} {1} does not exist in {2}",
    ("permission_error", 3): "no permission to {w0} the {w1} {2}",
    ("representation_error", 1): "cannot represent this: {w0}",
    ("resource_error", 1): "not enough {w0}",
    ("syntax_error", 1): "syntax error: {w0}",
    ("assertion_error", 2): "assertion failed: {1}",
    ("format", 1): "format: {w0}",
    ("format_argument_type", 2): "format: ~{w0} cannot write {1}",
}
_WORDS = {
    "zero_divisor": "division by zero",
    "undefined": "the result is undefined",
    "not_less_than_zero": "an integer from 0 up",
    "not_less_than_one": "an integer from 1 up",
    "nonneg": "an integer from 0 up",
}


class GoalError(HybridError):
    """A guard or a body raised an error. `term` is the error as Prolog's catch/3 would see it."""

    def __init__(self, term: Value, message: str) -> None:
        super().__init__(term, message)
        self.ball = term  # as the engines have it
        self.message = message
        self.where: str | None = None

    @property
    def term(self) -> Value:
        def parts(node: Value) -> Parts:
            return compound_parts(node.name, node.args) if type(node) is Term else (None, for_users(node))

        return transform(self.ball, parts)

    def __str__(self) -> str:
        return f"{self.where}: {self.message}" if self.where else self.message


class InstantiationError(GoalError):
    pass


class HaltError(HybridError):
    """The handler called halt. It ends the goal, not Python, and catch/3 does not see it."""


def blame(error: GoalError, name: str, arity: int) -> None:
    """Names the built-in that raised the error, in its context and its message, unless one is named."""
    if is_compound(error.ball, "error", 2) and type(error.ball.args[1]) is Var and name[0] != "$":
        context = Term("context", Term(":", "system", Term("/", name, arity)), Var())
        error.ball = Term("error", error.ball.args[0], context)
        error.message = f"{name}/{arity}: {error.message}"


def _shown(term: Value) -> str:
    return shortened(write_term(term), _LONGEST_CULPRIT)


def _in_words(term: Value) -> str:
    if type(term) is str and term.isprintable():
        return _WORDS.get(term) or term.replace("_", " ")
    return _shown(term)


def _wording(formal: Value) -> str | None:
    name, args = (formal.name, formal.args) if type(formal) is Term else (formal, ())
    if (name, len(args)) not in _WORDING:
        return None
    if name == "type_error" and args[0] == "evaluable":
        return f"type error: {_shown(args[1])} is not an arithmetic function"
    words = {f"w{place}": _in_words(arg) for place, arg in enumerate(args)}
    return _WORDING[name, len(args)].format(*map(_shown, args), **words)


def formal_error(name: str, *args: Value, message: str | None = None) -> GoalError:
    """The error `error(Name(Args...), _)`. The arguments must be resolved."""
    formal = atom_or_compound(name, args)
    kind = GoalError if name != "instantiation_error" else InstantiationError
    return kind(Term("error", formal, Var()), message or _wording(formal) or _shown(formal))


def instantiation_error() -> GoalError:
    return formal_error("instantiation_error")


def type_error(expected: Value, found: Value) -> GoalError:
    return formal_error("type_error", expected, found)


def domain_error(expected: str, found: Value) -> GoalError:
    return formal_error("domain_error", expected, found)


def evaluation_error(cause: str) -> GoalError:
    return formal_error("evaluation_error", cause)


def operand_error(name: str, operands: Sequence[Value], error: Exception) -> GoalError:
    """For what Python raised as it compared or computed with a Python value."""
    formula = _shown(Term(name, *operands))
    if isinstance(error, TypeError):
        culprit = next((each for each in operands if type(each) is PythonValue), operands[0])
        message = f"type error: cannot evaluate {formula}: {error}"
        return formal_error("type_error", "evaluable", culprit, message=message)
    cause = "zero_divisor" if isinstance(error, ZeroDivisionError) else "undefined"
    message = f"arithmetic error: {_WORDS[cause]}: {formula} raises {type(error).__name__}"
    return formal_error("evaluation_error", cause, message=message)


def resource_error(message: str) -> GoalError:
    return formal_error("resource_error", "memory", message=message)


def cyclic_term_error() -> GoalError:
    message = "the equation would make a term contain itself, and cyclic terms are not supported"
    return formal_error("representation_error", "acyclic_term", message=message)


def unknown_procedure_error(indicator: Value, message: str) -> GoalError:
    return formal_error("existence_error", "procedure", indicator, message=message)


def permission_error(action: str, kind: str, culprit: Value) -> GoalError:
    return formal_error("permission_error", action, kind, culprit)


def error_wording(ball: Value) -> str | None:
    """What a resolved `error(Formal, Context)` says, or None for a term that is no standard error."""
    wording = _wording(ball.args[0]) if is_compound(ball, "error", 2) else None
    if wording and is_compound(context := ball.args[1], "context", 2):
        origin, remark = context.args
        origin = origin.args[1] if is_compound(origin, ":", 2) else origin
        if is_compound(origin, "/", 2):
            wording = f"{_shown(origin.args[0])}/{_shown(origin.args[1])}: {wording}"
        if not isinstance(remark, Var):
            wording += f" ({_in_words(remark)})"
    elif wording and (is_compound(context, "file", 4) or is_compound(context, "stream", 4)):
        wording = f"{write_term(context.args[0], quoted=False)}:{_shown(context.args[1])}: {wording}"
    return wording


def thrown(ball: Value) -> GoalError:
    """The error for `throw(Ball)`."""
    return GoalError(ball, error_wording(ball) or f"uncaught exception: {_shown(ball)}")
