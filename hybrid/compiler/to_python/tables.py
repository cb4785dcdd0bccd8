"""Prints, as Python, how constraints enter and leave their indexes, and how partners are looked up.

`store` and `discard` of runtime/tables.py can do it all. These are their commonest cases, unrolled.
"""

from __future__ import annotations

from hybrid.compiler import plan
from hybrid.compiler.openings import is_immediate
from hybrid.compiler.source import Lines, kind_name
from hybrid.compiler.to_python.expressions import (
    PythonExpressions,
    are_exact,
    as_tuple,
    deref,
    exact_key,
    has_short_watch,
    key,
)


class PythonTables:
    def __init__(self, handler: plan.Plan, out: Lines, expressions: PythonExpressions) -> None:
        self._plan = handler
        self._out = out
        self._expressions = expressions

    def key_function(self, number: int, index: plan.Index) -> None:
        self._out.add("")
        with self._out.block(f"def key_{number}(args):"):
            for position in index.positions:
                self._out.add(f"a{position} = args[{position}]", f"v{position} = {deref(f'a{position}')}")
            self._out.add(f"return {key([f'v{position}' for position in index.positions])}")

    def _keys(self, kind: plan.Kind) -> dict[int, str]:
        return {
            number: exact_key([f"a{position}" for position in index.positions])
            for number, index in enumerate(self._plan.indexes)
            if index.kind == kind.number
        }

    def store(self, kind: plan.Kind) -> None:
        out, args = self._out, [f"a{position}" for position in range(kind.arity)]
        exact = are_exact([args[position] for position in kind.watched])
        out.add("")
        with out.block(f"def store_{kind_name(kind)}({', '.join(['s', 'cause', *args])}):"):
            out.add(f"table = s.tables[{kind.number}]")
            with out.block(f"if s.labelled or s.choice_points{f' or not ({exact})' if exact else ''}:"):
                out.add(f"return store(s, table, {as_tuple(args)}, cause)")
            out.add("c = Constraint()", f"c.args = {as_tuple(args)}", "c.id = s.serial = s.serial + 1")
            out.add("c.cause = c.history = c.keys = None", "c.table = table", "c.listing = LISTED")
            out.add("c.never_woken = True", "c.live = table.wake", "table.members.append(c)")
            out.add("if len(table.members) > table.sweep_at:", "    sweep_members(table)")
            for number, key_text in self._keys(kind).items():
                with out.block(f"if (index := s.indexes[{number}]) is not None:"):
                    out.add(f"if bucket := index.get(key := {key_text}):", "    bucket.append(c)")
                    out.add("else:", "    index[key] = [c]")
            out.add("return c")

    def discard(self, kind: plan.Kind) -> None:
        out = self._out
        out.add("")
        with out.block(f"def discard_{kind_name(kind)}(s, c):"):
            out.add("if c.keys is not None or c.id <= s.floor:", "    return discard(s, c)", "c.live = None")
            if keys := self._keys(kind):
                out.add(f"{as_tuple([f'a{position}' for position in range(kind.arity)])} = c.args")
            for number, key_text in keys.items():
                with out.block(f"if (index := s.indexes[{number}]) is not None:"):
                    out.add(f"if len(bucket := index[{key_text}]) == 1:", f"    del index[{key_text}]")
                    out.add("elif bucket[-1] is c:", "    bucket.pop()")
                    out.add(
                        "else:",
                        "    del bucket[0 if bucket[0] is c else bisect_left(bucket, c.id, key=by_id)]",
                    )

    def lookup(self, partner: plan.Partner) -> str:
        """Sets `candidates`. Returns the condition under which they need their kind and key tested."""
        out, values = self._out, [self._expressions.operand(each) for each in partner.key]
        index = (
            f"(index if (index := s.indexes[{partner.via}]) is not None else build_index(s, {partner.via}))"
        )
        unknown = [each.name for each in partner.key if isinstance(each, plan.Local)]
        constants = [
            each for each in partner.key if isinstance(each, plan.Constant) and is_immediate(each.value)
        ]
        may_be_exact = len(unknown) + len(constants) == len(values)
        exact = f"candidates = {index}.get({exact_key(values)}, ())"
        if may_be_exact and not unknown:
            out.add(exact)
            return "False"
        recheck = f"recheck{partner.head}"
        if may_be_exact:
            out.add(f"if not ({recheck} := not ({are_exact(unknown)})):", f"    {exact}")
        for at, variable in enumerate(partner.variables):
            keyword = "elif" if at or may_be_exact else "if"
            out.add(f"{keyword} {has_short_watch(variable.name)}:", f"    candidates = {variable.name}.watch")
        general = f"candidates = {index}.get({key(values)}, ())"
        out.add(*(["else:", f"    {general}"] if may_be_exact or partner.variables else [general]))
        return recheck if may_be_exact else "True"
