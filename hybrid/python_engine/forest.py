"""The proof forest (Nieuwenhuis and Oliveras): two terms are equal because of the edges between them.

A tree with a value has it at the top and is never rerooted. New edges never change the path between two
variables, so a path can be looked up long after it was relied on, as long as its own edges stand.
"""

from __future__ import annotations

from hybrid.language.cells import SETTLED, Cell
from hybrid.language.inspection import cells_in, deref
from hybrid.language.terms import Term, Value
from hybrid.python_engine.records import Claim, Edge


def other_end(edge: Edge, cell: Cell) -> Value:
    return edge.right if edge.left is cell else edge.left


def is_shown_variable(term: Value) -> bool:
    """One that is bound for good, and that no user has seen, just stands for its value."""
    return type(term) is Cell and (
        type(term.val) is Cell or hasattr(term, "owner") or (term.edge is not None and term.level != SETTLED)
    )


def add_to_forest(edge: Edge) -> None:
    """Hangs the tree of its left side below its right side."""
    if edge.left.edge is not None:
        reroot(edge.left)
    edge.left.edge = edge


def reroot(cell: Cell) -> None:
    """Makes the variable the top of its tree."""
    turned: list[tuple[Cell, Edge | None]] = [(cell, None)]
    while (edge := cell.edge) is not None:
        cell = other_end(edge, cell)
        turned.append((cell, edge))
    try:
        _turn(turned)
    except BaseException:  # Ctrl-C must not leave a tree half turned
        _turn(turned)
        raise


def _turn(turned: list[tuple[Cell, Edge | None]]) -> None:
    for cell, edge in turned:
        cell.edge = edge


def path_to_top(term: Value) -> list[Edge]:
    path = []
    while type(term) is Cell and (edge := term.edge) is not None:
        path.append(edge)
        term = other_end(edge, term)
    return path


def path_between(left: Value, right: Value) -> list[Edge]:
    """From left to right, wherever the top is. In different trees, it joins their paths to their values."""
    return [] if left is right else joined_paths(path_to_top(left), path_to_top(right))


def joined_paths(mine: list[Edge], theirs: list[Edge]) -> list[Edge]:
    while mine and theirs and mine[-1] is theirs[-1]:
        mine.pop()
        theirs.pop()
    return mine + theirs[::-1]


def share_a_tree(left: Value, right: Value) -> bool:
    return type(left) is Cell is type(right) and _top_variable(left) is _top_variable(right)


def _top_variable(cell: Cell) -> Cell:
    while cell.edge is not None and type(above := other_end(cell.edge, cell)) is Cell:
        cell = above
    return cell


def add_equalities(left: Value, right: Value, claims: list[Claim]) -> None:
    """Adds why two identical terms are so."""
    todo, seen = [(left, right)], set()
    while todo:
        left, right = todo.pop()
        if left is not right and (type(left) is Cell or type(right) is Cell):
            claims.append((left, right))
        left, right = deref(left), deref(right)
        if left is not right and type(left) is Term and (pair := (id(left), id(right))) not in seen:
            seen.add(pair)
            if not (left._ground and right._ground):
                todo += zip(reversed(left.args), reversed(right.args), strict=True)


def readings(terms: tuple[Value, ...], shallow: int = 0) -> list[Claim]:
    """Why the terms look as they do: their bindings, and which of their variables are equal.

    Of the first `shallow` terms, only the top counts.
    """
    claims: list[Claim] = [(top, None) for top in terms[:shallow] if type(top) is Cell is not type(top.val)]
    first_of_class: dict[Cell, Cell] = {}
    for cell in cells_in(*terms[shallow:]):
        if type(cell.val) is not Cell:
            claims.append((cell, None))
        elif first_of_class.setdefault(cell.val, cell) is not cell:
            claims.append((first_of_class[cell.val], cell))
    return claims
