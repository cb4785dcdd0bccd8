"""Runs a guard that needs the interpreter. It leaves no trace but the values of its own variables.

As in SWI-Prolog, the heads' variables are locked: a unification that would bind one fails. If the handler
turns `check_guard_bindings` off, it succeeds, and only an answer that keeps such a binding is refused.
"""

from __future__ import annotations

from collections.abc import Callable

from hybrid.language.terms import Term, Value
from hybrid.python_engine.boundary import compound_parts, transform
from hybrid.python_engine.interpreter.control import Goal, success
from hybrid.python_engine.interpreter.procedures import binds_older, claims_on
from hybrid.python_engine.interpreter.templates import Environment
from hybrid.python_engine.prolog_errors import GoalError, InstantiationError
from hybrid.python_engine.runtime.agenda import work
from hybrid.python_engine.runtime.choices import BACKTRACK, backtrack_to, offer
from hybrid.python_engine.runtime.state import Cell, Machine, Task, fresh


def guard(
    goal: Goal, constants: Environment, outputs: int, *, locks: bool
) -> Callable[[Machine, tuple[Value, ...]], Value]:
    """The function gives nothing if the guard fails, and else its claims followed by its outputs."""

    def holds(s: Machine, inputs: tuple[Value, ...]) -> list[Value]:
        found: list[Value] = []
        modes = s.recording, s.lazy, s.swift, s.has_indexes
        before = offer(s, (success, None, None))
        s.guarding = claims = claims_on(inputs) if s.recording else []
        s.recording = s.lazy = s.swift = s.has_indexes = False
        s.session.locked = s.floor if locks else 0
        try:
            own = [fresh(s) for _ in range(outputs)]
            accept = (_accept, None, None, len(s.trail), s.floor, claims, own, found)
            work(s, (goal, accept, None, [*inputs, *own, *constants], before + 1))
        except GoalError as error:
            if not (s.deleting and isinstance(error, InstantiationError)):  # then it waits for the value
                error.where = error.where or str(s.position)
                raise
        finally:
            if len(s.choices) > before:
                backtrack_to(s, before)
            s.recording, s.lazy, s.swift, s.has_indexes = modes
            s.guarding = None
        return found

    return holds


def _accept(s: Machine, task: Task) -> Task:
    _, _, _, mark, floor, claims, own, found = task
    if binds_older(s, mark, floor):
        return BACKTRACK

    def parts(node: Value) -> tuple[Callable[[list[Value]], Value] | None, Value]:
        if type(node) is Cell and node.serial > floor:
            node = node.val
            if type(node) is Cell:
                return None, node.eldest or node
        if type(node) is Term and not node._ground:
            return compound_parts(node.name, node.args)
        return None, node

    found += [claims, *(transform(cell, parts) for cell in own)]
    return None
