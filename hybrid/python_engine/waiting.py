"""Inputs that wait for a conflict to end, for store/waiting.py."""

from __future__ import annotations

from collections.abc import Callable

from hybrid.language.terms import Value
from hybrid.python_engine.deferred import make_deferred_records
from hybrid.python_engine.deletion import pending_tasks, task_of
from hybrid.python_engine.interpreter.queries import post_goal
from hybrid.python_engine.module import HandlerModule
from hybrid.python_engine.records import Check, Joint, Label
from hybrid.python_engine.state import Machine
from hybrid.python_engine.unification import equate
from hybrid.store.waiting import EQUATION, Waiting


def waiting_inputs(s: Machine, module: HandlerModule, export: Callable[[Value], Value]) -> dict[int, Waiting]:
    """In the order in which they would run, by the ids that `Deletion.apply` can skip."""
    kinds = {module.posts[each]: kind for each, kind in s.plan.kind_numbers.items()}
    kinds |= {equate: EQUATION, post_goal: len(s.plan.kinds)}
    make_deferred_records(s)
    tasks = {id(task): task for task in pending_tasks(s) if task[0] in kinds}
    if isinstance(s.conflict, Check) and s.conflict.left is not None:
        tasks = {id(s.conflict): task_of(s.conflict), **tasks}
    return {
        key: Waiting(kinds[function], [*map(export, args)], is_permanent=cause is None)
        for key, (function, _, cause, *args) in tasks.items()
        if isinstance(cause, Label | Joint | None)
    }
