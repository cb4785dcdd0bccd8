"""The terms of a clause or a goal, as functions of an environment: a list with a slot for each variable."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Sequence
from operator import itemgetter
from typing import TypeAlias

from hybrid.builtins.registry import Equations
from hybrid.language.cells import Cell
from hybrid.language.inspection import same_atomic
from hybrid.language.terms import ATOMIC_TYPES, Term, Value, Var, variables_of
from hybrid.language.transform import compound_parts, transform
from hybrid.python_engine.state import Machine, fresh

Environment: TypeAlias = list[Value]
Builder: TypeAlias = Callable[[Environment], Value]
# Fills slots from a term without binding anything: what needs a binding is left as an equation.
Matcher: TypeAlias = Callable[[Machine, Value, Environment, Equations], bool]

DEEPEST = 24  # below this, terms are built without recursion, and unified instead of matched


class Literal:
    """For a goal that was made at run time: its terms stand for themselves."""

    def builder(self, term: Value, depth: int = 0) -> Builder:
        return lambda env: term

    def arguments(self, args: tuple[Value, ...], depth: int = 0) -> Builder:
        return lambda env: args


class Template(Literal):
    def __init__(self, variables: Iterable[Var] = ()) -> None:
        self.initial: Environment = []  # None for each variable; constants have slots too
        self.depth = 0  # how far the matchers look into a term
        self._slots: dict[Var, int] = {}
        self._unfilled: set[Var] = set()
        for variable in variables:
            self.slot(variable)

    def slot(self, term: Value) -> int:
        if not isinstance(term, Var):
            self.initial.append(term)
            return len(self.initial) - 1
        if term not in self._slots:
            self._slots[term] = len(self.initial)
            self.initial.append(None)
        self._unfilled.discard(term)
        return self._slots[term]

    def introduce(self, term: Value, but: Container[Var]) -> list[int]:
        """Gives slots to the variables that first appear in the term, and returns those of all `but` some."""
        slots = {each: self.slot(each) for each in variables_of(term) if self._is_new(each)}
        return [slot for each, slot in slots.items() if each not in but]

    def _is_new(self, variable: Var) -> bool:
        return variable not in self._slots or variable in self._unfilled

    def filler(self, pattern: Value, new: Iterable[Var]) -> tuple[Matcher, int]:
        """A matcher for a tuple of one term, which fills the slots of `new`, and how far it looks."""
        self._unfilled, self.depth = set(new), 0
        return self.matcher([pattern]), self.depth

    def builder(self, term: Value, depth: int = 0) -> Builder:
        if not _is_open(term):
            return itemgetter(self.slot(term))
        if depth > DEEPEST:
            return self._deep_builder(term)
        name, arguments = term.name, self.arguments(term.args, depth + 1)
        return lambda env: Term(name, *arguments(env))

    def arguments(self, args: tuple[Value, ...], depth: int = 0) -> Builder:
        if len(args) > 1 and not any(map(_is_open, args)):
            return itemgetter(*map(self.slot, args))
        builders = [self.builder(arg, depth) for arg in args]
        if len(builders) == 1:
            only = builders[0]
            return lambda env: (only(env),)
        return lambda env: tuple([build(env) for build in builders])

    def _deep_builder(self, term: Value) -> Builder:
        slots = self._slots

        def build(env: Environment) -> Value:
            def parts(node: Value) -> tuple[Callable[[list[Value]], Value] | None, Value]:
                if _is_open(node):
                    return compound_parts(node.name, node.args)
                return None, env[slots[node]] if isinstance(node, Var) else node

            return transform(term, parts)

        return build

    def matcher(self, patterns: Sequence[Value], depth: int = 1) -> Matcher:
        """For a tuple of terms."""
        firsts, later = [], []
        for at, pattern in enumerate(patterns):
            if isinstance(pattern, Var) and self._is_new(pattern):
                firsts.append((at, self.slot(pattern)))
            else:
                later.append(at)
        others = [(at, self._term_matcher(patterns[at], depth)) for at in later]

        def match(s: Machine, terms: Value, env: Environment, equations: Equations) -> bool:
            for at, slot in firsts:
                env[slot] = terms[at]
            for at, match_term in others:  # noqa: SIM110 (all() is slower)
                if not match_term(s, terms[at], env, equations):
                    return False
            return True

        return match

    def _term_matcher(self, pattern: Value, depth: int) -> Matcher:
        if type(pattern) in ATOMIC_TYPES:
            self.depth = max(self.depth, depth)
            return _atomic_matcher(pattern)
        new = [each for each in variables_of(pattern) if self._is_new(each)]
        inner = None
        if _is_open(pattern) and depth <= DEEPEST:
            self.depth = max(self.depth, depth)
            inner = self.matcher(pattern.args, depth + 1)
        equate = _equating_matcher([self.slot(each) for each in new], self.builder(pattern))
        return equate if inner is None else _compound_matcher(pattern, inner, equate)


def _is_open(term: Value) -> bool:
    return type(term) is Term and not term._ground


def _atomic_matcher(constant: Value) -> Matcher:
    def match(s: Machine, term: Value, env: Environment, equations: Equations) -> bool:
        value = term.val if type(term) is Cell else term
        if type(value) is Cell:
            equations.append((term, constant))
            return True
        return value is constant or same_atomic(value, constant)

    return match


def _equating_matcher(new: list[int], build: Builder) -> Matcher:
    def match(s: Machine, term: Value, env: Environment, equations: Equations) -> bool:
        for slot in new:
            env[slot] = fresh(s)
        equations.append((term, build(env)))
        return True

    return match


def _compound_matcher(pattern: Term, inner: Matcher, equate: Matcher) -> Matcher:
    name, arity = pattern.name, len(pattern.args)

    def match(s: Machine, term: Value, env: Environment, equations: Equations) -> bool:
        value = term.val if type(term) is Cell else term
        if type(value) is Term:
            return value.name == name and len(value.args) == arity and inner(s, value.args, env, equations)
        return type(value) is Cell and equate(s, term, env, equations)

    return match
