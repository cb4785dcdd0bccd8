"""The functions that make the parts of a rule."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection
from functools import update_wrapper

from hybrid.embedded.expressions import Argument, Expr, Functor, Goals, build
from hybrid.embedded.nodes import Kind
from hybrid.embedded.notation import builtin_name
from hybrid.embedded.sites import here


def checked_name(name: object) -> str:
    if not isinstance(name, str):
        raise here().error(f"expected a str as the name, found {name!r}")
    return str.__str__(name)


def variables(names: str) -> tuple[Expr, ...]:
    """Variables for any number of rules: `X, Y = variables("X Y")`. The one named `_` is new at each use."""
    return tuple(build(Kind.VARIABLE, name) for name in checked_name(names).replace(",", " ").split())


def term(name: str, /, *args: Argument) -> Expr:
    """A compound term, or a goal, of any name: `term("point", X, Y)`."""
    return build(Kind.TERM, checked_name(name), *args)


def quote(value: Argument, /) -> Expr:
    """The term as it is written, with nothing computed: `quote(Key - Value)`."""
    return build(Kind.QUOTE, None, value)


def either(first: Goals, /, *others: Goals) -> Expr:
    """The first alternative, and on backtracking the next."""
    return build(Kind.EITHER, ";", first, *others)


def if_(condition: Goals, /, then: Goals = (), else_: Goals = ()) -> Expr:
    """`then` if the condition holds, and `else_` if it does not. A branch that is left out does nothing."""
    return either(build(Kind.GOAL, "->", condition, then), else_)


def not_(goals: Goals, /) -> Expr:
    """Holds if the goals fail."""
    return build(Kind.GOAL, "\\+", goals)


def function(call: Callable[..., object], /) -> Callable[..., Expr]:
    """Lets rules call a Python function, with the values that its arguments have when the rule is tried."""
    if not callable(call):
        raise here().error(f"expected a Python function, found {call!r}")

    def call_in_rule(*args: Argument, **keywords: Argument) -> Expr:
        if keywords:
            raise here().error(f"a rule passes arguments to {function_name(call)}() by position only")
        try:
            inspect.signature(call).bind(*args)
        except TypeError as error:
            raise here().error(f"wrong number of arguments for {function_name(call)}(): {error}") from None
        except ValueError:
            pass  # some of Python's built-ins have no signature
        return build(Kind.PYTHON, call, *args)

    return update_wrapper(call_in_rule, call, updated=())


def function_name(call: Callable[..., object]) -> str:
    return str(getattr(call, "__name__", type(call).__name__))


class Builtins:
    """Prolog's built-in predicates and arithmetic functions, by name: `prolog.member(X, Items)`."""

    def __init__(self, arithmetic: Collection[tuple[str, int]]) -> None:
        self._arithmetic = arithmetic

    def __getattr__(self, attribute: str) -> Functor:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        name = builtin_name(attribute)
        return Functor(name, None, [arity for known, arity in self._arithmetic if known == name])
