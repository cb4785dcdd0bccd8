"""How a built-in predicate is written: a function of the session and its dereferenced arguments.

It binds nothing itself, but returns what should happen. So it needs to know nothing of waking, backtracking
or labels: the firing that calls it rests on every binding in its arguments.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias, TypeVar

from hybrid.language.terms import Term, Value

Equations: TypeAlias = list[tuple[Value, Value]]


class Call(NamedTuple):
    """Go on with this predicate of the library."""

    goal: Term


# False fails. True succeeds. Equations succeed if they unify. An iterator gives one answer after another,
# and is advanced only on backtracking, under the bindings that it was made with.
Outcome: TypeAlias = bool | Equations | Iterator[Equations] | Call
Builtin: TypeAlias = Callable[..., Outcome]
_Function = TypeVar("_Function", bound=Builtin)

BUILTINS: dict[tuple[str, int], Builtin] = {}
# These look no further than the top of each argument, so a firing need not rest on what lies below.
SHALLOW = frozenset({("functor", 3), ("arg", 3), ("compound_name_arity", 3), ("string", 1)})
# What SWI-Prolog has and these engines lack, by name, with the reason that a user is given.
UNSUPPORTED: dict[str, str] = {}


def builtin(name: str, arity: int) -> Callable[[_Function], _Function]:
    def register(function: _Function) -> _Function:
        BUILTINS[name, arity] = function
        return function

    return register
