"""portray_clause/1,2: a clause laid out as in a listing."""

from __future__ import annotations

from hybrid.builtins.session import Session
from hybrid.builtins.terms import singletons_in, variables_in
from hybrid.builtins.writing import register_writer, written
from hybrid.language.characters import is_symbol
from hybrid.language.inspection import replace_variables
from hybrid.language.operators import ARGUMENT_PRIORITY, MAX_PRIORITY
from hybrid.language.terms import Term, Value, conjuncts, is_compound
from hybrid.language.writer import variable_name

_INDENT = 4
_BRANCHING = (";", "->", "*->")
_DEEPEST_LAYOUT = 200  # columns; beyond it a goal goes on one line, which bounds the recursion


def _is_branching(goal: Value) -> bool:
    return any(is_compound(goal, name, 2) for name in _BRANCHING)


def _body(session: Session, body: Value, column: int) -> str:
    return f",\n{' ' * column}".join(_goal(session, goal, column) for goal in conjuncts(body))


def _goal(session: Session, goal: Value, column: int) -> str:
    margin = "\n" + " " * column
    if column < _DEEPEST_LAYOUT and _is_branching(goal):
        text, opener = "", "("
        while _is_branching(goal):
            first, name = goal.args[0], goal.name
            if name == ";" and _is_branching(first) and first.name != ";":
                text += opener.ljust(_INDENT) + _body(session, first.args[0], column + _INDENT) + margin
                opener, first = first.name, first.args[1]
            text += opener.ljust(_INDENT) + _body(session, first, column + _INDENT) + margin
            opener, goal = name, goal.args[1]
            if name != ";":
                break
        return text + opener.ljust(_INDENT) + _body(session, goal, column + _INDENT) + margin + ")"
    if column < _DEEPEST_LAYOUT and is_compound(goal, "\\+", 1):
        if is_compound(goal.args[0], ",", 2):
            return f"\\+ ( {_body(session, goal.args[0], column + 5)}{margin}   )"
        return "\\+ " + _goal(session, goal.args[0], column + 3)
    return written(session, goal, spaced=True, priority=ARGUMENT_PRIORITY)


def _clause(session: Session, clause: Value) -> str:
    singletons = set(singletons_in(clause))
    repeated = (variable for variable in variables_in(clause) if variable not in singletons)
    names: dict[object, str] = {variable: variable_name(n) for n, variable in enumerate(repeated)}
    clause = replace_variables(clause, lambda variable: Term("$VAR", names.get(variable, "_")))
    if is_compound(clause, ":-", 2) and clause.args[1] == "true":
        clause = clause.args[0]
    if is_compound(clause, ":-", 2) or is_compound(clause, "-->", 2):
        head = written(session, clause.args[0], spaced=True, priority=MAX_PRIORITY - 1)
        text = f"{head} {clause.name}\n{' ' * _INDENT}{_body(session, clause.args[1], _INDENT)}"
    elif is_compound(clause, ":-", 1):
        text = ":- " + _body(session, clause.args[0], 3)
    elif _is_branching(clause) or is_compound(clause, ",", 2):
        text = _body(session, clause, 0)
    else:
        text = written(session, clause, spaced=True)
    return text + (" .\n" if is_symbol(text[-1]) else ".\n")


register_writer("portray_clause", 1, _clause)
