"""What the names in a handler's goals mean. It holds no state, so all of a handler's stores share it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

from hybrid.builtins.registry import BUILTINS
from hybrid.compiler.plan import PrologUse
from hybrid.errors import EngineUnavailableError
from hybrid.language import program
from hybrid.language.cells import Cell
from hybrid.language.inspection import deref, resolve
from hybrid.language.prolog_errors import (
    instantiation_error,
    resource_error,
    thrown,
    type_error,
    unknown_procedure_error,
)
from hybrid.language.rules import indicator_of
from hybrid.language.terms import (
    PYTHON_TEST,
    PYTHON_VALUE,
    Function,
    Term,
    Value,
    Var,
    conjuncts,
    is_compound,
)
from hybrid.language.writer import write_indicator
from hybrid.python_engine.firing import rest_on
from hybrid.python_engine.interpreter import vocabulary
from hybrid.python_engine.interpreter.compiler import CONSTRUCTS, GoalCompiler, Lookup
from hybrid.python_engine.interpreter.guards import SEARCHES, Guard, guard, unless_absent
from hybrid.python_engine.interpreter.predicates import Clause, Predicate
from hybrid.python_engine.interpreter.procedures import (
    Indicator,
    Procedure,
    as_procedure,
    differ,
    read,
    solve,
)
from hybrid.python_engine.interpreter.queries import suspend
from hybrid.python_engine.interpreter.store_reading import STORE_READERS
from hybrid.python_engine.interpreter.templates import Literal, Template
from hybrid.python_engine.module import HandlerModule
from hybrid.python_engine.records import Cause, Claim
from hybrid.python_engine.state import Machine, Task, TaskFunction
from hybrid.python_engine.unification import fail

_LITERAL = Literal()


class Namespace:
    def __init__(self, module: HandlerModule) -> None:
        self.module = module
        self._program = module.plan.program
        self.constraints = module.posts
        self.for_user: Lookup = cache(self._for_user)
        self.for_library: Lookup = cache(self._for_library)
        self._written = vocabulary.by_predicate(self._program.clauses)
        self.static = {
            indicator: _predicate(clauses, self.for_user, located=True)
            for indicator, clauses in self._written.items()
            if indicator not in self._program.dynamic and indicator not in vocabulary.PROTECTED
        }
        self.goals = [self._compile(use) for use in module.plan.prolog_uses]

    def initial_dynamic(self) -> dict[Indicator, Predicate]:
        return {
            indicator: _predicate(self._written.get(indicator, []), self.for_user, located=True)
            for indicator in self._program.dynamic
        }

    def is_static(self, indicator: Indicator) -> bool:
        fixed = self.static, self.constraints, vocabulary.PROTECTED, vocabulary.PRIMITIVES
        return any(indicator in each for each in fixed)

    def _compile(self, use: PrologUse) -> Callable[..., Value]:
        variables = [*use.inputs, *(use.outputs or ())]
        template = Template(variables)
        goal = GoalCompiler(self.for_user, template, use.position).compile(use.goal)
        constants = template.initial[len(variables) :]
        if use.outputs is not None:
            holds = guard(goal, constants, len(use.outputs), locks=self._program.locks_guards)
            return self._with_membership_test(holds, conjuncts(use.goal)[0], list(use.inputs))
        return lambda s, k, f, inputs: (goal, k, f, [*inputs, *constants], len(s.choice_points))

    def _with_membership_test(self, holds: Guard, first: Value, inputs: list[Var]) -> Guard:
        search = indicator_of(first)
        if (
            search not in SEARCHES
            or self.is_static(search)
            or not all(map(inputs.__contains__, first.args[:2]))
        ):
            return holds
        return unless_absent(holds, search, *map(inputs.index, first.args[:2]))

    def _for_user(self, indicator: Indicator) -> Procedure | None:
        if indicator in self.constraints:
            return partial(_post, self.constraints[indicator], indicator)
        if indicator in self.static:
            return self.static[indicator].call
        if indicator in vocabulary.PRIMITIVES or indicator in vocabulary.PROTECTED:
            return self.for_library(indicator)
        return partial(self._call_dynamic, indicator)

    def _call_dynamic(self, indicator: Indicator, s: Machine, k: Task, f: Cause, args: Value) -> Task:
        predicate = s.session.dynamic.get(indicator)
        procedure = predicate.call if predicate else self.for_library(indicator)
        assert procedure
        return procedure(s, k, f, args)

    def _for_library(self, indicator: Indicator) -> Procedure | None:
        if indicator in CONSTRUCTS:
            return None
        if indicator in vocabulary.CALLS:
            return self.call
        if procedure := _PRIMITIVES.get(indicator):
            return procedure
        if indicator in BUILTINS:
            return as_procedure(indicator, self.call_in_library)
        if indicator[0] in (PYTHON_TEST, PYTHON_VALUE) and indicator[1]:
            return partial(_call_python, indicator[0] == PYTHON_VALUE)
        if clauses := vocabulary.library().get(indicator):
            return _predicate(clauses, self.for_library, located=False).call
        return partial(self._refuse, indicator)

    def _refuse(self, indicator: Indicator, s: Machine, *_call: object) -> Task:
        if reason := vocabulary.why_unsupported(indicator):  # a catch/3 must not hide this
            raise EngineUnavailableError(f"{s.position}: {reason}" if s.position else reason)
        raise unknown_procedure_error(Term("/", *indicator), vocabulary.why_unknown(indicator, self._program))

    def call(self, s: Machine, k: Task, f: Cause, args: tuple[Value, ...]) -> Task:
        """Prolog's call/N."""
        name, args = _goal_parts(s, f, args[0], args[1:])
        if procedure := self.for_user((name, len(args))):
            return _enter, k, f, procedure, args
        return _begin(s, k, f, GoalCompiler(self.for_user, _LITERAL), Term(name, *args) if args else name)

    def call_in_library(self, s: Machine, k: Task, f: Cause, goal: Value) -> Task:
        return _begin(s, k, f, GoalCompiler(self.for_library, _LITERAL, inner_lookup=self.for_user), goal)


def _predicate(clauses: list[program.Clause], lookup: Lookup, *, located: bool) -> Predicate:
    predicate = Predicate()
    for clause in clauses:
        args = clause.head.args if type(clause.head) is Term else ()
        predicate.add(Clause(args, clause.body, lookup, clause.position if located else None))
    return predicate


def _goal_parts(s: Machine, f: Cause, goal: Value, more: tuple[Value, ...]) -> tuple[str, tuple[Value, ...]]:
    followed = [goal]
    while is_compound(goal := deref(followed[-1]), ":", 2):
        followed.append(goal.args[1])
    if type(goal) is Cell:
        raise instantiation_error()
    if s.recording:
        claims: list[Claim] = [(term, None) for term in followed]
        rest_on(s, f, claims)
    if type(goal) not in (str, Term):
        raise type_error("callable", resolve(goal))
    return (goal, more) if type(goal) is str else (goal.name, goal.args + more)


def _enter(s: Machine, task: Task) -> Task:
    _, k, f, procedure, args = task
    return procedure(s, k, f, args)


def _begin(s: Machine, k: Task, f: Cause, compiler: GoalCompiler, goal: Value) -> Task:
    try:
        compiled = compiler.compile(goal)
    except RecursionError:
        raise resource_error("the goal is nested too deeply") from None
    rest_on(s, f, compiler.claims)
    return compiled, k, f, None, len(s.choice_points)


def _post(post: TaskFunction, indicator: Indicator, s: Machine, k: Task, f: Cause, args: Value) -> Task:
    if s.guarding is not None:
        cause = f"the constraint {write_indicator(*indicator)} is called from a guard, which may only test"
        raise EngineUnavailableError(f"{s.position}: {cause}; {vocabulary.TRY_PROLOG}")
    return post, k, f, *args


def _throw(s: Machine, k: Task, f: Cause, args: tuple[Value, ...]) -> Task:
    read(s, f, *args)
    raise instantiation_error() if type(deref(args[0])) is Cell else thrown(s.session.copy(args[0]))


def _call_python(for_value: bool, s: Machine, k: Task, f: Cause, args: tuple[Value, ...]) -> Task:
    function, inputs = deref(args[0]), args[1 : -1 if for_value else None]
    if type(function) is not Function:
        raise type_error("python_function", resolve(function))
    read(s, f, *inputs)
    result = s.call_function(function.call, inputs, for_value)
    if for_value:
        return solve(s, k, f, [(args[-1], result)])
    return k if result else fail(s, f, k)


_PRIMITIVES: dict[Indicator, Procedure] = {
    ("=", 2): lambda s, k, f, args: solve(s, k, f, [(args[0], args[1])]),
    ("\\=", 2): differ,
    ("$suspend", 1): suspend,
    ("throw", 1): _throw,
    **STORE_READERS,
}
