"""Taking terms apart, building them and copying them."""

from __future__ import annotations

import zlib
from collections import Counter
from collections.abc import Callable, Sequence

from hybrid.builtins.arguments import (
    atom,
    choices,
    compound,
    few_enough,
    integer,
    is_set_in,
    list_items,
    list_parts,
    mismatch,
    natural,
    options_in,
)
from hybrid.builtins.keys import subterms
from hybrid.builtins.registry import Equations, Outcome, builtin
from hybrid.builtins.residuals import residual_goals, with_action
from hybrid.builtins.session import Session
from hybrid.language.cells import Cell
from hybrid.language.inspection import cells_in, deref, identical, is_ground, resolve, unifiable
from hybrid.language.prolog_errors import domain_error, formal_error
from hybrid.language.terms import NIL, Term, Value, is_compound, make_list
from hybrid.language.writer import write_term


def variables_in(*terms: Value) -> list[Cell]:
    """The unbound variables, each once, from left to right."""
    return list(dict.fromkeys(cell.val for cell in cells_in(*terms) if type(cell.val) is Cell))


def singletons_in(term: Value) -> list[Cell]:
    counts = Counter(part for part in subterms(term) if type(part) is Cell)
    return [variable for variable, count in counts.items() if count == 1]


def new_variables(session: Session, count: int) -> list[Cell]:
    return [session.fresh() for _ in range(few_enough(count))]


def _atomic(term: Value) -> Value:
    if type(term) in (Cell, Term):
        raise mismatch("atomic", term)
    return term


def _build(name: Value, args: Sequence[Value]) -> Term:
    if not args:
        message = "a compound term without arguments is not supported"
        raise formal_error("representation_error", "compound_non_zero_arity", message=message)
    return Term(atom(name), *args)


@builtin("functor", 3)
def _functor(session: Session, term: Value, name: Value, arity: Value) -> Outcome:
    if type(term) is Term:
        return [(name, term.name), (arity, len(term.args))]
    if type(term) is not Cell:
        return [(name, term), (arity, 0)]
    _atomic(name)
    return [(term, _build(name, new_variables(session, arity)) if natural(arity) else name)]


@builtin("arg", 3)
def _arg(_: Session, place: Value, term: Value, argument: Value) -> Outcome:
    args = compound(term).args
    if type(place) is Cell:
        return choices([(place, n), (argument, each)] for n, each in enumerate(args, 1))
    return 0 < natural(place) <= len(args) and [(argument, args[place - 1])]


@builtin("=..", 2)
def _univ(_: Session, term: Value, parts: Value) -> Outcome:
    if type(term) is not Cell:
        if (tail := list_parts(parts)[1]) is not NIL and type(tail) is not Cell:
            raise mismatch("list", tail)
        return [(parts, make_list([term.name, *term.args] if type(term) is Term else [term]))]
    if parts is NIL:
        raise domain_error("non_empty_list", parts)
    name, *args = list_items(parts)
    return [(term, _build(name, args) if args else _atomic(name))]


@builtin("compound_name_arguments", 3)
def _name_and_arguments(_: Session, term: Value, name: Value, arguments: Value) -> Outcome:
    if type(term) is Cell:
        return [(term, _build(name, list_items(arguments)))]
    return [(name, compound(term).name), (arguments, make_list(term.args))]


@builtin("compound_name_arity", 3)
def _name_and_arity(session: Session, term: Value, name: Value, arity: Value) -> Outcome:
    if type(term) is Cell:
        return [(term, _build(name, new_variables(session, natural(arity))))]
    return [(name, compound(term).name), (arity, len(term.args))]


@builtin("copy_term", 2)
@builtin("copy_term_nat", 2)
@builtin("duplicate_term", 2)
def _copy_term(session: Session, term: Value, copy: Value) -> Outcome:
    return [(copy, session.copy(term))]


@builtin("$residual_goals", 3)
def _residual_goals(session: Session, term: Value, suspended: Value, goals: Value) -> Outcome:
    def qualified(action: Value) -> Value:
        return action if is_compound(action, ":", 2) else Term(":", session.program.own_module, action)

    found = residual_goals(resolve(term), list_items(resolve(suspended)))
    return [(goals, make_list(with_action(goal, qualified) for goal in found))]


@builtin("term_variables", 2)
@builtin("term_variables", 3)
def _term_variables(_: Session, term: Value, variables: Value, tail: Value = NIL) -> Outcome:
    return [(variables, make_list(variables_in(term), tail))]


@builtin("term_singletons", 2)
def _term_singletons(_: Session, term: Value, variables: Value) -> Outcome:
    return [(variables, make_list(singletons_in(term)))]


@builtin("nonground", 2)
def _nonground(_: Session, term: Value, variable: Value) -> Outcome:
    return not is_ground(term) and [(variable, variables_in(term)[0])]


@builtin("numbervars", 1)
@builtin("numbervars", 3)
@builtin("numbervars", 4)
def _numbervars(
    _: Session, term: Value, start: Value = 0, end: Value = None, options: Value = NIL
) -> Outcome:
    chosen = options_in(options)
    name = atom(chosen.get("functor_name", "$VAR"))
    anonymous = dict.fromkeys(singletons_in(term) if is_set_in(chosen, "singletons") else ())
    numbered = [variable for variable in variables_in(term) if variable not in anonymous]
    equations: Equations = [(variable, Term(name, n)) for n, variable in enumerate(numbered, integer(start))]
    equations += [(variable, Term(name, "_")) for variable in anonymous]
    return equations if end is None else [*equations, (end, start + len(numbered))]


@builtin("var_number", 2)
def _var_number(_: Session, term: Value, number: Value) -> Outcome:
    return is_compound(term, "$VAR", 1) and [(number, term.args[0])]


@builtin("term_hash", 2)
def _term_hash(_: Session, term: Value, result: Value) -> Outcome:
    if not is_ground(term):
        return True
    symbols = (part.name if type(part) is Term else write_term(part) for part in subterms(term))
    return [(result, zlib.crc32(" ".join(symbols).encode(errors="replace")) >> 8)]


@builtin("sub_term", 2)
def _sub_term(_: Session, part: Value, term: Value) -> Outcome:
    return choices([(part, each)] for each in subterms(term) if unifiable(part, each))


def _register_occurrence_tests(kind: str, matches: Callable[[Value, Value], bool]) -> None:
    def occurs(_: Session, part: Value, term: Value) -> bool:
        return any(matches(part, each) for each in subterms(term))

    builtin(f"contains_{kind}", 2)(occurs)
    builtin(f"free_of_{kind}", 2)(lambda session, part, term: not occurs(session, part, term))
    builtin(f"occurrences_of_{kind}", 3)(
        lambda _, part, term, count: [(count, sum(matches(part, each) for each in subterms(term)))]
    )


_register_occurrence_tests("var", identical)
_register_occurrence_tests("term", unifiable)
builtin("sub_var", 2)(lambda _, part, term: any(identical(part, each) for each in subterms(term)))


@builtin("strip_module", 3)
def _strip_module(session: Session, term: Value, module: Value, plain: Value) -> Outcome:
    name = session.program.own_module
    while is_compound(term, ":", 2) and type(deref(term.args[0])) is str:
        name, term = map(deref, term.args)
    return [(module, name), (plain, term)]
