"""A handler as it was written: declarations, rules and helper clauses. Every engine starts from this."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from hybrid.language.meta_predicates import names_module
from hybrid.language.modules import CLPFD, USER, Indicator, Modules, Predicate
from hybrid.language.operators import CHR_OPERATORS, SYSTEM_OPERATORS, Operator, Operators
from hybrid.language.resolver import Resolver
from hybrid.language.terms import Term, Value, is_compound


@dataclass(frozen=True)
class Position:
    file: str
    line: int
    column: int = 1
    in_library: bool = False  # in one of ours, which users are not shown; see builtins/bundled.py

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


def place_of(position: Position | None) -> str | None:
    """For an error message."""
    return None if position is None or position.in_library else str(position)


@dataclass(frozen=True)
class Declaration:
    """A constraint's name and arity."""

    name: str
    arity: int
    position: Position
    annotations: tuple[Value, ...] = ()  # each argument's mode and type, such as `+int`, if declared
    comments: tuple[str, ...] = ()  # those before, inside and right after it, with their `%` or `/* */`
    module: str | None = None  # None is the handler's own, here and below


@dataclass(frozen=True)
class Head:
    name: str
    args: tuple[Value, ...]
    removed: bool
    passive: bool = False
    identifier: Value = None  # the variable after `#`, by which pragmas name it


@dataclass(frozen=True)
class Rule:
    """Heads are in source order, so kept ones come first. A missing guard is `true`."""

    name: str | None
    heads: tuple[Head, ...]
    guard: Value
    body: Value
    position: Position
    text: str  # the rule in Prolog syntax, for traces, explanations and generated code
    comments: tuple[str, ...] = ()
    pragmas: tuple[Value, ...] = ()  # all but `passive`, which the heads carry
    module: str | None = None


@dataclass(frozen=True)
class Clause:
    """A helper clause. A fact has the body `true`."""

    head: Value
    body: Value
    position: Position
    comments: tuple[str, ...] = ()
    module: str | None = None  # in which the body runs
    head_module: str | None = None  # the head's, which differs in `other:Head :- Body`


@dataclass(frozen=True)
class Directive:
    """A `:- Goal` as written, other than a declaration of constraints."""

    goal: Value
    position: Position
    comments: tuple[str, ...] = ()
    module: str | None = None
    context: Value = None  # a goal to run first, for prolog_load_context/2

    @property
    def in_context(self) -> Value:
        return Term(",", self.context, self.goal) if self.context else self.goal


@dataclass(frozen=True)
class Program:
    file: str
    constraints: tuple[Declaration, ...]
    rules: tuple[Rule, ...]
    clauses: tuple[Clause, ...] = field(default=())
    module: str | None = None
    exports: tuple[tuple[str, int], ...] = ()
    operators: Operators = CHR_OPERATORS  # as they stand at the end of the file, for goals and answers
    double_quotes: str = "string"  # likewise
    directives: tuple[Directive, ...] = ()  # all of them, in order; the next four fields are drawn from these
    libraries: tuple[tuple[str, Position], ...] = ()
    options: tuple[tuple[Value, Value], ...] = ()  # from chr_option
    dynamic: tuple[tuple[str, int], ...] = ()
    startup: tuple[Directive, ...] = ()  # goals left to run: plain directives, then initialization goals
    sources: tuple[tuple[str, str], ...] = ()  # name and text of this file, then of each local file it loads
    closing_comments: tuple[str, ...] = ()
    exported_operators: tuple[Operator, ...] = ()
    loaded_at: tuple[tuple[str, Position], ...] = ()  # each local file, and the directive that first loads it
    computed_loads: tuple[Directive, ...] = ()  # directives that worked out a file, with it as the goal
    missing_files: tuple[Value, ...] = ()  # those that such a directive asked for in vain
    modules: Modules = field(default_factory=Modules)
    resolver: Resolver | None = None  # for goals, once the modules are linked into one namespace

    @property
    def own_module(self) -> str:
        """The one in which a user's goals run."""
        return self.module or USER

    def predicate_of(self, item: Declaration | Clause) -> Predicate:
        if isinstance(item, Declaration):
            return Predicate(item.module or self.own_module, item.name, item.arity)
        name, arity = (item.head.name, len(item.head.args)) if type(item.head) is Term else (item.head, 0)
        return Predicate(item.head_module or self.own_module, name, arity)

    def bodies(self) -> Iterator[tuple[Value, Position]]:
        """All that can run: guards, the bodies of rules and clauses, and the goals that start a store."""
        yield from ((each, rule.position) for rule in self.rules for each in (rule.guard, rule.body))
        yield from ((clause.body, clause.position) for clause in self.clauses if clause.body != "true")
        yield from ((directive.goal, directive.position) for directive in self.startup)

    def defined(self) -> set[Indicator]:
        """Its constraints and its predicates, dynamic ones too."""
        items: Iterable[Declaration | Clause] = (*self.constraints, *self.clauses)
        return {*self.dynamic, *(self.predicate_of(each).indicator for each in items)}

    def unwrapped(self, fact: Value) -> Value:
        """A library gets each of the user's constraints as `holds(Goal)`."""
        is_held = any(is_compound(fact, f"{each}:holds", 1) for each in self.modules.bundled)
        return fact.args[0] if is_held else fact

    def is_private(self, name: str) -> bool:
        """Whether a name of the linked program is one that a library keeps to itself."""
        module, colon, _ = name.partition(":")
        return bool(colon) and module in self.modules.bundled

    @property
    def constraints_with_clauses(self) -> set[Predicate]:
        constraints = set(map(self.predicate_of, self.constraints))
        names = {each.name for each in constraints}
        named = (each for each in self.clauses if getattr(each.head, "name", each.head) in names)
        return constraints.intersection(map(self.predicate_of, named))

    @property
    def has_several_modules(self) -> bool:
        defining = (each.module for each in self.modules.predicates())
        return len({self.own_module, *self.modules.exports, *defining}) > 1

    @property
    def uses_clpfd(self) -> bool:
        """Not if it only imports transpose/2 from there, which needs no solver."""
        if CLPFD not in dict(self.libraries) or CLPFD in self.modules.exports:
            return False
        imported = {each.name for each in self.modules.from_library.values() if each.module == CLPFD}
        return imported != {"transpose"} or any(f"{CLPFD}:" in text for _, text in self.sources)

    @property
    def private_kinds(self) -> int:
        """How many of the constraints are a library's. They are declared first."""
        return sum(each.position.in_library for each in self.constraints) if self.modules.bundled else 0

    @property
    def names_modules(self) -> bool:
        """Whether a goal has `Module:` in it, or is to be given that."""
        bodies = (body for body, _ in self.bodies())
        has_alias = any(own.name != source.name for own, source in self.modules.imports.items())
        return bool(self.modules.meta_arguments or has_alias) or any(map(names_module, bodies))

    @property
    def shared_operators(self) -> Operators:
        """Those that write/1 knows. A module keeps the others to itself, CHR's included."""
        return self.operators if self.module is None else SYSTEM_OPERATORS.extended(self.exported_operators)

    @property
    def locks_guards(self) -> bool:
        """Whether, in a guard, a unification fails if it would bind a variable of the heads."""
        return ("check_guard_bindings", "off") not in self.options
