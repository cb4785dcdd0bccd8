"""Splits classes of variables when edges of the proof forest are deleted."""

from __future__ import annotations

from typing import NamedTuple

from hybrid.language.cells import Cell
from hybrid.language.terms import Term, Value
from hybrid.python_engine.forest import other_end
from hybrid.python_engine.occurs_check import lower
from hybrid.python_engine.records import Edge, stands
from hybrid.python_engine.state import Constraint, by_id


class SavedCell(NamedTuple):
    cell: Cell
    val: Value
    edge: Edge | None
    watch: list[Constraint]
    others: list[Cell] | None
    eldest: Cell | None

    def put_back(self) -> None:
        cell = self.cell
        _, cell.val, cell.edge, cell.watch, cell.others, cell.eldest = self
        if type(cell.val) is Term and not cell.val._ground:  # its level may have fallen while it was unbound
            lower(cell.val, cell.level, None)


def split(edges: list[Edge], saved: list[SavedCell]) -> None:
    """Makes a class of each tree that the edges leave without a value. Saves each variable first."""
    tops = [
        end
        for edge in edges
        for end in (edge.left, edge.right)
        if type(end) is Cell and (end.edge is edge or type(end.val) is Cell)
    ]
    done: set[Cell] = set()
    for top in tops:
        if top not in done:
            tree = _tree_from(top)
            done.update(tree)
            saved += [
                SavedCell(cell, cell.val, cell.edge, cell.watch, cell.others, cell.eldest) for cell in tree
            ]
            _make_class(tree)


def _tree_from(top: Cell) -> dict[Cell, Edge | None]:
    """Each variable that standing edges reach, with its edge towards the top."""
    tree: dict[Cell, Edge | None] = {top: None}
    todo = [top]
    while todo:
        cell = todo.pop()
        for edge in cell.links or ():
            if stands(edge.cause) and (neighbour := other_end(edge, cell)) not in tree:
                tree[neighbour] = edge
                todo.append(neighbour)
    return tree


def _make_class(tree: dict[Cell, Edge | None]) -> None:
    root, *others = sorted(tree, key=lambda cell: cell.serial)
    for cell, edge in tree.items():
        cell.val = root
        cell.edge = edge
    root.eldest = None
    root.others = others or None
    root.watch = sorted({c for cell in tree for c in cell.own if c.live}, key=by_id) if others else root.own
