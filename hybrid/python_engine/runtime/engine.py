"""The store on the Python engine. Each call is a transaction.

A labelled call on a consistent store opens a frame. Nothing was left to do before it, so all it does rests on
its label, and deleting the newest frames is popping the trail. Any other call first commits the frames.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Hashable
from time import monotonic

from hybrid.errors import HybridError
from hybrid.language.terms import Term, Value, Var
from hybrid.python_engine.boundary import export_term, import_term, label_list
from hybrid.python_engine.nodes import Node, Question
from hybrid.python_engine.runtime.deletion import Deletion
from hybrid.python_engine.runtime.derivation import derive
from hybrid.python_engine.runtime.forest import add_equalities, readings
from hybrid.python_engine.runtime.grounds import Tracker
from hybrid.python_engine.runtime.inspection import deref, identical
from hybrid.python_engine.runtime.module import HandlerModule
from hybrid.python_engine.runtime.premises import labels_behind, premises_of
from hybrid.python_engine.runtime.records import Cause, Claim, Joint, Label
from hybrid.python_engine.runtime.state import Cell, Machine, Task, TaskFunction, fresh
from hybrid.python_engine.runtime.tables import all_live, drop_indexes, remove
from hybrid.python_engine.runtime.trail import LEAST_SLACK, commit, index, undo
from hybrid.python_engine.runtime.unification import equate
from hybrid.python_engine.store import Labels, Store

_TASKS_BETWEEN_CHECKS = range(64)
_BY_IDENTITY: object = object.__hash__


class PythonStore(Store):
    engine = "python"

    def __init__(self, module: HandlerModule) -> None:
        super().__init__(module.plan)
        self._module = module
        self._machine = Machine(module.plan, module.wakes, module.key_functions, self._call_function)
        self._limited = False
        self._track()

    def add(self, name: str, /, *args: Value, by: Labels = None) -> None:
        kind = self._kinds.get((name, len(args))) if isinstance(name, str) else None
        if kind is None:
            self._refuse_constraint(name, len(args))
        self._input(self._module.posts[kind], tuple(map(self._import, args)), by)

    def equal(self, left: Value, right: Value, /, by: Labels = None) -> None:
        if type(left) is not Cell or left.owner is not self._machine:
            left = self._import(left)
        self._input(equate, (left, right if type(right) is int else self._import(right)), by)

    def delete(self, *labels: Labels) -> None:
        s = self._machine
        if s.busy:
            self._refuse_reentry()
        if len(labels) == 1 and s.frames:
            newest = s.frames[-1][0]
            frame = len(s.frames) - 1
            if type(newest) is Label and newest.value is labels[0] and newest.frame == s.first_frame + frame:
                self._pop(frame)
                return
        doomed = [s.labels[label] for label in label_list(labels) if label in s.labels]
        if not doomed:
            return
        frame = min(label.frame for label in doomed) - s.first_frame
        if frame >= 0 and _rest_on(s, frame, set(doomed)):
            self._pop(frame)
        else:
            self._delete_by_dependency(doomed)

    def is_consistent(self) -> bool:
        return self._machine.conflict is None

    def explanation(self) -> frozenset[Hashable]:
        conflict = self._machine.conflict
        return frozenset() if conflict is None else labels_behind(conflict)

    def is_bound(self, variable: Var, /) -> bool:
        if type(variable) is Cell and variable.owner is self._machine:
            return type(variable.val) is not Cell
        return not isinstance(self._import(variable), Var)

    def value(self, term: Value, /) -> Value:
        if type(term) is Cell and term.owner is self._machine and type(term.val) is int:
            return term.val
        return self._export(self._import(term))

    def constraints(self) -> list[Term]:
        return [Term(c.table.kind.name, *map(self._export, c.args)) for c in all_live(self._machine)]

    def labels(self) -> frozenset[Hashable]:
        return frozenset(self._machine.labels)

    def _new_variable(self, name: str) -> Var:
        cell = fresh(self._machine)
        cell.name = name
        cell.owner = self._machine
        return cell

    def _derivation(self, question: Question, /, *subjects: Value) -> list[Node]:
        claims: list[Claim] = []
        if question == Question.CONFLICT:
            claims = [] if self._machine.conflict is None else [self._machine.conflict]
        elif question == Question.CONSTRAINT:
            c = all_live(self._machine)[subjects[0]]
            claims = [c, *readings(c.args)]
        elif question == Question.VALUE:
            claims = readings((self._import(subjects[0]),))
        else:
            left, right = map(self._import, subjects)
            if identical(deref(left), deref(right)):
                add_equalities(left, right, claims)
        return derive(claims, lambda term: export_term(term, lambda part: part, self._publish_itself))

    def _track(self, *variables: Var) -> None:
        self._tracker = Tracker(self._machine, [self._import(variable) for variable in variables])

    def _newly_bound(self, first_rank: int, /) -> list[int]:
        return self._tracker.newly_bound(first_rank)

    def _grounds(self, place: int, /) -> tuple[list[int], list[Hashable]]:
        return self._tracker.grounds(place)

    def _firings(self) -> int:
        return self._machine.firings

    def _apply_limits(self) -> None:
        self._limited = min(self._deadline, self._firing_limit) < math.inf

    def _import(self, term: Value) -> Value:
        if type(term) is int or type(term) is str or self._owns(term):
            return term
        return import_term(term, self._owns)

    def _owns(self, variable: Var) -> bool:
        return type(variable) is Cell and variable.owner is self._machine

    def _export(self, term: Value) -> Value:
        term = deref(term)
        return term if type(term) is int or type(term) is str else export_term(term, deref, self._publish)

    def _publish(self, root: Cell) -> Var:
        return self._publish_itself(root.eldest or root)

    def _publish_itself(self, cell: Cell) -> Var:
        if not hasattr(cell, "owner"):
            cell.name = self._next_name()
            cell.owner = self._machine
        return cell

    def _call_function(
        self, function: Callable[..., object], args: tuple[Value, ...], for_value: bool
    ) -> Value:
        result = function(*map(self._export, args))
        return self._import(result) if for_value else bool(result)

    def _input(self, function: TaskFunction, args: tuple[Value, ...], by: Labels) -> None:
        s = self._machine
        if s.busy:
            self._refuse_reentry()
        labels = (by,) if by is not None and type(by).__hash__ is _BY_IDENTITY else label_list((by,))
        conflict, suspended, waiting = s.conflict, s.suspended, len(s.waiting)
        if labels and conflict is None:
            if len(s.trail) - s.indexed > s.slack + LEAST_SLACK:
                _finish_regardless(index, s)
            s.lazy = True
            s.swift = not s.has_indexes
        else:
            _finish_regardless(commit, s)
            s.lazy = s.swift = False
        mark, frames = len(s.trail), len(s.frames)
        s.floor = floor = s.serial
        try:
            s.busy = True
            cause = _cause_of(s, labels, s.first_frame + frames if s.lazy else -1) if labels else None
            s.recording = len(s.labels) > 0
            if s.lazy:
                s.frames.append((cause, mark))  # type: ignore[arg-type]
            k: Task = (function, None, cause) + args  # noqa: RUF005 (unpacking is slower)
            if conflict is not None:
                s.waiting.append(k)
            elif self._limited:
                self._run_within_limits(k)
            else:
                while k:
                    k = k[0](s, k)
            if type(cause) is Label:
                cause.alone = True
            s.busy = False
        except BaseException as error:

            def roll_back(s: Machine) -> None:
                _roll_back(s, mark, floor)
                del s.frames[frames:], s.waiting[waiting:]
                s.conflict, s.suspended = conflict, suspended
                s.busy = False

            _finish_regardless(roll_back, s)
            self._module.reraise(error)

    def _run_within_limits(self, k: Task) -> None:
        s = self._machine
        if monotonic() > self._deadline:
            self._check_limits()
        while k:
            for _ in _TASKS_BETWEEN_CHECKS:
                k = k[0](s, k)
                if not k:
                    break
            if k or s.firings > self._firing_limit:
                self._check_limits()

    def _pop(self, frame: int) -> None:
        s = self._machine
        mark = s.frames[frame][1]
        s.recording = True
        try:
            undo(s, mark)
        except BaseException:  # a pop runs no rule, so it is finished before Ctrl-C is passed on
            drop_indexes(s)
            undo(s, mark)
            raise
        finally:
            del s.frames[frame:]
            s.conflict = s.suspended = None

    def _delete_by_dependency(self, labels: list[Label]) -> None:
        s = self._machine
        _finish_regardless(commit, s)
        deletion = Deletion(s, labels)
        before = s.conflict, s.suspended, s.waiting
        s.floor = floor = s.serial
        s.lazy = s.swift = False
        s.slack = 0

        def roll_back(s: Machine) -> None:
            _roll_back(s, 0, floor)
            deletion.revert()
            s.conflict, s.suspended, s.waiting = before
            s.busy = s.deleting = False

        try:
            s.busy = s.deleting = True
            self._run_within_limits(deletion.apply())
            s.busy = s.deleting = False
        except BaseException as error:
            _finish_regardless(roll_back, s)
            self._module.reraise(error)
        _finish_regardless(lambda s: deletion.release(), s)


def _finish_regardless(work: Callable[[Machine], None], s: Machine) -> None:
    """For work that may be repeated, but not left half done by Ctrl-C."""
    try:
        work(s)
    except BaseException:
        drop_indexes(s)
        work(s)
        raise


def _roll_back(s: Machine, mark: int, floor: int) -> None:
    if not isinstance(sys.exception(), HybridError):  # an interrupt can land anywhere
        drop_indexes(s)
    undo(s, mark)
    if not s.lazy:  # the trail does not list what was made for good
        for table in s.tables:
            for c in table.members:
                if c.id > floor:
                    remove(c)


def _cause_of(s: Machine, values: tuple[Hashable, ...] | list[Hashable], frame: int) -> Cause:
    if len(values) == 1:
        return s.labels.get(values[0]) or _new_label(s, values[0], frame)
    joint = Joint()
    joint.premises = [s.labels.get(value) or _new_label(s, value, frame) for value in values]
    s.trail.append(joint)
    return joint


def _new_label(s: Machine, value: Hashable, frame: int) -> Label:
    label = Label()
    label.value = value
    label.frame = frame
    label.alone = False
    label.premises = []
    s.trail.append(label)
    s.labels[value] = label
    return label


def _rest_on(s: Machine, frame: int, labels: set[Label]) -> bool:
    """Whether every frame from this one on has one of the labels."""
    for at in range(len(s.frames) - 1, frame - 1, -1):
        cause = s.frames[at][0]
        if cause not in labels and labels.isdisjoint(premises_of(cause)):
            return False
    return True
