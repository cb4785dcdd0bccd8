"""A binary heap of variables: the most active first, and among equals the first in the caller's list."""

from __future__ import annotations

from typing import Final

from hybrid.search.variables import Variable

_ABSENT: Final = -1


class Heap:
    """Unlike `heapq`, it can move an entry whose activity has grown. `Variable.index` is its position."""

    def __init__(self, variables: list[Variable]) -> None:
        self._items: list[Variable] = []
        for variable in variables:
            variable.index = _ABSENT
            self.add(variable)

    def add(self, variable: Variable) -> None:
        if variable.index == _ABSENT:
            variable.index = len(self._items)
            self._items.append(variable)
            self.promote(variable)

    def promote(self, variable: Variable) -> None:
        at = variable.index
        if at == _ABSENT:
            return
        while at > 0 and _precedes(variable, self._items[(at - 1) >> 1]):
            self._put(self._items[(at - 1) >> 1], at)
            at = (at - 1) >> 1
        self._put(variable, at)

    def pop(self) -> Variable:
        items = self._items
        top, last = items[0], items.pop()
        at, child = 0, 1
        while child < len(items):
            if child + 1 < len(items) and _precedes(items[child + 1], items[child]):
                child += 1
            if not _precedes(items[child], last):
                break
            self._put(items[child], at)
            at, child = child, 2 * child + 1
        if items:
            self._put(last, at)
        top.index = _ABSENT
        return top

    def _put(self, variable: Variable, at: int) -> None:
        self._items[at] = variable
        variable.index = at


def _precedes(one: Variable, other: Variable) -> bool:
    return one.activity > other.activity or (one.activity == other.activity and one.place < other.place)
