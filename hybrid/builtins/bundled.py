"""A library that is written in CHR and comes with the package. So far there is one, library(clpfd).

It is added to a handler that imports it, after the handler's own modules are linked. Its exports get their
names as any module's do. All its other names become `'clpfd:name'`, and its constraints are private.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import TypeVar

from hybrid.language import meta_predicates as meta
from hybrid.language.loader import load_program
from hybrid.language.modules import CLPFD, Indicator, Modules, Predicate
from hybrid.language.program import Clause, Declaration, Program, Rule
from hybrid.language.resolver import LIBRARY_PREFIX, Meaning, Resolver, Scope
from hybrid.language.terms import Term

_Item = TypeVar("_Item", Declaration, Rule, Clause)
_SCOPE = Scope(CLPFD, CLPFD)


@cache
def library() -> Program:
    return load_program(os.path.join(os.path.dirname(__file__), CLPFD, f"{CLPFD}.pl"))


def with_exports(modules: Modules) -> Modules:
    """The handler's modules, and the library as one that has nothing but its exports."""
    exports = library().exports
    imported = {
        own: source
        for own, source in modules.from_library.items()
        if source.module == CLPFD and source.indicator in exports
    }
    # `imports` leads what was imported `as` another name to `system`. Otherwise an entry there stands.
    imported |= {
        own: source
        for own, source in modules.imports.items()
        if own not in imported or source.module != "system"
    }
    definers = {each: [*owners] for each, owners in modules.definers.items()}
    modules = replace(modules, definers=definers, imports=imported, bundled=(CLPFD,))
    for each in exports:
        modules.define(Predicate(CLPFD, *each))
    return modules


def with_library(linked: Program, flat: Mapping[Predicate, str]) -> Program:
    """`flat` has the name of each export and of each predicate of the handler."""
    taken = {each.indicator for each, name in flat.items() if each.module != CLPFD and name == each.name}
    plain = {each.indicator for each, name in flat.items() if each.module == CLPFD and name == each.name}
    part = _renamed(frozenset(plain), frozenset(taken & _called()))
    return replace(
        linked,
        constraints=(*part.constraints, *linked.constraints),  # so that it propagates before a rule looks
        rules=(*part.rules, *linked.rules),
        clauses=(*linked.clauses, *part.clauses),
    )


def is_called(indicator: Indicator, program: Program) -> bool:
    """Whether the handler has the library, and that relies on this predicate of Prolog's."""
    return bool(program.modules.bundled) and indicator in _called()


@cache
def _called() -> frozenset[Indicator]:
    program = library()
    calls = {indicator for body, _ in program.bodies() for indicator, _ in meta.calls_in(body)}
    return frozenset(calls - program.modules.definers.keys())


class _Names(Resolver):
    """Nothing is left to run time, so the library must name its own goals where they can be seen."""

    def __init__(self, plain: frozenset[Indicator], hidden: frozenset[Indicator]) -> None:
        self._plain = plain
        self._hidden = hidden

    def meaning(self, predicate: Predicate, scope: Scope, kind: str = meta.PLAIN) -> Meaning:
        name, _ = indicator = predicate.indicator
        if indicator in library().modules.definers:
            return Meaning(name if indicator in self._plain else f"{CLPFD}:{name}", ())
        return Meaning(LIBRARY_PREFIX * (indicator in self._hidden) + name)


@lru_cache(maxsize=8)
def _renamed(plain: frozenset[Indicator], hidden: frozenset[Indicator]) -> Program:
    """The exports in `plain` keep their names. `hidden` are Prolog's, and the handler defines them too."""
    program, names = library(), _Names(plain, hidden)

    def flat(name: str, arity: int) -> str:
        return names.meaning(Predicate(CLPFD, name, arity), _SCOPE).name

    def changed(item: _Item, **fields: object) -> _Item:
        return replace(item, position=replace(item.position, in_library=True), **fields)  # type: ignore[arg-type]

    def rule_of(rule: Rule) -> Rule:
        heads = tuple(replace(each, name=flat(each.name, len(each.args))) for each in rule.heads)
        guard, body = names.goal(rule.guard, _SCOPE), names.goal(rule.body, _SCOPE)
        return changed(rule, heads=heads, guard=guard, body=body)

    def clause_of(clause: Clause) -> Clause:
        name = flat(*program.predicate_of(clause).indicator)
        head = Term(name, *clause.head.args) if type(clause.head) is Term else name
        return changed(clause, head=head, body=names.goal(clause.body, _SCOPE))

    return Program(
        program.file,
        tuple(changed(each, name=flat(each.name, each.arity)) for each in program.constraints),
        tuple(map(rule_of, program.rules)),
        tuple(map(clause_of, program.clauses)),
    )
