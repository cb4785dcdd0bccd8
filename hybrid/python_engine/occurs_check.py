"""The occurs check, in time that follows the new part of a term. It uses levels, as ML's type checkers do.

Each variable and each compound has a level, which is never below that of anything in it. So a variable cannot
occur in a term of a lower level. A level is infinite until a check first passes there, and only ever falls.
Unbinding takes nothing but a part out of a term, so backtracking and deletion need not restore any.

For example, `L = [N|T]` with a new L visits the one new cell, and stops at the list that T has become.
"""

from __future__ import annotations

import sys
from math import inf

from hybrid.language.cells import SETTLED, Cell
from hybrid.language.prolog_errors import cyclic_term_error
from hybrid.language.terms import Term
from hybrid.python_engine.state import Machine

# What is visited again falls further than it must, so that the next checks stop above it.
_UNBOUND_FALLS = 2.0**16
_BOUND_FALLS = 2.0**28


def check_occurrence(s: Machine, root: Cell, value: Term) -> None:
    """Raises if the class occurs in the value that it is about to get."""
    level = root.level
    for member in root.others or ():
        level = min(level, member.level)
    if level == inf:
        level = s.clock = s.clock + 1
    if value._level >= level:
        lower(value, level, root)


def settle(term: Term) -> None:
    """For a term whose variables are all bound for good. No walk enters it again."""
    lower(term, -sys.float_info.max, None)


def lower(term: Term, level: float, root: Cell | None) -> None:
    """Brings a term down to the level, innermost parts first."""
    todo = [(term, False)]
    while todo:
        term, has_parts = todo.pop()
        if not has_parts:
            if term._level < level:
                continue
            waiting = len(todo)
            for arg in term.args:
                part = arg.val if type(arg) is Cell else arg
                if type(part) is Term and not part._ground and part._level >= level:
                    todo.append((part, False))
            if len(todo) > waiting:
                todo.insert(waiting, (term, True))
                continue
        highest = SETTLED
        for arg in term.args:
            part = arg.val if type(arg) is Cell else arg
            if type(part) is Cell:
                if part is root:
                    raise cyclic_term_error()
                if arg.level >= level:
                    arg.level = level if arg.level == inf else level - _UNBOUND_FALLS
                found = arg.level
            else:
                found = part._level if type(part) is Term and not part._ground else SETTLED
                if part is not arg and arg.level != SETTLED:
                    if arg.level >= level:
                        arg.level = max(found, level - _BOUND_FALLS)
                    found = arg.level
            if found > highest:
                highest = found
        term._level = highest


def bind_for_good(root: Cell) -> None:
    """For a binding without an edge that nothing will undo."""
    root.level = SETTLED
    for member in root.others or ():
        member.level = SETTLED
