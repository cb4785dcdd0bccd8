"""SWI-Prolog warns when a file defines a name that it also imports, as many do with `lists`."""

from __future__ import annotations

from collections.abc import Collection
from typing import Final

from hybrid.language.terms import Term, Value, conjunction, conjuncts, is_compound, make_list
from hybrid.language.writer import write_indicator

_EXPORTS: Final = {
    "lists": """
        append/2 append/3 delete/3 flatten/2 intersection/3 is_set/1 last/2 list_to_set/2 max_list/2
        max_member/2 member/2 min_list/2 min_member/2 nextto/3 nth0/3 nth0/4 nth1/3 nth1/4 numlist/3
        permutation/2 prefix/2 proper_length/2 reverse/2 same_length/2 select/3 select/4 selectchk/3
        subset/2 subtract/3 sum_list/2 union/3
    """,
    "apply": """
        convlist/3 exclude/3 foldl/4 foldl/5 include/3 maplist/2 maplist/3 maplist/4 partition/4 scanl/4
    """,
}


def without_clashing_imports(directive: Value, defined: Collection[tuple[str, int]]) -> Value:
    """The directive with `except(...)` for each library that exports a name the handler defines."""

    def narrowed(goal: Value) -> Value:
        if not (is_compound(goal, "use_module", 1) and is_compound(goal.args[0], "library", 1)):
            return goal
        exports = _EXPORTS.get(goal.args[0].args[0], "").split()
        clashes = [Term("/", *each) for each in defined if write_indicator(*each) in exports]
        return Term("use_module", goal.args[0], Term("except", make_list(clashes))) if clashes else goal

    return conjunction(map(narrowed, conjuncts(directive)))
