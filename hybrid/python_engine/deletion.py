"""Deletion in any order: follows the graph forward from the labels, and touches nothing else."""

from __future__ import annotations

from collections.abc import Collection, Container, Hashable

from hybrid.language.cells import Cell
from hybrid.python_engine.classes import Split
from hybrid.python_engine.history import forget, remember
from hybrid.python_engine.indexes import refile
from hybrid.python_engine.records import (
    NO_HISTORY,
    Check,
    Edge,
    Firing,
    Joint,
    Label,
    Record,
    standing_dependents,
    stands,
)
from hybrid.python_engine.spares import choose_spares, list_spares, needed_spares, sweep_spares
from hybrid.python_engine.state import NEVER_STORED, Constraint, Machine, Task, by_id
from hybrid.python_engine.subsumption import rederivation
from hybrid.python_engine.tables import remove, restore, rewatch
from hybrid.python_engine.unification import chain, equate, tasks_of, unify, unify_all
from hybrid.python_engine.waiting_guards import FAILED_GUARD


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
        self._split = Split()
        self._new_spares: list[Check] = []
        self._used_spares: list[Check] = []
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

    def apply(self, skipped: Container[int]) -> Task:
        """Undoes what rests on the labels. Returns the work that follows, unless a conflict still stands.

        `skipped` has the ids of what is to be dropped: waiting tasks, or the equation of the conflict.
        """
        s = self._s
        for record in self._records:
            record.undone = True
        for label in self._labels:
            del s.labels[label.value]
        s.recording = bool(s.labels)
        for c in self._created:
            remove(c)
        pending = [task for task in pending_tasks(s) if _owner_stands(task[2]) and id(task) not in skipped]
        checks = self._checks_to_post(skipped)
        self._split.apply(self._edges)
        if s.has_indexes:
            for saved in self._split.saved:
                refile(saved.cell.own)
        active = self._undo_firings()
        if s.wakes_on_unbinding:
            lists = [
                *(saved.cell.own for saved in self._split.saved),
                *(root.watch for root in self._split.large),
            ]
            active += [
                c for watchers in lists for c in watchers if c.live and c.table.kind.wakes_on_unbinding
            ]
        tasks = [
            *map(task_of, checks),
            *((c.live, None, c) for c in sorted(set(active), key=by_id)),
            *(rederivation(s, c) for c in sorted(self._lost, key=by_id)),
            *pending,
        ]
        return self._resume(tasks)

    def _checks_to_post(self, skipped: Container[int]) -> list[Check]:
        checks = [
            check
            for check in self._checks
            if check.left is not None and stands(check.cause) and id(check) not in skipped
        ]
        checks.sort(key=lambda check: check.serial)
        self._new_spares = choose_spares(self._s, checks)
        if not self._new_spares:
            return checks
        list_spares(self._new_spares)
        spares = set(self._new_spares)
        return [check for check in checks if check not in spares]

    def _undo_firings(self) -> list[Constraint]:
        retried: list[Constraint] = []
        for firing in self._firings:
            rule, heads = firing.rule, firing.heads
            if not rule.removed:
                forget(rule, heads)
            self._restored += [heads[head] for head in rule.removed if stands(heads[head].cause)]
            if rule.retries and all(stands(c.cause) for c in heads):
                retried += heads
            elif rule is FAILED_GUARD:
                retried.append(heads[0])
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
        spares = map(self._use, needed_spares(self._split.saved))
        if s.conflict is not None and not s.conflict.undone:
            s.suspended = chain([*map(task_of, spares), *tasks], None)
            return None
        s.conflict = s.suspended = None
        # Equations go first, so that no guard meets a variable whose value is about to come back.
        k = chain([task for task in tasks if task[0] is not equate], None)
        for spare in spares:  # they all held together, so none fails
            k = unify(s, spare.left, spare.right, spare.cause, k)
        equations = [(task[3], task[4], task[2]) for task in reversed(tasks) if task[0] is equate]
        return unify_all(s, equations, k)

    def _use(self, spare: Check) -> Check:
        self._used_spares.append(spare)
        spare.is_spare = False
        return spare

    def changed(self) -> tuple[list[Constraint], list[Cell]]:
        """The constraints that `apply` removed or restored, and the variables that it moved."""
        return [*self._created, *self._restored], [saved.cell for saved in self._split.saved]

    def revert(self) -> None:
        """Takes back any part of `apply`, once the trail is undone."""
        s = self._s
        s.waiting = self._waiting
        for record in self._records:
            record.undone = False
        for label in self._labels:
            s.labels[label.value] = label
        for spare in self._used_spares:
            spare.is_spare = True
        for spare in self._new_spares:
            spare.is_spare = False
        for c in self._restored:
            remove(c)
        for firing in self._firings:
            if not firing.rule.removed and firing.reads is not NO_HISTORY:
                remember(firing.rule, firing.heads)
        self._split.revert()
        for c in sorted(self._created, key=by_id):
            restore(s, c)
        for c in sorted({c for saved in self._split.saved for c in saved.cell.own if c.live}, key=by_id):
            rewatch(s, c)
            refile([c])

    def release(self, s: Machine) -> None:
        """Ends the call. Lets go of what is undone for good, and of labels that no input has any more."""
        s.call, s.deleting = None, False
        for record in self._records:
            if type(record) is Joint:
                for label in record.premises or ():
                    assert isinstance(label, Label)
                    _drop_if_unused(s, label)
        for record in self._records:
            record.dependents = []
            record.premises = []
        for firing in self._firings:
            firing.reads = firing.heads = ()
        for saved in self._split.saved:
            if type(saved.cell.val) is Cell is not type(saved.val):
                saved.cell.lost_value = True
                s.deleted_at = s.serial
        sweep_spares(self._split.saved, self._new_spares)


def pending_tasks(s: Machine) -> list[Task]:
    """What waits for the conflict to end, in order."""
    return [*tasks_of(s.suspended), *s.waiting]


def task_of(check: Check) -> Task:
    return equate, None, check.cause, check.left, check.right


def labels_in_use(s: Machine) -> Collection[Hashable]:
    """A deletion that is still open has yet to drop those that no input has any more."""
    if not s.deleting:
        return s.labels
    return [value for value, label in s.labels.items() if label.alone or standing_dependents(label)]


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
