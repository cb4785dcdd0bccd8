"""`Store.changes`: what appeared and what disappeared in a block."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import Self

from hybrid.errors import UsageError
from hybrid.language.terms import Term
from hybrid.store.boundary import identity_key
from hybrid.store.engine import Differences, Engine
from hybrid.store.queries import kinds_named

_LOOSELY_EQUAL = frozenset({float, list, Term})  # Python takes 0.0 for -0.0


class OpenBlocks:
    """The blocks of one store that have begun and not ended. The engine reports to all of them at once."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.blocks: list[Changes] = []
        self._nothing = bytes(len(engine.plan.kinds))
        self._kinds: dict[tuple[str, ...], bytes] = {}

    def kinds_for(self, names: tuple[str, ...]) -> bytes:
        """As `Engine.changes` takes them. No names stand for all."""
        try:
            return self._kinds[names]
        except (KeyError, TypeError):
            plan = self.engine.plan
            wanted = {
                kind for name in names for kind in kinds_named(plan, name)
            } or plan.kind_numbers.values()
        return self._kinds.setdefault(names, bytes(kind.number in wanted for kind in plan.kinds))

    def go_on_with(self, blocks: list[Changes]) -> None:
        """Tells the blocks that were open so far what has happened."""
        if len(blocks) > 1:
            kinds = bytes(map(max, *(each._kinds for each in blocks)))
        else:
            kinds = blocks[0]._kinds if blocks else self._nothing
        differences = self.engine.changes(kinds)
        if len(self.blocks) == 1 and not self.blocks[0]._differences:
            self.blocks[0]._differences = differences
        elif differences:
            for block in self.blocks:
                block._take(differences)
        self.blocks = blocks


class Changes:
    """How `constraints()` differs from before the block of `Store.changes`, as multisets."""

    __slots__ = ("_differences", "_kinds", "_lists", "_names", "_open")

    def __init__(self, blocks: OpenBlocks, names: tuple[str, ...]) -> None:
        self._kinds = blocks.kinds_for(names)
        self._names = names
        self._open: OpenBlocks | None = blocks  # None once the block has ended
        self._differences: Differences = {}
        self._lists: tuple[list[Term], list[Term]] | None = None  # removed and added, once they are final

    def __enter__(self) -> Self:
        if (blocks := self._open) is None or self in blocks.blocks:
            raise UsageError("each block needs its own call of store.changes()")
        blocks.go_on_with([*blocks.blocks, self])
        return self

    def __exit__(self, *_error: object) -> None:
        blocks, self._open = self._open, None
        assert blocks
        others = blocks.blocks[:]
        others.remove(self)
        try:
            blocks.go_on_with(others)
        finally:
            blocks.blocks = others

    @property
    def added(self) -> list[Term]:
        """The constraints that have appeared, oldest first. Inside the block, so far."""
        return (self._lists or self._work_out())[1]

    @property
    def removed(self) -> list[Term]:
        """The constraints that have disappeared, as they were before the block."""
        return (self._lists or self._work_out())[0]

    def __repr__(self) -> str:
        if self._open and self not in self._open.blocks:
            return "<Changes, for a with block>"
        return f"<Changes: added {self.added}, removed {self.removed}>"

    def _take(self, differences: Differences) -> None:
        for serial, (before, after) in differences.items():
            term = before or after
            if term and (not self._names or term.name in self._names):
                self._differences[serial] = self._differences.get(serial, (before,))[0], after
                if self._differences[serial] == (None, None):
                    del self._differences[serial]

    def _work_out(self) -> tuple[list[Term], list[Term]]:
        if self._open:
            if self not in self._open.blocks:
                raise UsageError("changes are those of a block: write `with store.changes() as changed:`")
            self._open.go_on_with(self._open.blocks)
        removed, added = [], []
        for _, (before, after) in sorted(self._differences.items()):
            if before is not None:
                removed.append(before)
            if after is not None:
                added.append(after)
        lists = _without_common(removed, added) if removed and added else (removed, added)
        self._lists = None if self._open else lists
        return lists


def _without_common(removed: list[Term], added: list[Term]) -> tuple[list[Term], list[Term]]:
    """A constraint that went, and one just like it that came, are no change."""
    went, came = [*map(_key, removed)], [*map(_key, added)]
    if set(went).isdisjoint(came):
        return removed, added
    common = Counter(went) & Counter(came)
    return _less(removed, went, common.copy()), _less(added, came, common)


def _less(terms: list[Term], keys: list[Hashable], surplus: Counter[Hashable]) -> list[Term]:
    kept = []
    for term, key in zip(terms, keys, strict=True):
        surplus[key] -= 1
        if surplus[key] < 0:
            kept.append(term)
    return kept


def _key(term: Term) -> Hashable:
    """For most constraints, the types and the values tell as much as `identity_key`, and sooner."""
    types = (*map(type, term.args),)
    return (term.name, types, term.args) if _LOOSELY_EQUAL.isdisjoint(types) else identity_key(term)
