"""The common modes of the list predicates. library/lists.pl has the other modes, and the rarer predicates."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import reduce
from itertools import count

from hybrid.builtins.arguments import (
    choices,
    few_enough,
    integer,
    list_items,
    list_parts,
    mismatch,
    natural_if_bound,
)
from hybrid.builtins.registry import Builtin, Call, Equations, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.terms import new_variables
from hybrid.language.arithmetic import FUNCTIONS
from hybrid.language.cells import Cell
from hybrid.language.evaluation import evaluate
from hybrid.language.inspection import (
    EXACT,
    cells_in,
    deref,
    same_atomic,
    unifiable,
)
from hybrid.language.terms import CONS, NIL, Term, Value, is_compound, make_list

_SHORT_LIST = 64  # up to this length, copying the front for each answer beats running clauses


def _could_match(pattern: Value, item: Value) -> bool:
    """A quick test, of dereferenced terms, that rules out most of those that do not unify."""
    kind = type(pattern)
    if kind is not type(item):
        return kind is Cell or type(item) is Cell
    if kind is not Term:
        return kind is Cell or (same_atomic(pattern, item) if kind is float else pattern == item)
    if pattern.name != item.name or len(pattern.args) != len(item.args):
        return False
    for mine, theirs in zip(pattern.args, item.args, strict=True):
        mine = mine.val if type(mine) is Cell else mine
        if type(mine) is int or type(mine) is str:
            theirs = theirs.val if type(theirs) is Cell else theirs
            if (mine != theirs or type(theirs) is float) and type(theirs) is not Cell:
                return False
    return True


def _candidates(session: Session, element: Value, rest: Value) -> Iterator[tuple[int, Value, Value]]:
    """Where the element could be, and the two terms to unify for that. A partial list grows without end."""
    place = 0
    while type(rest) is Term and rest.name == CONS and len(rest.args) == 2:
        item, rest = rest.args
        if type(item) is Cell:
            item = item.val
        if type(rest) is Cell:
            rest = rest.val
        if _could_match(element, item):
            yield place, element, item
        place += 1
    if type(rest) is Cell:
        for skipped in count():
            yield (
                place + skipped,
                rest,
                make_list([*new_variables(session, skipped), element], session.fresh()),
            )


@builtin("member", 2)
def _member(session: Session, element: Value, items: Value) -> Outcome:
    return choices([(left, right)] for _, left, right in _candidates(session, element, items))


@builtin("memberchk", 2)
def _memberchk(session: Session, element: Value, items: Value) -> Outcome:
    for _, left, right in _candidates(session, element, items):
        if left is right or same_atomic(left, right):
            return True
        if unifiable(left, right):
            if any(type(cell.val) is Cell and session.is_watched(cell.val) for cell in cells_in(left, right)):
                # A constraint may refuse this binding, and then the next item gets its turn.
                return Call(Term("$first_member", element, items))
            return [(left, right)]
    if (tail := list_parts(items)[1]) is not NIL:
        raise mismatch("list", tail)
    return False


def _nth(first: int) -> Builtin:
    def find(session: Session, index: Value, items: Value, element: Value) -> Outcome:
        if type(index) is Cell:
            found = _candidates(session, element, items)
            return choices([(left, right), (index, place + first)] for place, left, right in found)
        skip = integer(index) - first
        while skip >= 0 and type(items) is Term and items.name == CONS and len(items.args) == 2:
            if not skip:
                return [(element, items.args[0])]
            items, skip = deref(items.args[1]), skip - 1
        if skip < 0 or type(items) is not Cell:
            return False
        return [(items, make_list([*new_variables(session, skip), element], session.fresh()))]

    return find


builtin("nth0", 3)(_nth(0))
builtin("nth1", 3)(_nth(1))


@builtin("append", 3)
def _append(_: Session, front: Value, back: Value, whole: Value) -> Outcome:
    items, tail = list_parts(front)
    if type(tail) is not Cell:
        return tail is NIL and [(whole, make_list(items, back))]
    (ending, back_tail), (everything, whole_tail) = list_parts(back), list_parts(whole)
    if back_tail is not NIL or whole_tail is not NIL:
        return Call(Term("$append", front, back, whole))
    cut = len(everything) - len(ending)
    return cut >= 0 and [(front, make_list(everything[:cut])), (back, make_list(everything[cut:]))]


@builtin("select", 3)
def _select(_: Session, element: Value, whole: Value, others: Value) -> Outcome:
    items, tail = list_parts(whole)
    if type(tail) is Cell or (len(items) > _SHORT_LIST and type(element) is Cell):
        return Call(Term("$select", whole, element, others))
    if type(element) in EXACT and element not in items and Cell not in map(type, items):
        return False

    def answers(rest: Value) -> Iterator[Equations]:
        for place, item in enumerate(items):
            rest = deref(rest.args[1])
            if _could_match(element, item):
                yield [(element, item), (others, make_list(items[:place], rest))]

    return choices(answers(whole))


@builtin("length", 2)
def _length(session: Session, whole: Value, length: Value) -> Outcome:
    wanted = natural_if_bound(length)
    items, tail = list_parts(whole)
    known = len(items)
    if tail is NIL:
        return [(length, known)]
    if type(tail) is not Cell:
        raise mismatch("list", whole)
    if wanted is not None:
        return wanted >= known and [(tail, make_list(new_variables(session, wanted - known)))]
    if tail is length:
        return False
    return ([(tail, make_list(new_variables(session, more))), (length, known + more)] for more in count())


def _on_proper_list(name: str, result: Callable[[list[Value]], Value | None]) -> None:
    """Registers a function of a list, which gives None to fail. A partial list goes to `$name`'s clauses."""

    @builtin(name, 2)
    def apply(_: Session, whole: Value, answer: Value) -> Outcome:
        items, tail = list_parts(whole)
        if type(tail) is Cell:
            return Call(Term(f"${name}", whole, answer))
        return tail is NIL and (found := result(items)) is not None and [(answer, found)]


_on_proper_list("reverse", lambda items: make_list(reversed(items)))
_on_proper_list("last", lambda items: items[-1] if items else None)


@builtin("delete", 3)
def _delete(_: Session, whole: Value, unwanted: Value, others: Value) -> Outcome:
    items, tail = list_parts(whole)
    if type(tail) is Cell or type(others) is not Cell:
        return Call(Term("$delete", whole, unwanted, others))
    kept = (item for item in items if not (_could_match(unwanted, item) and unifiable(unwanted, item)))
    return tail is NIL and [(others, make_list(kept))]


def _set_operation(name: str, keeps_shared: bool, adds_others: bool = False) -> None:
    """Where both lists hold only integers and atoms, membership binds nothing. Others go to `$name`."""

    @builtin(name, 3)
    def apply(_: Session, whole: Value, other: Value, result: Value) -> Outcome:
        (items, tail), (others, other_tail) = list_parts(whole), list_parts(other)
        if tail is not NIL or other_tail is not NIL or not EXACT.issuperset(map(type, items + others)):
            return Call(Term(f"${name}", whole, other, result))
        shared = set(others)
        kept = (item for item in items if (item in shared) == keeps_shared)
        return [(result, make_list(kept, other if adds_others else NIL))]


_set_operation("subtract", keeps_shared=False)
_set_operation("intersection", keeps_shared=True)
_set_operation("union", keeps_shared=False, adds_others=True)


@builtin("flatten", 2)
def _flatten(_: Session, nested: Value, flat: Value) -> Outcome:
    items, todo, cells = [], [nested], 0
    while todo:
        term = deref(todo.pop())
        if is_compound(term, CONS, 2):
            cells = few_enough(cells + 1)
            todo += term.args[::-1]
        elif term is not NIL:
            items.append(term)
    return [(flat, make_list(items))]


@builtin("numlist", 3)
def _numlist(_: Session, low: Value, high: Value, numbers: Value) -> Outcome:
    return few_enough(1 - integer(low) + integer(high)) > 0 and [(numbers, make_list(range(low, high + 1)))]


@builtin("sum_list", 2)
@builtin("sumlist", 2)
def _sum_list(_: Session, numbers: Value, total: Value) -> Outcome:
    return [(total, reduce(FUNCTIONS["+", 2], map(evaluate, list_items(numbers)), 0))]


def _extreme(name: str) -> Builtin:
    def find(_: Session, numbers: Value, result: Value) -> Outcome:
        items = list_items(numbers)
        return bool(items) and [(result, reduce(lambda best, item: evaluate(Term(name, item, best)), items))]

    return find


builtin("max_list", 2)(_extreme("max"))
builtin("min_list", 2)(_extreme("min"))
