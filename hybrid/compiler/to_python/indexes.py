"""Prints, as Python, the keys of indexes, and how partners are looked up."""

from __future__ import annotations

from hybrid.compiler import plan
from hybrid.compiler.direct_firings import is_immediate
from hybrid.compiler.source import Lines
from hybrid.compiler.to_python.expressions import (
    PythonExpressions,
    are_exact,
    deref,
    exact_key,
    has_short_watch,
    key,
)


def _index(number: int) -> str:
    return f"(index if (index := s.indexes[{number}]) is not None else build_index(s, {number}))"


class PythonIndexes:
    def __init__(self, out: Lines, expressions: PythonExpressions) -> None:
        self._out = out
        self._expressions = expressions

    def key_function(self, number: int, index: plan.Index) -> None:
        self._out.add("")
        with self._out.block(f"def key_{number}(args):"):
            for position in index.positions:
                self._out.add(f"a{position} = args[{position}]", f"v{position} = {deref(f'a{position}')}")
            self._out.add(f"return {key([f'v{position}' for position in index.positions])}")

    def is_subsumed(self, kind: plan.Kind, subsumption: plan.Subsumption) -> None:
        """The functions of plan.IsSubsumed and plan.NotAbsorbed."""
        out, test = self._out, self._expressions.test
        parameters = ", ".join(["s", *(f"a{at}" for at in range(kind.arity))])
        wanted = key([self._expressions.operand(each) for each in subsumption.key])
        out.add("")
        with out.block(f"def is_subsumed_{kind.number}({parameters}):"):
            out.add(f"if not {test(subsumption.fits_new)}:", "    return False")
            with out.block(f"for p0 in reversed({_index(subsumption.via)}.get({wanted}, ())):"):
                out.add(f"if not {test(subsumption.fits_kept)}:", "    return False")
                out.add(f"if {test(subsumption.holds)}:", "    p0.has_absorbed = True", "    return True")
            out.add("return False")
        with out.block(f"def absorbs_itself_{kind.number}({parameters}):"):
            out.add(f"return {test(subsumption.fits_new)} and {test(subsumption.absorbs_itself)}")

    def lookup(self, partner: plan.Partner) -> str:
        """Sets `candidates`. Returns the condition under which they need their kind and key tested."""
        out, values = self._out, [self._expressions.operand(each) for each in partner.key]
        index = _index(partner.via)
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
