"""The proof forest (Nieuwenhuis and Oliveras): two terms are equal because of the edges between them.

A tree with a value has it at the top and is never rerooted. New edges never change the path between two
variables, so a path can be looked up long after it was relied on, as long as nothing was deleted meanwhile.
"""

from __future__ import annotations

from hybrid.language.terms import Term, Value
from hybrid.python_engine.runtime.inspection import cells_in, deref
from hybrid.python_engine.runtime.records import Edge
from hybrid.python_engine.runtime.state import Cell


def other_end(edge: Edge, cell: Cell) -> Value:
    return edge.right if edge.left is cell else edge.left


def reroot(cell: Cell) -> None:
    """Makes the variable the top of its tree."""
    turned: list[tuple[Cell, Edge | None]] = [(cell, None)]
    while (edge := cell.edge) is not None:
        cell = edge.right if edge.left is cell else edge.left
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
        term = edge.right if edge.left is term else edge.left
    return path


def path_between(left: Value, right: Value) -> list[Edge]:
    """For terms in different trees, the paths from both to their values."""
    if left is right:
        return []
    mine, theirs = path_to_top(left), path_to_top(right)
    while mine and theirs and mine[-1] is theirs[-1]:
        mine.pop()
        theirs.pop()
    return mine + theirs


def edges_equating(left: Value, right: Value) -> list[Edge]:
    """Why two identical terms are so."""
    edges: list[Edge] = []
    todo, seen = [(left, right)], set()
    while todo:
        left, right = todo.pop()
        edges += path_between(left, right)
        left, right = deref(left), deref(right)
        if left is not right and type(left) is Term and (pair := (id(left), id(right))) not in seen:
            seen.add(pair)
            if not (left._ground and right._ground):
                todo += zip(left.args, right.args, strict=True)
    return edges


def edges_read(terms: tuple[Value, ...]) -> list[Edge]:
    """Why the terms look as they do: their bindings, and which of their variables are equal."""
    edges: list[Edge] = []
    first_of_class: dict[Cell, Cell] = {}
    for cell in cells_in(*terms):
        if type(cell.val) is Cell:
            edges += path_between(first_of_class.setdefault(cell.val, cell), cell)
        else:
            edges += path_to_top(cell)
    return edges
