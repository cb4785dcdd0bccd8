"""Splits classes of variables when edges of the proof forest are deleted.

Each tree that the edges leave becomes a class. But in a large class the largest tree is never walked: the
others are found by searches of growing length, and taken out (Even and Shiloach 1981).
"""

from __future__ import annotations

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable
from math import inf
from operator import attrgetter
from typing import NamedTuple

from hybrid.language.cells import Cell
from hybrid.language.inspection import cells_in
from hybrid.language.terms import Term, Value
from hybrid.python_engine.forest import other_end
from hybrid.python_engine.occurs_check import lower
from hybrid.python_engine.records import Edge, stands
from hybrid.python_engine.state import Constraint, by_id

LARGE_CLASS = 256
_FIRST_SEARCH = 8  # edges
_by_serial = attrgetter("serial")
_Tree = dict[Cell, Edge | None]  # each variable, with its edge towards the top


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
        cell.sorted_others = 0
        if type(cell.val) is Term and not cell.val._ground:  # its level may have fallen while it was unbound
            lower(cell.val, cell.level, None)


class Split:
    def __init__(self) -> None:
        self.saved: list[SavedCell] = []  # the variables that have moved to a new class, as they were
        self.large: list[Cell] = []  # the roots of the large classes, whose other variables are not saved
        self._done: set[Cell] = set()

    def apply(self, edges: list[Edge]) -> None:
        """Makes a class of each tree that the edges leave without a value."""
        by_root: defaultdict[Cell | None, list[Edge]] = defaultdict(list)
        for edge in edges:
            root = edge.left.val
            by_root[root if type(root) is Cell and len(root.others or ()) >= LARGE_CLASS else None].append(
                edge
            )
        for root, cut in by_root.items():
            tops = [
                end
                for edge in cut
                for end in (edge.left, edge.right)
                if type(end) is Cell and (end.edge is edge or type(end.val) is Cell)
            ]
            if root is None or not self._shrink(root, tops, len(cut)):
                for top in tops:
                    self._move(top, inf)

    def revert(self) -> None:
        """The edges must stand again."""
        for saved in self.saved:
            saved.put_back()
        for root in self.large:
            _make_class(_tree_from(root, inf), root)

    def _move(self, top: Cell, most_edges: float) -> bool:
        """Makes a class of the variable's tree, unless that is done or the tree is too large."""
        if top in self._done or not (tree := _tree_from(top, most_edges)):
            return False
        self._done.update(tree)
        self.saved += [
            SavedCell(cell, cell.val, cell.edge, cell.watch, cell.others, cell.eldest) for cell in tree
        ]
        _make_class(tree, None)
        return True

    def _shrink(self, root: Cell, tops: list[Cell], trees: int) -> bool:
        """Moves so many trees out, which leaves one. False if that is not the root's, or is hard to find."""
        self.large.append(root)
        if not getattr(root, "sorted_others", 0):  # making it anew chooses its root, and sorts its members
            return False
        first, most_edges, effort = len(self.saved), _FIRST_SEARCH, 4 * len(root.others or ())
        while trees and effort > 0:
            for top in tops:
                if trees and top not in self._done:
                    trees -= self._move(top, most_edges)
                    effort -= most_edges
                    if root in self._done:
                        return False
            most_edges *= 2
        if trees:
            return False
        for top in tops:
            if top.edge is not None and not stands(top.edge.cause):
                top.edge = None
        moved = [saved.cell for saved in self.saved[first:]]
        _remove_members(root, moved)
        _remove_watchers(root, {c for cell in moved for c in cell.own if c.live})
        return True


def _tree_from(top: Cell, most_edges: float) -> _Tree:
    """What standing edges reach. Empty if that takes looking at too many."""
    tree: _Tree = {top: None}
    todo = [top]
    while todo:
        cell = todo.pop()
        if (most_edges := most_edges - len(cell.links or ())) < 0:
            return {}
        for edge in cell.links or ():
            if stands(edge.cause) and (neighbour := other_end(edge, cell)) not in tree:
                tree[neighbour] = edge
                todo.append(neighbour)
    return tree


def _make_class(tree: _Tree, root: Cell | None) -> None:
    members = sorted(tree, key=_by_serial)
    eldest = members[0]
    if (
        root is None
    ):  # losing its root costs a large class most, so that is one which no usual order takes soon
        root = members[len(members) * 2654435761 % 2**32 % len(members) if len(members) > LARGE_CLASS else 0]
    members.remove(root)
    for cell, edge in tree.items():
        cell.val = root
        cell.edge = edge
    root.eldest = None if eldest is root else eldest
    root.others = members or None
    root.sorted_others = len(members)
    root.watch = sorted({c for cell in tree for c in cell.own if c.live}, key=by_id) if members else root.own


def _remove_members(root: Cell, moved: list[Cell]) -> None:
    """It sorts `others`, so that a member and the eldest are quickly found. Joins only add to its end."""
    others = root.others or []
    unsorted = others[root.sorted_others :]
    if len(unsorted) > LARGE_CLASS:
        others.sort(key=_by_serial)
    else:
        del others[len(others) - len(unsorted) :]
        for cell in unsorted:
            insort(others, cell, key=_by_serial)
    for cell in moved:
        del others[bisect_left(others, cell.serial, key=_by_serial)]
    root.sorted_others = len(others)
    root.eldest = others[0] if others and others[0].serial < root.serial else None
    root.others = others or None


def _remove_watchers(root: Cell, doubtful: Iterable[Constraint]) -> None:
    for c in doubtful:
        at = bisect_left(root.watch, c.id, key=by_id)
        watched = cells_in(*(c.args[position] for position in c.table.watched))
        if root.watch[at : at + 1] == [c] and not any(cell.val is root for cell in watched):
            del root.watch[at]
