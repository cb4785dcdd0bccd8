"""What a store remembers outside its constraints: global variables, counters and the recorded database."""

from __future__ import annotations

from functools import partial
from itertools import count

from hybrid.builtins.arguments import atom, mismatch
from hybrid.builtins.registry import Builtin, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.text import atomic_text
from hybrid.language.cells import Cell
from hybrid.language.evaluation import evaluate
from hybrid.language.inspection import deref, resolve
from hybrid.language.prolog_errors import formal_error
from hybrid.language.terms import Term, Value, is_compound, make_list


# A global variable is None or a function that gives its value. One that outlasts backtracking gives copies,
# since nothing would undo a binding of its own variables.
@builtin("nb_setval", 2)
def _nb_setval(session: Session, name: Value, value: Value) -> bool:
    session.table("globals")[atom(name)] = partial(session.copy, session.copy(value))
    return True


@builtin("b_setval", 2)
def _b_setval(session: Session, name: Value, value: Value) -> bool:
    variables = session.table("globals")
    session.on_backtracking(partial(variables.__setitem__, name, variables.get(atom(name))))
    variables[name] = lambda: value
    return True


@builtin("nb_getval", 2)
@builtin("b_getval", 2)
def _getval(session: Session, name: Value, value: Value) -> Outcome:
    if (read := session.table("globals").get(atom(name))) is None:
        raise formal_error("existence_error", "variable", name)
    return [(value, read())]


@builtin("$global_names", 1)
def _global_names(session: Session, names: Value) -> Outcome:
    return [(names, make_list(name for name, read in session.table("globals").items() if read))]


@builtin("nb_delete", 1)
def _nb_delete(session: Session, name: Value) -> bool:
    session.table("globals").pop(atom(name), None)
    return True


def _key(term: Value) -> Value:
    """Of a compound, only the name and arity count."""
    if type(term) is Term:
        return term.name, len(term.args)
    if type(term) not in (str, int):
        raise mismatch("key", term)
    return term


builtin("get_flag", 2)(lambda session, key, value: [(value, session.table("counters").get(_key(key), 0))])


@builtin("set_flag", 2)
def _set_flag(session: Session, key: Value, value: Value) -> bool:
    session.table("counters")[_key(key)] = value if type(value) is str else evaluate(value)
    return True


@builtin("gensym", 2)
def _gensym(session: Session, base: Value, name: Value) -> Outcome:
    counts, text = session.table("gensym"), atomic_text(base)
    counts[text] = counts.get(text, 0) + 1
    return [(name, f"{text}{counts[text]}")]


@builtin("reset_gensym", 0)
@builtin("reset_gensym", 1)
def _reset_gensym(session: Session, *bases: Value) -> bool:
    counts = session.table("gensym")
    for base in list(map(atomic_text, bases) if bases else counts):
        counts.pop(base, None)
    return True


def _recorder(direction: int) -> Builtin:
    """A record's number gives its place in the order, and is its reference."""

    def record(session: Session, key: Value, term: Value, *reference: Value) -> Outcome:
        number = direction * next(session.memory.setdefault("record numbers", count(1)))
        session.table("records")[number] = _key(key), session.copy(Term("-", key, term))
        return [(each, Term("$record", number)) for each in reference]

    return record


for _name, _direction in (("recorda", -1), ("recordz", 1)):
    builtin(_name, 3)(builtin(_name, 2)(_recorder(_direction)))


@builtin("recorded", 2)
@builtin("recorded", 3)
def _recorded(session: Session, key: Value, term: Value, *reference: Value) -> Outcome:
    records = session.table("records")
    wanted = None if type(key) is Cell else _key(key)
    numbers = sorted(number for number, (its_key, _) in records.items() if wanted in (None, its_key))
    found = ((number, session.copy(records[number][1]).args) for number in numbers if number in records)
    return (
        [(key, key if wanted is not None else its_key), (term, its_term)]
        + [(each, Term("$record", number)) for each in reference]
        for number, (its_key, its_term) in found
    )


@builtin("erase", 1)
def _erase(session: Session, reference: Value) -> bool:
    if not is_compound(reference, "$record", 1):
        raise mismatch("db_reference", reference)
    if session.table("records").pop(deref(reference.args[0]), None) is None:
        raise formal_error("existence_error", "db_reference", resolve(reference))
    return True
