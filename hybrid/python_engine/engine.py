"""The store on the Python engine, but for Prolog goals. Each call is a transaction.

A labelled call on a consistent store opens a frame. Nothing was left to do before it, so all it does rests on
its label, and deleting the newest frames is popping the trail. Any other call first commits the frames.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from time import monotonic
from typing import NoReturn, TypeAlias

from hybrid.language.terms import Term, Value, Var
from hybrid.python_engine.agenda import work
from hybrid.python_engine.choice_points import cut
from hybrid.python_engine.deletion import Deletion
from hybrid.python_engine.derivation import derive
from hybrid.python_engine.inspection import deref
from hybrid.python_engine.module import HandlerModule
from hybrid.python_engine.premises import labels_behind
from hybrid.python_engine.reasons import Tracker
from hybrid.python_engine.records import Label, Record
from hybrid.python_engine.sketches import DEEPEST, flesh_out, go_on_from
from hybrid.python_engine.state import Cell, Machine, Task, TaskFunction, fresh
from hybrid.python_engine.tables import all_live, drop_indexes
from hybrid.python_engine.trail import LEAST_SLACK, commit, index, undo
from hybrid.python_engine.transactions import (
    NO_PREMISES,
    finish_regardless,
    frames_rest_on,
    open_input,
    post_inputs,
    roll_back_to,
)
from hybrid.python_engine.unification import equate, tasks_of
from hybrid.store.boundary import export_term, import_term, label_list
from hybrid.store.nodes import Node, Question
from hybrid.store.store import Labels, Store

_BY_IDENTITY: object = object.__hash__
# How things stood when a call began: trail length, floor, frames, conflict, its agenda, and waiting inputs.
Start: TypeAlias = tuple[int, int, int, Record | None, Task, int]


class RuleStore(Store):
    engine = "python"

    def __init__(self, module: HandlerModule) -> None:
        super().__init__(module.plan)
        self._module = module
        self._machine = Machine(
            module.plan, module.wakes, module.key_functions, self._call_function, self._check_limits
        )
        self._watchful = False  # the quickest loop over the agenda will not do
        self._machine.has_shortcuts = bool(module.quick)
        for table, quick in zip(self._machine.tables, module.quick, strict=False):
            table.quick = quick
        self._track()

    def add(self, name: str, /, *args: Value, by: Labels = None) -> None:
        kind = self._kinds.get((name, len(args))) if isinstance(name, str) else None
        if kind is None:
            self._refuse_constraint(name, len(args))
        self._input(self._module.posts[kind], tuple(map(self._import, args)), by)

    def equal(self, left: Value, right: Value, /, by: Labels = None) -> None:
        s = self._machine
        if not (
            s.swift
            and type(left) is Cell
            and left.owner is s
            and type(root := left.val) is Cell
            and (type(right) is int or type(right) is str)
            and (type(by).__hash__ is _BY_IDENTITY or type(by) is str or type(by) is int)
            and by is not None
            and by not in s.labels
            and s.conflict is None
            and not s.busy
            and (mark := len(s.trail)) - s.linked <= s.slack + LEAST_SLACK
        ):
            self._input(equate, (self._import(left), self._import(right)), by)
            return
        # The rest is `_input`, cut short for what a search does: a new label for a variable's value.
        s.floor = floor = s.serial
        frames = len(s.frames)
        label = Label()
        label.value = by
        label.frame = s.first_frame + frames
        label.alone = True
        label.premises = NO_PREMISES
        label.left = left
        label.right = right
        label.root = root
        try:
            s.busy = s.recording = True
            s.trail.append(label)
            s.labels[by] = label
            s.frames.append((label, mark))
            root.val = right
            if root.others:
                for member in root.others:
                    member.val = right
            k = None
            for c in root.watch:
                if c.live:
                    quick = c.table.quick
                    if stop := quick(s, c, DEEPEST):
                        stop.append((root.watch, c))
                        k = go_on_from(s, stop, None)
                        break
            s.firings += len(s.trail) - mark - 1
            if self._watchful:
                self._work(k)
            else:
                while k:
                    k = k[0](s, k)
            s.busy = False
        except BaseException as error:
            try:
                self._abort((mark, floor, frames, None, None, 0), error)
            finally:
                self._return_to((mark, floor, frames, None, None, 0))

    def delete(self, *labels: Labels) -> None:
        s = self._machine
        if s.busy:
            self._meet_open_call()
        frames = s.frames
        if frames and len(labels) == 1:
            newest, mark = frames[-1]
            s.recording = True
            if (
                type(newest) is Label
                and newest.value is labels[0]
                and newest.frame + 1 == s.first_frame + len(frames)
            ):
                try:
                    undo(s, mark)
                except BaseException:
                    drop_indexes(s)
                    self._pop(len(frames) - 1)
                    raise
                del frames[-1]
                s.conflict = s.suspended = None
                return
        doomed = [s.labels[label] for label in label_list(labels) if label in s.labels]
        if not doomed:
            return
        frame = min(label.frame for label in doomed) - s.first_frame
        if frame >= 0 and frames_rest_on(s, frame, set(doomed)):
            self._pop(frame)
        else:
            self._delete_by_dependency(doomed)

    def is_consistent(self) -> bool:
        return self._machine.conflict is None

    def explanation(self) -> frozenset[Hashable]:
        flesh_out(self._machine)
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
        flesh_out(self._machine)
        return derive(self._machine, question, [*map(self._import, subjects)], self._publish_itself)

    def _delete_on_trial(self, look: Callable[[], NoReturn], /, *labels: Hashable) -> None:
        if self._machine.busy:
            self._meet_open_call()
        self._delete_by_dependency([self._machine.labels[label] for label in labels], look)

    def _track(self, *variables: Var) -> None:
        self._tracker = Tracker(self._machine, [self._import(variable) for variable in variables])

    def _newly_bound(self, first_rank: int, /) -> list[int]:
        flesh_out(self._machine)
        return self._tracker.newly_bound(first_rank)

    def _reasons(self, place: int, /) -> tuple[list[int], list[Hashable]]:
        flesh_out(self._machine)
        return self._tracker.reasons(place)

    def _firings(self) -> int:
        return self._machine.firings

    def _apply_limits(self) -> None:
        s = self._machine
        s.limited = min(self._deadline, self._firing_limit) < math.inf
        self._watchful = s.limited or s.session is not None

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

    def _meet_open_call(self) -> None:
        self._refuse_reentry()

    def _input(self, function: TaskFunction, args: tuple[Value, ...], by: Labels) -> None:
        s = self._machine
        labels = (by,) if by is not None and type(by).__hash__ is _BY_IDENTITY else label_list((by,))
        start = self._prepare(labels)
        try:
            cause = open_input(s, labels)
            k: Task = (function, None, cause) + args  # noqa: RUF005 (unpacking is slower)
            if s.conflict is not None:
                s.waiting += tasks_of(function(s, k)) if function is post_inputs else [k]
            elif self._watchful:
                self._work(k)
                cut(s, 0)
            else:
                while k:
                    k = k[0](s, k)
            if type(cause) is Label:
                cause.alone = True
            s.busy = False
        except BaseException as error:
            try:
                self._abort(start, error)
            finally:
                self._return_to(start)

    def _prepare(self, labels: Sequence[Hashable]) -> Start:
        s = self._machine
        if s.busy:
            self._meet_open_call()
        if labels and s.conflict is None:
            if len(s.trail) - s.linked > s.slack + LEAST_SLACK:
                finish_regardless(index, s)
            s.in_frame = True
            s.swift = s.has_shortcuts and not s.has_indexes and s.session is None
        else:
            finish_regardless(commit, s)
            s.in_frame = s.swift = False
        s.floor = s.serial
        return len(s.trail), s.floor, len(s.frames), s.conflict, s.suspended, len(s.waiting)

    def _abort(self, start: Start, error: BaseException) -> NoReturn:
        self._return_to(start)
        self._module.reraise(error, self._machine.position)

    def _return_to(self, start: Start) -> None:
        """Rolls back the open call, if any. So it can be repeated, should Ctrl-C come during a roll-back."""
        s = self._machine
        if s.busy:
            mark, floor, frames, s.conflict, s.suspended, waiting = start
            roll_back_to(s, mark, floor)
            del s.frames[frames:], s.waiting[waiting:]
            s.busy = False

    def _work(self, k: Task) -> None:
        s = self._machine
        if monotonic() > self._deadline:
            self._check_limits()
        work(s, k)
        if s.firings > self._firing_limit:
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

    def _delete_by_dependency(self, labels: list[Label], look: Callable[[], NoReturn] | None = None) -> None:
        s = self._machine
        finish_regardless(commit, s)
        deletion = Deletion(s, labels)
        before = s.conflict, s.suspended, s.waiting
        s.floor = floor = s.serial
        s.in_frame = s.swift = False
        s.slack = 0

        def roll_back() -> None:
            roll_back_to(s, 0, floor)
            deletion.revert()
            s.conflict, s.suspended, s.waiting = before
            s.busy = s.deleting = False

        try:
            s.busy = s.deleting = True
            self._work(deletion.apply())
            cut(s, 0)
            if look:
                look()
            s.busy = s.deleting = False
            deletion.release()
        except BaseException as error:
            if not s.busy:
                deletion.release()
                raise
            try:
                roll_back()
                self._module.reraise(error, s.position)
            finally:
                if s.busy:
                    roll_back()
