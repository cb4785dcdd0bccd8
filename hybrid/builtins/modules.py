"""Goals about modules and files, and the resolving of a goal that is made at run time."""

from __future__ import annotations

from functools import partial

from hybrid.builtins.arguments import choices, list_items
from hybrid.builtins.phrases import with_new_cells
from hybrid.builtins.registry import Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.terms import new_variables
from hybrid.builtins.writing import written
from hybrid.language.declarations import unqualified
from hybrid.language.files import LOADING, library_name
from hybrid.language.inspection import resolve
from hybrid.language.load_time import WHILE_LOADING
from hybrid.language.modules import USER
from hybrid.language.prolog_errors import formal_error
from hybrid.language.resolver import Scope
from hybrid.language.rules import is_for_chr
from hybrid.language.terms import CONS, Term, Value, atom_or_compound, is_compound


@builtin("$resolve", 3)
def _resolve(session: Session, module: Value, goal: Value, resolved: Value) -> Outcome:
    assert session.program.resolver
    found = session.program.resolver.goal(resolve(goal), Scope(module, module, session.dynamic))
    return [(resolved, with_new_cells(session, found))]


builtin("context_module", 1)(lambda session, module: [(module, session.program.own_module)])


@builtin("current_module", 1)
def _current_module(session: Session, module: Value) -> Outcome:
    return choices([(module, each)] for each in (*session.program.modules.names(), "system"))


@builtin("$has_store", 1)
def _has_store(session: Session, module: Value) -> bool:
    """A handler of several files also goes by the name of a module that has no constraints."""
    program = session.program
    return type(module) is not str or module == program.own_module or len(program.sources) > 1


@builtin("$own_kind", 1)
def _own_kind(session: Session, constraint: Value) -> Outcome:
    """Keeps a search of the whole store away from a library's private constraints."""
    if not (private := session.program.private_kinds):
        return True
    own = [*session.definitions.constraints][private:]
    return ([(constraint, atom_or_compound(name, new_variables(session, arity)))] for name, arity in own)


@builtin("$note", 2)
def _note(session: Session, kind: Value, term: Value) -> bool:
    """For python_engine/load_time.py to read."""
    session.memory.setdefault(("notes", kind), []).append(session.copy(term))
    return True


@builtin("$is_collected", 1)
def _is_collected(session: Session, term: Value) -> bool:
    """In SWI-Prolog, expanding a rule adds it to the file that is loading. CHR grammars rely on that."""
    is_collected = session.program.file == WHILE_LOADING and is_for_chr(resolve(term))
    return is_collected and _note(session, "effect", Term(":", USER, term))


def _load(name: str, session: Session, files: Value, _options: Value = None) -> bool:
    """Libraries need no loading, and what a directive comes to load was loaded with the handler."""
    loaded = [each.goal for each in session.program.computed_loads]
    for file in list_items(files) if is_compound(files, CONS, 2) else [files]:
        file = unqualified(resolve(file))
        if library_name(file) or file in loaded:
            continue
        if file in session.program.missing_files:
            raise formal_error("existence_error", "source_sink", file, message=f"cannot find {file}")
        message = f"only a directive can load a file, such as {written(session, file)}"
        if name in ("use_module", "ensure_loaded"):  # programs try these under catch/3, and do without
            raise formal_error("permission_error", "load", "source", session.copy(file), message=message)
        raise session.unsupported(message)
    return True


for _name, _arity in LOADING:
    if _name not in (CONS, "include", "compile"):  # programs often have their own compile/1
        builtin(_name, _arity)(partial(_load, _name))
