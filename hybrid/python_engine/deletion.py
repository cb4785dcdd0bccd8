"""Deletion in any order: follows the graph forward from the labels, and touches nothing else."""

from __future__ import annotations

from hybrid.python_engine.classes import SavedCell, split
from hybrid.python_engine.history import forget, remember
from hybrid.python_engine.indexes import refile
from hybrid.python_engine.records import NO_HISTORY, Check, Edge, Firing, Joint, Label, Record, stands
from hybrid.python_engine.state import NEVER_STORED, Constraint, Machine, Task, by_id
from hybrid.python_engine.subsumption import rederivation
from hybrid.python_engine.tables import remove, restore, rewatch
from hybrid.python_engine.unification import chain, equate, tasks_of, unify_all


class Deletion:
    """One deletion from a committed store. It keeps what `revert` needs, as the rules it wakes may raise."""

    def __init__(self, s: Machine, labels: list[Label]) -> None:
        self._s = s
        self._labels = labels
        self._records: dict[Record, None] = dict.fromkeys(labels)  # all that go, in the order found
        self._firings: list[Firing] = []  # among those
        self._checks: list[Check] = []  # likewise
        self._edges: list[Edge] = []  # that hang on them
        self._created: list[Constraint] = []  # the live ones among those that go
        self._lost: set[Constraint] = set()  # those that go and had absorbed a firing
        self._restored: list[Constraint] = []  # that the firings had removed
        self._cells: list[SavedCell] = []  # the variables of the classes that split, as they were
        self._waiting = s.waiting  # `apply` replaces this list
        self._collect(list(labels))

    def _collect(self, todo: list[Record]) -> None:
        records = self._records
        while todo:
            for dependent in todo.pop().dependents:
                if isinstance(dependent, Edge):
                    self._edges.append(dependent)
                elif isinstance(dependent, Constraint):
                    if dependent.live:
                        self._created.append(dependent)
                    if dependent.has_absorbed:
                        self._lost.add(dependent)
                elif not dependent.undone and dependent not in records:
                    records[dependent] = None
                    todo.append(dependent)
        self._firings = [record for record in records if isinstance(record, Firing)]
        self._checks = [record for record in records if isinstance(record, Check)]

    def apply(self) -> Task:
        """Undoes what rests on the labels. Returns the work that follows, unless a conflict still stands."""
        s = self._s
        for record in self._records:
            record.undone = True
        for label in self._labels:
            del s.labels[label.value]
        s.recording = bool(s.labels)
        for c in self._created:
            remove(c)
        pending = [task for task in [*tasks_of(s.suspended), *s.waiting] if _owner_stands(task[2])]
        split(self._edges, self._cells)
        if s.has_indexes:
            for saved in self._cells:
                refile(saved.cell.own)
        active = self._undo_firings()
        active += [
            c for saved in self._cells for c in saved.cell.own if c.live and c.table.kind.wakes_on_unbinding
        ]
        checks = [check for check in self._checks if check.left is not None and stands(check.cause)]
        checks.sort(key=lambda check: check.serial)
        tasks = [
            *((equate, None, check.cause, check.left, check.right) for check in checks),
            *((c.live, None, c) for c in sorted(set(active), key=by_id)),
            *(rederivation(s, c) for c in sorted(self._lost, key=by_id)),
            *pending,
        ]
        return self._resume(tasks)

    def _undo_firings(self) -> list[Constraint]:
        retried: list[Constraint] = []
        for firing in self._firings:
            rule, heads = firing.rule, firing.heads
            if not rule.removed:
                forget(rule, heads)
            self._restored += [heads[head] for head in rule.removed if stands(heads[head].cause)]
            if rule.retries and all(stands(c.cause) for c in heads):
                retried += heads
        self._restored.sort(key=by_id)
        for c in self._restored:
            if c.listing == NEVER_STORED and c.cause is not None:
                c.cause.dependents.append(c)
            restore(self._s, c)
            rewatch(self._s, c)  # its variables may have met others meanwhile
        return self._restored + [c for c in retried if c.live]

    def _resume(self, tasks: list[Task]) -> Task:
        s = self._s
        s.waiting = []
        if s.conflict is not None and not s.conflict.undone:
            s.suspended = chain(tasks, None)
            return None
        s.conflict = s.suspended = None
        # Equations go first, so that no guard meets a variable whose value is about to come back.
        equations = [(task[3], task[4], task[2]) for task in reversed(tasks) if task[0] is equate]
        return unify_all(s, equations, chain([task for task in tasks if task[0] is not equate], None))

    def revert(self) -> None:
        """Takes back any part of `apply`, once the trail is undone."""
        s = self._s
        s.waiting = self._waiting
        for record in self._records:
            record.undone = False
        for label in self._labels:
            s.labels[label.value] = label
        for c in self._restored:
            remove(c)
        for saved in self._cells:
            saved.put_back()
        for firing in self._firings:
            if not firing.rule.removed and firing.reads is not NO_HISTORY:
                remember(firing.rule, firing.heads)
        for c in sorted(self._created, key=by_id):
            restore(s, c)
        for c in sorted({c for saved in self._cells for c in saved.cell.own if c.live}, key=by_id):
            rewatch(s, c)
            refile([c])

    def release(self) -> None:
        """Lets go of what is undone for good, and of labels that no input has any more."""
        for record in self._records:
            if type(record) is Joint:
                for label in record.premises or ():
                    assert isinstance(label, Label)
                    _drop_if_unused(self._s, label)
        for record in self._records:
            record.dependents = []
            record.premises = []
        for firing in self._firings:
            firing.reads = firing.heads = ()


def _drop_if_unused(s: Machine, label: Label) -> None:
    if label.undone or label.alone:
        return
    joints = label.dependents
    while joints and isinstance(joints[-1], Record) and joints[-1].undone:
        joints.pop()
    if not joints:
        s.labels.pop(label.value, None)
        label.undone = True


def _owner_stands(owner: Record | Constraint | None) -> bool:
    if isinstance(owner, Constraint):
        return owner.live is not None
    return stands(owner)
