"""A handler as one sequence of entries, in the order of its source, with the files it loads merged in."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Final, TypeAlias

from hybrid.embedded.notation import Role, argument_roles
from hybrid.embedded.prolog_layout import head_term
from hybrid.embedded.python_calls import python_functions, python_values
from hybrid.errors import HybridError
from hybrid.language.declarations import listed, unqualified
from hybrid.language.files import find_file
from hybrid.language.program import Clause, Declaration, Directive, Program, Rule
from hybrid.language.rules import indicator_of
from hybrid.language.terms import CONS, Term, Value, conjunction, conjuncts, is_compound, make_list
from hybrid.language.writer import write_indicator, write_term

Item: TypeAlias = Declaration | Rule | Clause | Directive

_LOADING: Final = ("use_module", "ensure_loaded", "consult", "include", "reexport", "autoload", CONS)
# The first two are entries of their own. The output has its own encoding. The rest are obsolete.
_DROPPED: Final = {(name, 1) for name in ("chr_constraint", "constraints", "encoding", "handler", "rules")}


class PortError(HybridError):
    """Some rules or clauses cannot be written in the other language. It names each."""


class Unportable(Exception):
    """Why one entry cannot be written."""


@dataclass
class Entry:
    item: Item
    comments: list[str]  # in Prolog's syntax
    starts_paragraph: bool


@dataclass
class Outline:
    header: list[str] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    footer: list[str] = field(default_factory=list)


def terms_of(item: Item) -> list[Value]:
    match item:
        case Rule():
            return [*map(head_term, item.heads), item.guard, item.body, *item.pragmas]
        case Clause():
            return [item.head, item.body]
        case Directive():
            return [item.goal]
    return list(item.annotations)


def write_entries(entries: Iterable[Entry], write: Callable[[Entry], None], language: str) -> None:
    """Calls `write` for each entry, and then reports all those that cannot be written."""
    problems = []
    for entry in entries:
        try:
            _refuse_python(terms_of(entry.item))
            write(entry)
        except (Unportable, RecursionError) as error:
            cause = error if isinstance(error, Unportable) else "is nested too deeply"
            problems.append(f"{entry.item.position}: {_title(entry.item)} {cause}")
    if problems:
        raise PortError("\n  ".join([f"cannot write this handler in {language}:", *problems]))


def _refuse_python(terms: list[Value]) -> None:
    found = {
        "calls the Python function": python_functions(*terms),
        "has the Python value": python_values(*terms),
    }
    if causes := [
        f"{what}{'s' * (len(names) > 1)} {', '.join(names)}" for what, names in found.items() if names
    ]:
        raise Unportable(" and ".join(causes))


def _title(item: Item) -> str:
    if isinstance(item, Rule):
        return "this rule" if item.name is None else f"the rule {write_term(item.name)}"
    if isinstance(item, Clause) and (indicator := indicator_of(item.head)):
        return f"this clause of {write_indicator(*indicator)}"
    return "this declaration" if isinstance(item, Declaration) else "this directive"


def outline_of(program: Program) -> Outline:
    outline = Outline(footer=list(program.closing_comments))
    lines = {file: text.split("\n") for file, text in program.sources}
    inner_modules = {
        each.goal.args[0]
        for each in program.directives
        if is_compound(each.goal, "module", 2) and _is_loaded(each, program)
    }
    comments: list[str] = []
    after_blank = False
    for number, item in enumerate(_in_source_order(program)):
        comments += item.comments
        above = lines.get(item.position.file, [])[: item.position.line - 1][-1:]
        is_first_here = not outline.entries or outline.entries[-1].item.position != item.position
        after_blank |= is_first_here and bool(above) and not above[0].strip()
        if number == 0 and isinstance(item, Directive):
            outline.header, comments = comments, []
        kept = _essential(item, _is_loaded(item, program)) if isinstance(item, Directive) else item
        if kept is not None:
            outline.entries.append(Entry(_merged(kept, inner_modules), comments, after_blank))
            comments, after_blank = [], False
    outline.footer[:0] = comments
    return outline


def _is_loaded(directive: Directive, program: Program) -> bool:
    return any(directive.position.file == file for file, _ in program.sources[1:])


def _in_source_order(program: Program) -> Iterable[Item]:
    places: dict[str, tuple[int, ...]] = {program.file: ()}  # where each file is first loaded

    def place(item: Item) -> tuple[int, ...]:
        return *places.get(item.position.file, ()), item.position.line, item.position.column

    for directive in program.directives:
        for goal in conjuncts(directive.goal):
            for number, file in enumerate(loaded_by(unqualified(goal))):
                if path := find_file(write_term(file, quoted=False), beside=directive.position.file):
                    places.setdefault(path, (*place(directive), number))
    # Unlike sorting, merging keeps the order of rules that a Python loop or function added.
    groups: list[Iterable[Item]] = [program.directives, program.constraints, program.rules, program.clauses]
    return heapq.merge(*groups, key=place)


def loaded_by(goal: Value) -> list[Value]:
    if type(goal) is not Term or goal.name not in _LOADING or len(goal.args) > 2:
        return []
    return listed(goal if goal.name == CONS else goal.args[0])


def _essential(directive: Directive, in_loaded_file: bool) -> Directive | None:
    """The directive without what the output does not need, if anything is left."""
    goals = []
    for written in conjuncts(directive.goal):
        goal = unqualified(written)
        if files := loaded_by(goal):
            libraries = [each for each in files if is_compound(each, "library", 1) and each.args != ("chr",)]
            if libraries == files:
                goals.append(written)
            elif libraries:
                goals.append(Term("use_module", make_list(libraries)))
        elif is_compound(goal, "module", 2) and in_loaded_file:
            goals += [each for each in listed(goal.args[1]) if is_compound(each, "op", 3)]
        elif is_compound(goal, "option", 2):
            goals.append(Term("chr_option", *goal.args))
        elif indicator_of(goal) not in _DROPPED:
            goals.append(written)
    return replace(directive, goal=conjunction(goals)) if goals else None


def _merged(item: Item, modules: set[str]) -> Item:
    """The item without `module:` for the modules that are now part of this one."""

    def plain(body: Value) -> Value:
        return conjunction(map(plain_goal, conjuncts(body)))

    def plain_goal(goal: Value) -> Value:
        if type(goal) is not Term:
            return goal
        if is_compound(goal, ":", 2) and goal.args[0] in modules:
            return plain(goal.args[1])
        parts = zip(goal.args, argument_roles(goal.name, len(goal.args), Role.ASK), strict=True)
        return Term(goal.name, *(plain(arg) if role is Role.ASK else arg for arg, role in parts))

    if not modules or isinstance(item, Declaration):
        return item
    if isinstance(item, Rule):
        return replace(item, guard=plain(item.guard), body=plain(item.body))
    if isinstance(item, Clause):
        return replace(item, body=plain(item.body))
    return replace(item, goal=plain(item.goal))
