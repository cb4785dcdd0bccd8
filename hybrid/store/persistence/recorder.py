"""Keeps a file and an engine in step.

Each change runs on trial, is then written, and is kept only if that has worked. So the file never has an
input that raised, and the engine never has one that the file lacks.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from typing import NamedTuple

from hybrid.errors import LimitError, UsageError
from hybrid.language.terms import Term, Value, Var, variables_of
from hybrid.store.boundary import export_term, import_term, is_temporary, label_list
from hybrid.store.engine import Answers, Engine, Input, Labels
from hybrid.store.explanation.wording import labels_text, term_text
from hybrid.store.inputs import goal_of, post_again
from hybrid.store.persistence.conjuncts import without_parts
from hybrid.store.persistence.encoding import Unreadable, decode, encode
from hybrid.store.persistence.file import Row, StoreFile
from hybrid.store.persistence.variables import Variables, parts_of
from hybrid.store.waiting import DROPPED


class _Call(NamedTuple):
    """A row, decoded."""

    number: int
    call: str
    terms: list[Value]  # its positional arguments
    labels: list[Hashable]
    answer: int = 1

    @property
    def goal(self) -> Value:
        if self.call == "run":
            return self.terms[0]
        return Term("=", *self.terms) if self.call == "equal" else Term(*self.terms)


class Recorder:
    """A `Writer`, as store/engine.py describes one."""

    def __init__(self, engine: Engine, path: str) -> None:
        self._engine = engine
        self._file = StoreFile(path)
        self._variables = Variables(engine)
        self._highest = 0  # of the inputs' numbers
        self._by_label: dict[Hashable, set[int]] = {}  # the numbers of its inputs
        self._joint: dict[int, list[Hashable]] = {}  # the labels of each input that has several
        # Permanent goals that wait or clash, which a deletion may drop.
        self._unsettled: dict[int, Value] = {}
        try:
            self._replay()
        except BaseException:
            self._file.close()
            raise

    def new_variable(self, name: str | None, /) -> Var:
        return self._variables.new(name)

    def declare(self, name: str) -> Var:
        variable = self._variables.new(name)
        self._file.declare(json.dumps(name), parts_of(variable)[0])
        self._variables.declared[name] = variable
        return variable

    def variables(self) -> dict[str, Var]:
        return self._variables.of_goals | self._variables.declared

    def goals(self) -> list[tuple[Value, list[Hashable]]]:
        calls = (self._decoded(row, lambda _, name: Var(name or "_")) for row in self._file.inputs())
        return [(each.goal, each.labels) for each in calls]

    def close(self) -> None:
        self._file.close()

    def add(self, name: str, /, *args: Value, by: Labels = None) -> None:
        self._post("add", (name, *args), by, partial(self._engine.add, name, *args, by=by))

    def equal(self, left: Value, right: Value, /, by: Labels = None) -> None:
        self._post("equal", (left, right), by, partial(self._engine.equal, left, right, by))

    def run(self, goal: Value, by: Labels, /) -> None:
        self._post("run", (goal,), by, partial(self._engine.run, goal, by))

    def answers(
        self, goal: Value, by: Labels, named: Mapping[str, Value], /, *, keep_failure: bool = False
    ) -> Answers:
        answers = self._engine.answers(goal, by, named, keep_failure=keep_failure)
        call = self._call("run", (goal,), by)
        return answers if call is None else self._each_answer(answers, call, self._encoded(call))

    def delete(self, *labels: Labels) -> None:
        engine, values = self._engine, label_list(labels)
        numbers = [number for label in values for number in self._by_label.get(label, ())]
        if not (numbers or self._unsettled):
            return engine.delete(*labels)
        dropped: list[Input] = []
        trial, listening, is_written = engine.begin_trial(), DROPPED.set(dropped), False
        try:
            engine.delete(*labels)
            lost = [goal_of(each, engine.plan) for each in dropped]
            left = without_parts(self._unsettled, lost) if lost else {}
            calls = [_Call(number, "run", [goal], []) for number, goal in left.items() if goal != "true"]
            if numbers or left:
                self._file.delete([*numbers, *left], map(self._encoded, calls))
            is_written = True
        finally:
            engine.end_trial(trial, is_written or (bool(numbers) and self._file.has(numbers) is False))
            DROPPED.reset(listening)
        for label in values:
            for number in [*self._by_label.get(label, ())]:
                self._forget(number, self._joint.get(number, [label]))
        self._unsettled = {} if engine.is_consistent() else self._unsettled | left

    def _call(self, call: str, terms: Sequence[Value], by: Labels) -> _Call | None:
        """None for one that is not to be written."""
        labels: list[Hashable] = [by] if type(by) is str or type(by) is int else label_list((by,))
        if any(map(is_temporary, labels)):
            return None
        self._file.check_open()
        return _Call(0, call, [*map(_as_the_store_has_it, terms)], labels)

    def _encoded(self, call: _Call) -> Row:
        try:
            terms, labels = encode(call.terms, parts_of), encode(call.labels, parts_of)
        except UsageError as error:
            raise UsageError(f"{self._file.path}: cannot keep {self._text(call)}: {error}") from None
        return Row(call.number, call.call, terms, labels, call.answer)

    def _post(self, how: str, terms: Sequence[Value], by: Labels, post: Callable[[], None]) -> None:
        if (call := self._call(how, terms, by)) is None:
            return post()
        row = self._encoded(call)
        trial, number = self._engine.begin_trial(), 0
        try:
            post()
            number = self._highest = self._highest + 1
            self._insert(number, call, row)
        except BaseException:
            self._engine.end_trial(trial, bool(number and self._file.has([number])))
            raise
        self._engine.end_trial(trial, True)

    def _insert(self, number: int, call: _Call, row: Row) -> None:
        self._remember(number, call)
        try:
            self._file.insert(Row(number, *row[1:]))
        except Exception:
            self._forget(number, call.labels)
            raise
        if call.call == "run":
            self._variables.note(variables_of(*call.terms))

    def _remember(self, number: int, call: _Call) -> None:
        for label in call.labels:
            self._by_label.setdefault(label, set()).add(number)
        if len(call.labels) > 1:
            self._joint[number] = call.labels
        if not (call.labels or self._engine.is_consistent()):
            self._unsettled[number] = call.goal

    def _forget(self, number: int, labels: list[Hashable]) -> None:
        for label in labels:
            self._by_label.get(label, set()).discard(number)
            if not self._by_label.get(label):
                self._by_label.pop(label, None)
        self._joint.pop(number, None)
        self._unsettled.pop(number, None)

    def _each_answer(self, answers: Answers, call: _Call, row: Row) -> Answers:
        """An answer is in the file while the store shows it, since the caller keeps it by doing nothing."""
        engine = self._engine
        with closing(answers):
            trial, was_consistent, is_written = engine.begin_trial(), engine.is_consistent(), False
            try:
                number = self._highest = self._highest + 1
                answer = next(answers, None)
                if was_consistent and not engine.is_consistent():  # its failure is kept
                    self._insert(number, call, row)
                is_written = True
            finally:
                engine.end_trial(trial, is_written)
            while answer is not None:
                try:
                    self._insert(number, call, row)
                except BaseException as error:
                    if not self._file.has([number]):
                        answers.throw(error)  # which takes the goal back
                    raise
                pause = engine.pause()
                yield answer
                if engine.pause() != pause:  # a change has kept it
                    return
                self._file.delete([number])
                self._forget(number, call.labels)
                answer, row = next(answers, None), row._replace(answer=row.answer + 1)

    def _replay(self) -> None:
        variables = self._variables
        for name, number in self._file.variables():
            variables.declared[json.loads(name)] = variables.restored(number, json.loads(name))
        calls = (self._decoded(row, variables.restored) for row in self._file.inputs())
        errors = post_again(self._engine, calls, self._post_again, _is_own_error)
        variables.end_restoring()
        if errors:
            (call, error), more = errors[0], f", nor {len(errors) - 1:,} more" * (len(errors) > 1)
            cause = f"these rules cannot take input {call.number}, {self._text(call)}{more}: {error}"
            raise self._file.refusal(cause) from error

    def _decoded(self, row: Row, variable_for: Callable[..., Var]) -> _Call:
        try:
            terms, labels = decode(row.terms, variable_for), decode(row.labels, variable_for)
        except Unreadable as error:
            raise self._file.refusal(f"input {row.number}: {error}") from None
        return _Call(row.number, row.call, terms, labels, row.answer)

    def _post_again(self, call: _Call) -> None:
        engine, by = self._engine, call.labels[0] if len(call.labels) == 1 else frozenset(call.labels)
        if call.call == "add":
            engine.add(*call.terms, by=by)
        elif call.call == "equal":
            engine.equal(call.terms[0], call.terms[1], by)
        elif call.answer == 1 or not self._has_answer(call, by):
            engine.run(call.goal, by)
        self._highest = max(self._highest, call.number)
        self._remember(call.number, call)

    def _has_answer(self, call: _Call, by: Labels) -> bool:
        with closing(self._engine.answers(call.goal, by, {})) as answers:
            return next(islice(answers, call.answer - 1, None), None) is not None

    def _text(self, call: _Call) -> str:
        text = term_text(call.goal, self._engine.plan.program.operators)
        return f"{text} by {labels_text(call.labels)}" if call.labels else text


def _is_own_error(error: Exception) -> bool:
    return not isinstance(error, LimitError)


def _as_the_store_has_it(term: Value) -> Value:
    """An enum of integers is an integer there, for one."""
    if type(term) is int or type(term) is str or type(term) is float:
        return term
    return export_term(import_term(term))
