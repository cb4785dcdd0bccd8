"""What calls share: what they read, posting their equations, and running a built-in.

A procedure is a task function. Its task is `(procedure, k, f, *arguments)`, with `f` the running firing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from hybrid.builtins.definitions import BuiltIn
from hybrid.builtins.registry import Call, Equations
from hybrid.language.cells import SETTLED, Cell
from hybrid.language.inspection import cells_in
from hybrid.language.modules import Indicator
from hybrid.language.prolog_errors import GoalError, blame
from hybrid.language.terms import Term, Value
from hybrid.python_engine.choice_points import BACKTRACK, push_choice_point
from hybrid.python_engine.firing import rest_on
from hybrid.python_engine.occurs_check import check_occurrence
from hybrid.python_engine.records import Cause, Claim
from hybrid.python_engine.state import Machine, Task, TaskFunction
from hybrid.python_engine.unification import fail, unify, unify_all


def claims_on(terms: tuple[Value, ...]) -> list[Claim]:
    """The bindings in the terms, and why a variable may be taken for the root or the eldest of its class."""
    claims: list[Claim] = []
    for cell in cells_in(*terms):
        root = cell.val
        if type(root) is not Cell:
            claims.append((cell, None))
        elif root.others:
            claims += [(cell, root), (cell, root.eldest or root)]
    return claims


def read(s: Machine, f: Cause, *terms: Value) -> None:
    """Makes the firing rest on how the terms look."""
    if s.recording:
        rest_on(s, f, claims_on(terms))


def rely_on(s: Machine, f: Cause, claims: list[Claim]) -> None:
    """For what was read of the store. A guard keeps the claims until its rule fires."""
    if s.guarding is None:
        rest_on(s, f, claims)
    else:
        s.guarding += claims


def follow(s: Machine, f: Cause, term: Value) -> Value:
    """Dereferences a term. The firing rests on that binding, and on none further in."""
    if type(term) is not Cell:
        return term
    if s.recording and type(term.val) is not Cell:
        rest_on(s, f, [(term, None)])
    return term.val


def solve(s: Machine, k: Task, f: Cause, equations: Equations) -> Task:
    if not s.recording and len(equations) == 1:
        cell, value = equations[0]
        # Most variables of a clause are bound before anything else has heard of them.
        if (
            type(cell) is Cell
            and cell.val is cell
            and cell.serial > s.floor
            and not (cell.watch or cell.others)
        ):
            value = value.val if type(value) is Cell else value
            if type(value) is not Cell:
                if type(value) is Term and not value._ground:
                    check_occurrence(s, cell, value)
                cell.val = value
                cell.level = SETTLED
                return k
    if s.guarding is None:
        return _unify_each(s, k, f, equations)
    return BACKTRACK if _unify_each(s, None, f, equations) is BACKTRACK else k  # a guard wakes nothing


def _unify_each(s: Machine, k: Task, f: Cause, equations: Equations) -> Task:
    if len(equations) == 1:
        return unify(s, equations[0][0], equations[0][1], f, k)
    return unify_all(s, [(left, right, f) for left, right in reversed(equations)], k)


def each_answer(s: Machine, k: Task, f: Cause, answers: Iterator[Equations]) -> Task:
    return _next_answer(s, (_next_answer, k, f, answers))


def _next_answer(s: Machine, task: Task) -> Task:
    _, k, f, answers = task
    s.firings += 1  # so that a limit on firings ends any loop
    equations = next(answers, None)
    if equations is None:
        return fail(s, f, k)
    push_choice_point(s, task)
    return solve(s, k, f, equations)


def as_procedure(
    indicator: Indicator, built_in: BuiltIn, library_procedure: Callable[[Indicator], TaskFunction]
) -> TaskFunction:
    function, is_blamed, is_shallow = built_in

    def procedure(s: Machine, task: Task) -> Task:
        _, k, f, *args = task
        if s.recording and is_shallow:
            for arg in args:
                if type(follow(s, f, arg)) is Cell:  # its equation will name the root
                    read(s, f, arg)
        elif s.recording:
            read(s, f, *args)
        try:
            outcome = function(s.session, *[arg.val if type(arg) is Cell else arg for arg in args])
        except GoalError as error:
            if is_blamed:
                blame(error, *indicator)
            raise
        if isinstance(outcome, bool):
            return k if outcome else fail(s, f, k)
        if isinstance(outcome, list):
            return solve(s, k, f, outcome)
        if isinstance(outcome, Call):
            goal = outcome.goal
            return library_procedure((goal.name, len(goal.args))), k, f, *goal.args
        return each_answer(s, k, f, outcome)

    return procedure
