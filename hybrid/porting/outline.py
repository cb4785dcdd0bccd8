"""A handler as one sequence of entries, in the order of its source, with the files it loads merged in."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Final, TypeAlias

from hybrid.embedded.prolog_layout import head_term
from hybrid.embedded.python_calls import python_functions, python_values
from hybrid.errors import HybridError
from hybrid.language.declarations import listed, unqualified
from hybrid.language.expansion import HOOKS
from hybrid.language.files import library_name, loaded_by
from hybrid.language.meta_predicates import calls_in
from hybrid.language.program import Clause, Declaration, Directive, Program, Rule
from hybrid.language.resolver import CALL_IN, LIBRARY_PREFIX, STORE_READERS
from hybrid.language.rules import indicator_of
from hybrid.language.terms import Term, Value, conjunction, conjuncts, is_compound, make_list
from hybrid.language.writer import write_indicator, write_term

Item: TypeAlias = Declaration | Rule | Clause | Directive

# The first two are entries of their own. The output has its own encoding. The rest are obsolete.
_DROPPED: Final = {(name, 1) for name in ("chr_constraint", "constraints", "encoding", "handler", "rules")}
_BETWEEN_MODULES: Final = (("import", 1), ("export", 1))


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


def write_entries(
    program: Program, entries: Iterable[Entry], write: Callable[[Entry], None], language: str
) -> None:
    """Calls `write` for each entry, and then reports all those that cannot be written."""
    problems, computing = [], {each.position for each in program.computed_loads}
    for entry in entries:
        try:
            _refuse_python(terms_of(entry.item))
            _refuse_modules(entry.item)
            if isinstance(entry.item, Directive) and entry.item.position in computing:
                raise Unportable("works out which file to load; name the file in a directive of its own")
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


def _refuse_modules(item: Item) -> None:
    """One file is one module, so it cannot tell two predicates of one name apart once it runs."""
    for (name, arity), _ in (call for term in terms_of(item) for call in calls_in(term)):
        if name == CALL_IN:
            raise Unportable(
                "makes a goal at run time, in modules that use one name for two predicates; rename one"
            )
        if name.startswith(LIBRARY_PREFIX):
            hidden = write_indicator(name.removeprefix(LIBRARY_PREFIX), arity)
            raise Unportable(
                f"calls the library's {hidden}, which another module defines too; rename that one"
            )
        if name in STORE_READERS.values():
            raise Unportable(
                "reads the store, in which two modules have a constraint of one name; rename one"
            )


def _title(item: Item) -> str:
    if isinstance(item, Rule):
        return "this rule" if item.name is None else f"the rule {write_term(item.name)}"
    if isinstance(item, Clause) and (indicator := indicator_of(item.head)):
        return f"this clause of {write_indicator(*indicator)}"
    return "this declaration" if isinstance(item, Declaration) else "this directive"


def outline_of(program: Program) -> Outline:
    outline = Outline(footer=list(program.closing_comments))
    lines = {file: text.split("\n") for file, text in program.sources}
    comments: list[str] = []
    after_blank = False
    for number, item in enumerate(_in_source_order(program)):
        comments += item.comments
        above = lines.get(item.position.file, [])[: item.position.line - 1][-1:]
        is_first_here = not outline.entries or outline.entries[-1].item.position != item.position
        after_blank |= is_first_here and bool(above) and not above[0].strip()
        if number == 0 and isinstance(item, Directive):
            outline.header, comments = comments, []
        kept = _essential(item, program) if isinstance(item, Directive) else item
        if kept is not None and not _has_expanded(kept):
            outline.entries.append(Entry(kept, comments, after_blank))
            comments, after_blank = [], False
    outline.footer[:0] = comments
    return outline


def _has_expanded(item: Item) -> bool:
    """A hook's work is in the output, where it must not be done twice."""
    if not isinstance(item, Clause) or item.head_module is None:  # one written in Python is no hook
        return False
    name, arity = indicator_of(item.head) or ("", 0)
    return (name.rpartition(":")[2], arity) in HOOKS


def _in_source_order(program: Program) -> Iterable[Item]:
    places: dict[str, tuple[int, ...]] = {program.file: ()}  # where each file is first loaded

    def place(item: Item) -> tuple[int, ...]:
        return *places.get(item.position.file, ()), item.position.line, item.position.column

    for number, (file, at) in enumerate(program.loaded_at):
        places[file] = *places.get(at.file, ()), at.line, at.column, number
    # Unlike sorting, merging keeps the order of rules that a Python loop or function added.
    groups: list[Iterable[Item]] = [program.directives, program.constraints, program.rules, program.clauses]
    return heapq.merge(*groups, key=place)


def _essential(directive: Directive, program: Program) -> Directive | None:
    """The directive without what the output does not need, if anything is left."""
    goals, in_loaded_file = [], directive.position.file in dict(program.loaded_at)
    known = dict(program.libraries).keys() - {"chr"}
    for written in conjuncts(directive.goal):
        goal = unqualified(written)
        if (files := loaded_by(goal)) and (goal.name, 1) not in program.modules.definers:
            libraries = [each for each in files if library_name(each) in known]
            if libraries == files:
                goals.append(written)
            elif libraries:
                goals.append(Term("use_module", make_list(libraries)))
        elif indicator_of(goal) in (("module", 2), ("module", 3)) and in_loaded_file:
            goals += [each for each in listed(goal.args[1]) if is_compound(each, "op", 3)]
        elif indicator_of(goal) in _BETWEEN_MODULES and program.resolver:
            continue
        elif is_compound(goal, "option", 2):
            goals.append(Term("chr_option", *goal.args))
        elif indicator_of(goal) not in _DROPPED:
            goals.append(written)
    return replace(directive, goal=conjunction(goals)) if goals else None
