"""The python engine, as store/engine.py describes an engine. It converts terms, and starts each call."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cache, cached_property, partial
from itertools import compress, count
from typing import TYPE_CHECKING, NoReturn

from hybrid.compiler.plan import Plan, RulePlan
from hybrid.errors import HybridError
from hybrid.language.cells import Cell
from hybrid.language.inspection import EXACT, deref
from hybrid.language.operators import Operators
from hybrid.language.program import Rule
from hybrid.language.python_values import FALSE
from hybrid.language.terms import Term, Value, Var
from hybrid.python_engine.agenda import work
from hybrid.python_engine.choice_points import BACKTRACK, push_choice_point
from hybrid.python_engine.collector import collecting_rarely
from hybrid.python_engine.deferred import make_deferred_records
from hybrid.python_engine.deletion import labels_in_use
from hybrid.python_engine.derivation import as_posted, derive
from hybrid.python_engine.direct_firing import wake_directly
from hybrid.python_engine.inputs import Inputs
from hybrid.python_engine.interpreter.queries import plain_inputs, post_goal
from hybrid.python_engine.module import HandlerModule
from hybrid.python_engine.observer import Observer
from hybrid.python_engine.premises import labels_behind
from hybrid.python_engine.reasons import Tracker
from hybrid.python_engine.recovery import as_memory_error, finish, finish_and_free, see_through
from hybrid.python_engine.state import AWAITS_ALL, Constraint, Machine, Task, TaskFunction, by_id, fresh
from hybrid.python_engine.tables import all_live
from hybrid.python_engine.trail import commit
from hybrid.python_engine.transactions import (
    close_input,
    delete_labels,
    delete_skipping,
    end_trial,
    open_input,
    pop_newest,
    post_equation,
    post_input,
    post_inputs,
    roll_back,
)
from hybrid.store.boundary import export_term, import_term, label_list
from hybrid.store.directives import obey
from hybrid.store.engine import (
    NO_LIMITS,
    Answers,
    Input,
    Labels,
    Limits,
    reentry_error,
    unknown_constraint_error,
)
from hybrid.store.nodes import Node, Question
from hybrid.store.tuples import tuple_warning

if TYPE_CHECKING:
    from hybrid.builtins.permission import ReadPermission
    from hybrid.builtins.session import Session
    from hybrid.python_engine.interpreter.namespace import Namespace

Tracer = Callable[[Rule, list[Term]], None]  # gets a rule that fires, and the constraints in its heads

_NO_MORE_ANSWERS: Task = (lambda s, task: None, None, None)


class PythonHandler:
    """A handler, compiled for this engine. All its stores share it."""

    def __init__(self, plan: Plan, *, traced: bool = False) -> None:
        self.module = HandlerModule(plan, traced=traced)
        self.on_tuple = tuple_warning(plan.program)

    @cached_property
    def namespace(self) -> Namespace:
        from hybrid.python_engine.interpreter.namespace import Namespace  # pure rules do not pay for this

        return Namespace(self.module)

    def new_engine(self, trace: Tracer | None = None) -> PythonEngine:
        return PythonEngine(self if trace is None else PythonHandler(self.module.plan, traced=True), trace)


class PythonEngine:
    name = "python"
    quick_changes: type | None = None
    permission: ReadPermission | None = None
    tracked_for: object = None

    def __init__(self, handler: PythonHandler, trace: Tracer | None) -> None:
        self._handler = handler
        self._module = module = handler.module
        self.plan = module.plan
        self.limits = NO_LIMITS
        self._machine = Machine(self.plan, module.new_tables(), module.key_functions, self._call_function)
        self._machine.trace = partial(self._report, trace) if trace else None
        self._machine.direct_wake = wake_directly if self._machine.has_direct_firings else None
        self._unnamed = count(1)
        self._tracker = Tracker(self._machine, [])
        self._paused: weakref.ref[Answers] | None = None  # the answers of which the store shows one

    def add(self, name: str, /, *args: Value, by: Labels = None) -> None:
        post = self._module.posts.get((name, len(args))) if isinstance(name, str) else None
        if post is None:
            raise unknown_constraint_error(self.plan, name, len(args))
        collecting_rarely(self._transact, post_input, by, (post, tuple(map(self._import, args))))

    def equal(self, left: Value, right: Value, /, by: Labels = None) -> None:
        self._transact(post_equation, by, (self._import(left), self._import(right)))

    def delete(self, *labels: Labels) -> None:
        if len(labels) == 1 and pop_newest(self._machine, labels[0]):
            return
        values = label_list(labels)
        try:
            self._transact(delete_labels, values, None)
        except Exception as error:
            if self._machine.conflict is None or self._machine.call or isinstance(error, MemoryError):
                raise
            self._delete_despite(error, values)

    def is_consistent(self) -> bool:
        s = self._machine
        return (self._ready() if s.unfinished or s.chore else s).conflict is None

    def explanation(self) -> frozenset[Hashable]:
        conflict = self._with_records().conflict
        return frozenset() if conflict is None else labels_behind(conflict)

    def is_bound(self, variable: Var, /) -> bool:
        if self._machine.unfinished or self._machine.chore:
            self._ready()
        term = self._import(variable)
        return type(term) is not Cell or type(term.val) is not Cell

    def value(self, term: Value, /) -> Value:
        self._ready()
        return self._export(self._import(term))

    def assign(self, variable: Var, value: Value, by: Labels, /) -> bool:
        self._transact(post_equation, by, (self._import(variable), self._import(value)))
        return self._machine.conflict is None

    retract = delete

    def peek(self, variable: Var, /) -> Value:
        return self.value(variable) if self.is_bound(variable) else variable

    def labels(self) -> frozenset[Hashable]:
        return frozenset(labels_in_use(self._ready()))

    def constraints(self, most: int = -1, /, *kinds: int) -> list[Term]:
        tables = self._ready().tables
        found = sorted(all_live([tables[kind] for kind in kinds] or tables), key=by_id)
        return [*map(self._export_constraint, found if most < 0 else found[:most])]

    def sizes(self) -> tuple[int, int]:
        return len(all_live(self._ready().tables)), len(labels_in_use(self._machine))

    def find(self, kind: int, /, *args: Value) -> list[Term]:
        return [*map(self._export_constraint, self._find(kind, args))]

    def changes(self, kinds: bytes, /) -> tuple[list[Term], list[Term]]:
        return self._observer().changes(kinds, self._export_constraint)

    def new_variable(self, name: str | None, /) -> Var:
        return self._publish(fresh(self._ready()), name)

    def start(self) -> None:
        if self.plan.program.startup or self.plan.uses_prolog:
            self._start_prolog()

    def operators(self) -> Operators:
        session: Session | None = self._machine.session
        return session.goal_operators() if session else self.plan.program.operators

    def run(self, goal: Value, by: Labels, /) -> None:
        function, data = self._task_of(goal)
        collecting_rarely(self._transact, post_input, by, (function, (data,)))

    def answers(
        self, goal: Value, by: Labels, named: Mapping[str, Value], /, *, keep_failure: bool = False
    ) -> Answers:
        self._start_prolog()
        return self._each_answer(*self._task_of(goal), by, named, keep_failure)

    def suspended_goals(self) -> list[Term]:
        session = self._ready().session
        return [self._export(c.args[0]) for c in session.suspensions.live_members()] if session else []

    def derivation(self, question: Question, /, *subjects: Value) -> list[Node]:
        terms = [*map(self._import, subjects)]
        if question == Question.CONSTRAINT:
            terms[0] = self._find(subjects[0], subjects[1:])[0]
        return derive(self._with_records(), question, terms, self._publish)

    def begin_trial(self) -> int:
        s = self._ready_for_change()
        s.trial = s.pauses = s.pauses + 1
        return s.trial

    def delete_or_raise(self, *labels: Hashable) -> None:
        self._transact(delete_skipping, labels, ((), True))

    def end_trial(self, trial: int, keep: bool, /) -> None:
        s = self._machine
        s.trial = 0 if s.trial == trial else s.trial
        if s.pause == trial:
            end_trial(s, keep)

    def pause(self) -> int:
        return self._machine.pause

    def inputs(self, *labels: Hashable) -> list[Input]:
        see_through(self._ready_for_change(), commit)
        return self._inputs().under(labels)

    def await_values(self, awaits: bool, /) -> None:
        self._machine.deleted_at = AWAITS_ALL if awaits else self._machine.serial

    def track(self, *variables: Var) -> list[int]:
        self._tracker = Tracker(self._machine, [self._import(variable) for variable in variables])
        return self._tracker.already_bound()

    def newly_bound(self, first_rank: int, /) -> list[int]:
        self._with_records()
        return self._tracker.newly_bound(first_rank)

    def reasons(self, place: int, /) -> tuple[list[int], list[Hashable]]:
        self._with_records()
        return self._tracker.reasons(place)

    def defer(self, chore: Callable[[], None], /) -> Callable[[], None] | None:
        earlier, self._machine.chore = self._machine.chore, chore
        return earlier

    def firings(self) -> int:
        return self._machine.firings

    def set_limits(self, limits: Limits, /) -> None:
        self.limits = self._machine.limits = limits
        self._machine.limited = limits != NO_LIMITS

    def _delete_despite(self, error: Exception, labels: list[Hashable]) -> None:
        from hybrid.store.waiting import delete_despite

        inputs = cache(self._inputs().waiting)

        def delete(skips: bytes, keep: bool) -> None:
            self._transact(delete_skipping, labels, ({*compress(inputs(), skips)}, keep))

        delete_despite(error, self.plan, lambda: [*inputs().values()], delete)

    def _inputs(self) -> Inputs:
        return Inputs(self._machine, self._module, partial(as_posted, publish=self._publish))

    def _observer(self) -> Observer:
        s = self._ready()
        observer: Observer = s.observer or Observer(s)
        s.observer = observer
        return observer

    def _find(self, kind: int, args: Sequence[Value]) -> list[Constraint]:
        wanted = {at: self._import(arg) for at, arg in enumerate(args) if arg is not ...}
        table = self._ready().tables[kind]
        if not wanted:
            return table.live_members()
        return self._observer().find(table, wanted, self._export_constraint)

    def _ready_for_change(self) -> Machine:
        if self._ready().call:
            self._meet_open_call()
        return self._machine

    def _ready(self) -> Machine:
        """The machine, once it has done what earlier calls had to leave. A search's calls test that first."""
        s = self._machine
        if s.unfinished:
            finish_and_free(s)
        if (chore := s.chore) and (not s.call or s.keep):
            s.chore = None
            try:
                chore()
            except (MemoryError, KeyboardInterrupt):
                s.chore = chore
                raise
        return s

    def _with_records(self) -> Machine:
        make_deferred_records(self._ready())
        return self._machine

    def _transact(self, call: Callable[..., None], labels: object, argument: object) -> None:
        """Makes one of the calls in transactions.py, and takes it back if it raises."""
        s = self._machine
        if s.unfinished or s.chore:
            self._ready()
        if s.call:
            if call is post_input or call is post_equation:
                label_list((labels,))  # a call that is refused must not end the answers
            self._meet_open_call()
        try:
            call(s, labels, argument)
        except BaseException as error:
            if s.call and not s.unfinished:
                s.unfinished = roll_back  # before anything that could raise
            self._give_up(error)

    def _give_up(self, error: BaseException) -> NoReturn:
        """Takes back the open call, and passes its error on."""
        s = self._machine
        if memory_error := as_memory_error(error):
            finish_and_free(s)
            raise memory_error
        if isinstance(error, HybridError):  # it comes between two changes
            see_through(s, roll_back)
        else:
            finish(s)
        self._module.reraise(error, s.position)

    def _each_answer(
        self, function: TaskFunction, data: Value, by: Labels, named: Mapping[str, Value], keep_failure: bool
    ) -> Answers:
        s = self._machine

        def generate() -> Answers:
            label_list((by,))  # refuses a bad label, also where there is no answer
            if self._ready_for_change().conflict is not None:
                return
            try:
                cause = open_input(s, by)
                if not keep_failure:
                    push_choice_point(s, _NO_MORE_ANSWERS)
                collecting_rarely(work, s, (function, None, cause, data))
                if s.conflict is not None:
                    close_input(s, cause)
                    return
                while s.conflict is None and (keep_failure or s.choice_points):
                    answer = {name: self.value(variable) for name, variable in named.items()}
                    self._paused, s.pause, s.pauses = itself, s.pauses + 1, s.pauses + 1
                    try:
                        yield answer
                    except GeneratorExit:
                        close_input(s, cause)
                        return
                    finally:
                        self._paused, s.pause = None, 0
                    if not s.choice_points:
                        break
                    collecting_rarely(work, s, BACKTRACK)
                see_through(s, roll_back)
            except BaseException as error:
                if s.call and not s.unfinished:
                    s.unfinished = roll_back
                self._give_up(error)

        answers = generate()
        itself = weakref.ref(answers)
        return answers

    def _meet_open_call(self) -> None:
        """One that only shows an answer, or is on trial, ends there and is kept."""
        if self._machine.keep:
            end_trial(self._machine, keep=True)
            self._ready()
            return
        answers = self._paused and self._paused()
        if not answers:
            raise reentry_error()
        answers.close()

    def _task_of(self, goal: Value) -> tuple[TaskFunction, Value]:
        goal = self._import(goal)
        inputs = plain_inputs(self._module, goal)
        if inputs is not None:
            return post_inputs, inputs
        self._start_prolog()
        return post_goal, goal

    def _start_prolog(self) -> None:
        """Sets up the interpreter and runs the handler's directives, unless that is done."""
        from hybrid.python_engine.interpreter.session import PythonSession

        s = self._machine
        if s.session is None:
            s.direct_wake = None
            s.session = PythonSession(s, self._handler.namespace)
            if self.permission:
                s.session.input.permission = self.permission
            for directive in self.plan.program.startup:
                obey(directive, self._answers_of_directive)

    def _answers_of_directive(self, goal: Value) -> Answers:
        return self._each_answer(post_goal, self._machine.session.copy(goal), None, {}, keep_failure=False)

    def _import(self, term: Value) -> Value:
        is_ready = term.owner is self._machine if type(term) is Cell else type(term) in EXACT
        return term if is_ready else import_term(term, self._owns, self._handler.on_tuple)

    def _owns(self, variable: Var) -> bool:
        return type(variable) is Cell and variable.owner is self._machine

    def _export(self, term: Value) -> Value:
        term = deref(term)
        if type(term) in EXACT:
            return FALSE if term == "false" else term
        return export_term(term, deref, lambda root: self._publish(root.eldest or root))

    def _export_constraint(self, c: Constraint) -> Term:
        return Term(c.table.kind.name, *map(self._export, c.args))

    def _publish(self, cell: Cell, name: str | None = None) -> Var:
        """Lets users hold the variable."""
        if not hasattr(cell, "owner"):
            cell.name = f"_G{next(self._unnamed)}" if name is None else name
            cell.owner = self._machine
        return cell

    def _call_function(
        self, function: Callable[..., object], args: tuple[Value, ...], for_value: bool
    ) -> Value:
        result = function(*map(self._export, args))
        return self._import(result) if for_value else bool(result)

    def _report(self, trace: Tracer, rule: RulePlan, arguments: tuple[tuple[Value, ...], ...]) -> None:
        heads = zip(rule.source.heads, arguments, strict=True)
        trace(rule.source, [Term(head.name, *map(self._export, args)) for head, args in heads])
