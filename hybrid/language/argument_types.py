"""Finds the arguments in a goal that break the types declared for its constraints."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Final, NamedTuple

from hybrid.language.program import Directive, Program
from hybrid.language.rules import indicator_of
from hybrid.language.terms import Term, Value, Var, conjuncts, is_compound, split_chain
from hybrid.language.writer import write_indicator, write_term
from hybrid.text import shortened

_LONGEST_CULPRIT: Final = 60
_MOST_ALIASES: Final = 50  # in a row; a longer chain is taken for a cycle
_BUILT_IN: Final[dict[str, Callable[[Value], bool]]] = {
    "int": lambda term: type(term) is int,
    "float": lambda term: type(term) is float,
    "number": lambda term: type(term) in (int, float),
    **dict.fromkeys(("natural", "dense_int"), lambda term: type(term) is int and term >= 0),
}
_Definitions = dict[tuple[str, int] | None, Term]  # `Type == Other` or `Type ---> Constructors`


class _Type(NamedTuple):
    written: Value
    parameters: dict[Var, _Type]  # what the variables in it stand for


def type_complaints(goal: Value, program: Program) -> Iterator[str]:
    typed = {(each.name, each.arity): each for each in program.constraints if each.annotations}
    definitions = type_definitions(program.directives) if typed else {}
    for part in conjuncts(goal) if typed else ():
        if type(part) is not Term or not (declared := typed.get((part.name, len(part.args)))):
            continue
        for number, (argument, annotation) in enumerate(zip(part.args, declared.annotations, strict=True), 1):
            if type(annotation) is Term and not _fits(argument, annotation.args[0], definitions):
                found = shortened(write_term(argument, program.operators), _LONGEST_CULPRIT)
                yield (
                    f"{declared.position}: argument {number} of {write_indicator(part.name, declared.arity)} "
                    f"is declared as {write_term(annotation.args[0])}, but the goal has {found}; "
                    "the rules run as usual, where SWI-Prolog may raise a type error"
                )


def type_definitions(directives: Iterable[Directive]) -> _Definitions:
    goals = (goal for directive in directives for goal in conjuncts(directive.goal))
    written = (goal.args[0] for goal in goals if is_compound(goal, "chr_type", 1))
    return {
        indicator_of(each.args[0]): each
        for each in written
        if is_compound(each, "==", 2) or is_compound(each, "--->", 2)
    }


def _fits(argument: Value, written: Value, definitions: _Definitions) -> bool:
    """A variable fits every type, and everything fits a type that is not known."""
    todo = [(argument, _Type(written, {}), 0)]
    while todo:
        term, wanted, aliases = todo.pop()
        if isinstance(term, Var) or aliases > _MOST_ALIASES:
            continue
        if type(wanted.written) is str and wanted.written in _BUILT_IN:
            if not _BUILT_IN[wanted.written](term):
                return False
        elif definition := definitions.get(indicator_of(wanted.written)):
            name, meaning = definition.args
            given = (_within(each, wanted.parameters) for each in _arguments(wanted.written))
            parameters = dict(zip(_arguments(name), given, strict=True))
            if definition.name == "==":
                todo.append((term, _within(meaning, parameters), aliases + 1))
                continue
            constructors = [each for each in split_chain(";", meaning) if _same_symbol(each, term)]
            if not constructors:
                return False
            if len(constructors) == 1:
                pairs = zip(_arguments(term), _arguments(constructors[0]), strict=True)
                todo += [(inner, _within(each, parameters), 0) for inner, each in pairs]
    return True


def _within(written: Value, parameters: dict[Var, _Type]) -> _Type:
    return (
        parameters.get(written, _Type("any", {})) if isinstance(written, Var) else _Type(written, parameters)
    )


def _arguments(term: Value) -> tuple[Value, ...]:
    return term.args if type(term) is Term else ()


def _same_symbol(constructor: Value, term: Value) -> bool:
    if type(term) is Term:
        return is_compound(constructor, term.name, len(term.args))
    return type(constructor) is type(term) and bool(constructor == term)
