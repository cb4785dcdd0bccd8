"""All that the C runtime leaves to Python. A new `Core` is given these functions, and calls no others."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple

from hybrid.compiler.plan import Plan
from hybrid.language.prolog_errors import GoalError, cyclic_term_error
from hybrid.language.terms import Value
from hybrid.store.boundary import export_term, import_term, label_list
from hybrid.store.engine import Limits, reentry_error, unknown_constraint_error


class Callbacks(NamedTuple):
    """`Callback` in c/python.h numbers them in this order. An internal term has CONS cells for its lists."""

    list_labels: Callable[[Sequence[object]], list[Hashable]]
    import_term: Callable[[Value, Any], Value]  # a user's term, for this Core, as an internal one
    export_term: Callable[[Value], Value]  # an internal term as a user's
    compare: Callable[[Value, Value], int]  # two internal terms, in the standard order
    evaluate: Callable[[Value], Value]  # an internal term, as arithmetic
    check_limits: Callable[[float, int, int], None]  # the deadline, the limit on firings, and their count
    locate_error: Callable[[BaseException, int], None]  # names the rule with this number, unless it is -1
    # These return the error for C to raise.
    unknown_constraint_error: Callable[[object, int], Exception]
    reentry_error: Callable[[], Exception]
    cyclic_term_error: Callable[[], Exception]


def callbacks_for(plan: Plan) -> Callbacks:
    return Callbacks(
        list_labels=label_list,
        import_term=lambda term, core: import_term(term, core.owns),
        export_term=lambda term: export_term(term, _as_it_is, _as_it_is),
        compare=_compare,
        evaluate=_evaluate,
        check_limits=lambda deadline, limit, firings: Limits(deadline, limit).check(firings),
        locate_error=partial(_locate_error, plan),
        unknown_constraint_error=partial(unknown_constraint_error, plan),
        reentry_error=reentry_error,
        cyclic_term_error=cyclic_term_error,
    )


def _as_it_is(term: Value) -> Value:
    return term


def _compare(left: Value, right: Value) -> int:
    from hybrid.language.inspection import compare  # few handlers get here

    return compare(left, right)


def _evaluate(term: Value) -> Value:
    from hybrid.language.evaluation import evaluate

    return evaluate(term)


def _locate_error(plan: Plan, error: BaseException, rule: int) -> None:
    if isinstance(error, GoalError) and error.where is None and rule >= 0:
        error.where = str(plan.rules[rule].source.position)
