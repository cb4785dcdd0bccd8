"""A formula as constraints of the Boolean handler.

As in Wolf's paper, neg(V,N) gives the negation of V a variable of its own, and the clause L1 L2 L3 becomes
or(L1,L2,R), or(R,L3,1). Step counts depend on the order of posting, which cbt.pl shares.
"""

from __future__ import annotations

import gc
import operator
from contextlib import contextmanager
from functools import cache
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from hybrid.errors import UsageError
from hybrid.handler import Handler

if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Iterator

    from hybrid.language.terms import Value, Var
    from hybrid.sat.formula import Formula
    from hybrid.store.store import Store


@cache
def boolean_handler() -> Handler:
    """The paper's 22 rules."""
    return Handler.load(Path(__file__).parent.parent / "prolog" / "bool.chr")


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Posting makes next to no garbage, so Python's collector would only walk the store again and again."""
    was_running = gc.isenabled()
    try:
        gc.disable()
        yield
    finally:
        if was_running:
            gc.enable()


@_collector_paused()
def post(formula: Formula, store: Store, label: Callable[[int], Hashable] | None = None) -> list[Var]:
    """Add the clauses to a store of the Boolean handler, and return the variables V1..Vn.

    `label` maps a clause's index in `formula.clauses` to the label that it rests on. Without it the
    clauses are permanent. The neg/2 ties always are, since clauses share them.
    """
    _check_literals(formula)
    variables = store.vars(formula.variable_count)
    # A negative literal indexes from the end. On a large formula, a dict would miss the cache far more often.
    by_literal: list[Value] = [None, *variables, *[None] * len(variables)]
    for index, clause in enumerate(formula.clauses):
        for literal in clause:
            if by_literal[literal] is None:
                by_literal[literal] = store.var()
                store.add("neg", by_literal[-literal], by_literal[literal])
        _post_clause(store, [by_literal[literal] for literal in clause], label(index) if label else None)
    return variables


def _check_literals(formula: Formula) -> None:
    """A user may have built the formula, and left in DIMACS's closing 0, which would post a conflict."""
    try:
        highest = max(map(abs, map(operator.index, chain.from_iterable(formula.clauses))), default=0)
        is_within_count = highest <= operator.index(formula.variable_count)
    except AttributeError:
        raise UsageError(f"expected a Formula, as read_dimacs gives, not {type(formula).__name__}") from None
    except TypeError as error:
        raise UsageError(f"a formula consists of integers: {error}") from None
    if not is_within_count:
        raise UsageError(f"a clause names a variable past the formula's {formula.variable_count}")
    if not all(map(all, formula.clauses)):
        raise UsageError("a clause holds 0, which is no literal: variables are numbered from 1")


def _post_clause(store: Store, literals: list[Var], by: Hashable) -> None:
    if len(literals) < 2:
        store.equal(literals[0] if literals else 0, 1, by=by)
        return
    left = literals[0]
    for right in literals[1:-1]:
        either = store.var()
        store.add("or", left, right, either, by=by)
        left = either
    store.add("or", left, literals[-1], 1, by=by)
