"""Hash indexes. They are caches, built when a lookup first needs them. A bucket is sorted by id."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Hashable, Iterable
from typing import Any

from hybrid.python_engine.state import Buckets, Constraint, Machine, by_id

NEWEST = 1 << 60  # above every id


def file(c: Constraint) -> None:
    keys: list[Hashable] = []
    c.keys = keys
    for key_of, buckets in c.table.indexes:
        key = key_of(c.args)
        keys.append(key)
        bucket = buckets.get(key)
        if bucket is None:
            buckets[key] = [c]
        elif bucket[-1].id < c.id:
            bucket.append(c)
        else:
            bucket.insert(bisect_left(bucket, c.id, key=by_id), c)


def unfile(c: Constraint) -> None:
    keys, at = c.keys, 0
    for _, buckets in c.table.indexes:
        bucket = buckets[keys[at]]
        if len(bucket) == 1:
            del buckets[keys[at]]
        elif bucket[-1] is c:
            bucket.pop()
        elif bucket[0] is c:
            del bucket[0]
        else:
            del bucket[bisect_left(bucket, c.id, key=by_id)]
        at += 1  # noqa: SIM113 (enumerate is slower)


def refile(watchers: list[Constraint]) -> None:
    """Keys hold values and roots, so they change with them."""
    for c in watchers:
        if c.live and c.table.indexes:
            unfile(c)
            file(c)


def build_index(s: Machine, number: int) -> Buckets:
    table, key_of = s.tables[s.plan.indexes[number].kind], s.key_functions[number]
    buckets: Buckets = {}
    for c in table.live_members():
        key = key_of(c.args)
        c.keys = [*c.keys, key] if table.indexes else [key]
        buckets.setdefault(key, []).append(c)
    s.has_indexes = True
    s.direct_wake = None
    table.indexes.append((key_of, buckets))
    s.indexes[number] = buckets
    return buckets


def drop_indexes(s: Machine) -> None:
    """For when an error may have left one half changed."""
    for table in s.tables:
        table.indexes = []
    s.indexes = [None] * len(s.indexes)
    s.has_indexes = False


def older(candidates: list[Constraint] | tuple[()], limit: int) -> Iterable[Constraint]:
    """The candidates with an id below the limit, newest first."""
    if not candidates or candidates[0].id >= limit:
        return ()
    iterator: Any = reversed(candidates)
    if candidates[-1].id >= limit:
        iterator.__setstate__(bisect_left(candidates, limit, key=by_id) - 1)
    return iterator  # type: ignore[no-any-return]
