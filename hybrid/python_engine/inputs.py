"""Finds inputs again: those that wait for a conflict to end, and those of some labels.

No list of them is kept. Each has left something in the derivation graph, unless it is still to run.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence

from hybrid.language.terms import Value
from hybrid.python_engine.deferred import make_deferred_records
from hybrid.python_engine.deletion import pending_tasks, task_of
from hybrid.python_engine.interpreter.queries import post_goal
from hybrid.python_engine.module import HandlerModule
from hybrid.python_engine.records import Cause, Check, Edge, Firing, Joint, Label, Record, standing_dependents
from hybrid.python_engine.state import Constraint, Machine, Task, by_id
from hybrid.python_engine.unification import equate
from hybrid.store.engine import EQUATION, Input
from hybrid.store.nodes import GOAL_NUMBER


class Inputs:
    def __init__(self, s: Machine, module: HandlerModule, as_posted: Callable[[Value], Value]) -> None:
        self._s = s
        self._as_posted = as_posted
        self._kinds = {module.posts[each]: kind for each, kind in s.plan.kind_numbers.items()}
        self._kinds |= {equate: EQUATION, post_goal: len(s.plan.kinds)}

    def waiting(self) -> dict[int, Input]:
        """In the order in which they would run, by the ids that `Deletion.apply` can skip."""
        s = self._s
        make_deferred_records(s)
        tasks = {id(task): task for task in self._pending()}
        if isinstance(s.conflict, Check) and s.conflict.left is not None:
            tasks = {id(s.conflict): task_of(s.conflict), **tasks}
        return {
            key: self._input(self._kinds[function], args, cause)
            for key, (function, _, cause, *args) in tasks.items()
            if isinstance(cause, Label | Joint | None)
        }

    def under(self, values: Sequence[Hashable]) -> list[Input]:
        """The trail must be committed."""
        causes: dict[Record, None] = {}
        for label in (self._s.labels[value] for value in values if value in self._s.labels):
            causes.update({label: None} if label.alone else {})
            causes.update((each, None) for each in standing_dependents(label) if type(each) is Joint)
        equations: list[Input] = []
        constraints: set[Constraint] = set()
        for cause in causes:
            parts = dict.fromkeys(_posted_by(cause))
            constraints.update(each for each in parts if isinstance(each, Constraint))
            sides = [(each.left, each.right) for each in parts if not isinstance(each, Constraint)]
            # An equation that can never matter leaves nothing but its labels.
            equations += [self._input(EQUATION, each, cause) for each in (sides if parts else [(0, 0)])]
        goal = len(self._s.plan.kinds)
        return [
            *equations,
            *(
                self._input(
                    goal if c.table.kind.number == GOAL_NUMBER else c.table.kind.number, c.args, c.cause
                )
                for c in sorted(constraints, key=by_id)
            ),
            *(
                self._input(self._kinds[each[0]], each[3:], each[2])
                for each in self._pending()
                if each[2] in causes
            ),
        ]

    def _pending(self) -> list[Task]:
        return [task for task in pending_tasks(self._s) if task[0] in self._kinds]

    def _input(self, kind: int, args: Sequence[Value], cause: Cause) -> Input:
        labels = [cause, *(cause.premises or ())] if cause else []
        values = frozenset(each.value for each in labels if type(each) is Label)
        return Input(kind, [*map(self._as_posted, args)], values)


def _posted_by(cause: Record) -> Iterator[Constraint | Edge | Check]:
    """A constraint that was removed before it was stored is known only as the head of that firing."""
    for dependent in standing_dependents(cause):
        for each in dependent.heads if type(dependent) is Firing else [dependent]:
            if isinstance(each, Constraint | Edge | Check) and each.cause is cause:
                yield each
