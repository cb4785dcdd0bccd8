"""Which variables of the heads a guard may bind, and when it would. See plan.BindingGuard.

SWI-Prolog locks a head's variables while a guard runs, except those that it takes to be ground: the ones in
an argument declared `+`. With `check_guard_bindings` off it locks none.
"""

from __future__ import annotations

from collections.abc import Collection, Container
from functools import cache

from hybrid.compiler import plan
from hybrid.compiler.scope import Scope
from hybrid.language.argument_modes import is_ground_mode
from hybrid.language.program import Program, Rule
from hybrid.language.terms import Term, Value, Var, conjunction, make_list, variables_of
from hybrid.language.transform import substitute

_ALWAYS = plan.AllOf(())


class Modes:
    def __init__(self, program: Program) -> None:
        self._locks = program.locks_guards
        self._modes = {(each.name, each.arity): each.annotations for each in program.constraints}
        for name, declared in program.options:
            if name == "mode" and type(declared) is Term:
                self._modes[declared.name, len(declared.args)] = declared.args

    def bindable(self, rule: Rule) -> set[Var]:
        if not self._locks:
            return set(variables_of(*(arg for head in rule.heads for arg in head.args)))
        return {
            variable
            for head in rule.heads
            for arg, mode in zip(head.args, self._modes[head.name, len(head.args)], strict=False)
            if is_ground_mode(mode)
            for variable in variables_of(arg)
        }


def _might_bind(test: plan.Test) -> plan.Test:
    """For a match that has failed: whether unification might have made it hold."""
    if isinstance(test, plan.IsConstant | plan.HasFunctor):
        return plan.TypeTest("var", test.term)
    assert isinstance(test, plan.Identical)
    inside = plan.AllOf((plan.TypeTest("compound", test.left), plan.Unifiable(*test)))
    sides = (each for each in test if not isinstance(each, plan.Build | plan.Constant))
    return plan.AnyOf((*(plan.TypeTest("var", each) for each in sides), inside))


def as_unification(step: plan.Step) -> plan.Step:
    return plan.UnlessBinding(step.test, _might_bind(step.test)) if isinstance(step, plan.Require) else step


def unless_unbound(variables: Collection[Var], scope: Scope) -> list[plan.Step]:
    """Comes before Prolog. Storing a constraint marks its ground terms, so this does not walk them again."""
    values = [scope.value(each) for each in variables if each in scope.bindable and each not in scope.numbers]
    tests = [plan.AnyOf((plan.TypeTest(plan.HAS_NO_VARIABLE, x), plan.TypeTest("ground", x))) for x in values]
    return [plan.UnlessBinding(plan.AllOf(tuple(tests)), _ALWAYS)] if tests else []


def unless_heads_bind(alternatives: plan.Test, scope: Scope) -> list[plan.Step]:
    """Comes before the clauses of an inlined helper, whose heads have become tests of identity."""
    bindable = {scope.names.of(each) for each in scope.bindable if each in scope.defined}
    tests = dict.fromkeys(
        plan.TypeTest("nonvar", each.term)
        if isinstance(each, plan.IsConstant)
        else plan.AnyOf((plan.Not(_might_bind(each)), each))
        for each in plan.nodes(alternatives)
        if isinstance(each, plan.IsConstant | plan.Identical) and _mentions(each, bindable)
    )
    return [plan.UnlessBinding(plan.AllOf(tuple(tests)), _ALWAYS)] if tests else []


def _mentions(test: plan.Test, names: Container[str]) -> bool:
    return any(isinstance(each, plan.Local) and each.name in names for each in plan.nodes(test))


def binding_goal(
    guard: Value, inputs: list[Var], bindable: Container[Var], result: Var, locks: bool
) -> Value:
    """The guard, and then `Result = bindings(Variables, Values, Inputs...)`: the equation that it asks for.

    The engines lock all that is older than the guard, so it runs on copies of the variables that it may bind.
    """
    variables, values = Var("Variables"), Var("Values")
    found = Term("=", result, Term("bindings", variables, values, *inputs))
    if not locks:
        start = Term("term_variables", make_list(inputs), variables)
        return conjunction([start, guard, Term("$values", variables, values), found])
    free = make_list(each for each in inputs if each in bindable)
    locked = make_list(each for each in inputs if each not in bindable)
    renamed = cache(lambda each: Var(each.name) if each in bindable else each)
    start = Term("$unlocked", free, locked, variables, values, substitute(free, renamed))
    return conjunction([start, substitute(guard, renamed), found])
