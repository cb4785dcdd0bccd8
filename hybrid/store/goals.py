"""Makes a user's goal ready for a store."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Mapping
from itertools import islice

from hybrid.errors import HybridWarning, UsageError
from hybrid.language.argument_types import type_complaints
from hybrid.language.functional_notation import expand_functions
from hybrid.language.program import Program
from hybrid.language.reader import read_sentence, without_prompt
from hybrid.language.resolver import Scope
from hybrid.language.rules import indicator_of, is_rule
from hybrid.language.terms import Term, Value, Var, conjuncts, variables_of
from hybrid.language.transform import substitute

_NOT_GOALS: dict[tuple[str, int] | None, str] = {
    (":-", 2): "a clause",
    ("=>", 2): "a clause",
    ("-->", 2): "a grammar rule",
    (":-", 1): "a directive",
    ("chr_constraint", 1): "a declaration",
    ("chr_type", 1): "a declaration",
}


def read_goal(
    goal: str | Term, program: Program, given: Mapping[str, Value], new_variable: Callable[[str | None], Var]
) -> tuple[Value, dict[str, Value]]:
    """The goal over a store's variables, and what each name in it stands for."""
    if isinstance(goal, Term):
        return _resolved(goal if goal.args else goal.name, program, new_variable), {}
    if not isinstance(goal, str):
        raise UsageError(f"a goal is Prolog text or a Term, not a {type(goal).__name__}")
    sentence = read_sentence(without_prompt(goal), program.operators, program.double_quotes)
    _refuse_source_text(sentence.term, program)
    variables = dict(sentence.variables)
    term = expand_functions(sentence, sentence.term, program.modules, program.own_module)
    for complaint in islice(type_complaints(term, program), 1):
        warnings.warn(complaint, HybridWarning, stacklevel=3)
    named = {name: given[name] if name in given else new_variable(name) for name in variables}
    meanings = {variable: named[name] for name, variable in variables.items()}
    for unnamed in variables_of(term):
        if unnamed not in meanings:
            meanings[unnamed] = new_variable(None)
    term = substitute(term, meanings.__getitem__)
    return _resolved(term, program, new_variable), named


def _resolved(goal: Value, program: Program, new_variable: Callable[[str | None], Var]) -> Value:
    """The goal as the handler's own module means it. Passing on a meta-argument may take a variable more."""
    if program.resolver is None:
        return goal
    resolved = program.resolver.goal(goal, Scope(program.own_module, program.own_module))
    added = {each: new_variable(None) for each in {*variables_of(resolved)} - {*variables_of(goal)}}
    return substitute(resolved, lambda each: added.get(each, each)) if added else resolved


def _refuse_source_text(term: Value, program: Program) -> None:
    """Or it would be called, and the error would be about `<=>/2` or `:-/2`."""
    indicator = indicator_of(term)
    what = "a rule" if is_rule(term) else _NOT_GOALS.get(indicator)
    if what is None or indicator in program.defined():
        return
    advice = "; to add one while it runs, call `assertz((Head :- Body))`" if indicator == (":-", 2) else ""
    raise UsageError(f"this is {what}, not a goal: it belongs in the handler, {program.file}{advice}")


def inputs_of(goal: Value) -> list[Value]:
    return [each for each in conjuncts(goal) if each != "true"]


def first_prolog_goal(goal: Value, constraints: Collection[tuple[str, int]]) -> Value | None:
    """The first part of the goal that is neither a constraint nor an equation."""
    for each in inputs_of(goal):
        if indicator_of(each) not in constraints and indicator_of(each) != ("=", 2):
            return each
    return None
