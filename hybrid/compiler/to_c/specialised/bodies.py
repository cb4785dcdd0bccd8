"""Prints a body for specialised code. native_engine/c/specialised.h describes holes.

Whatever can take a side exit comes first. So the firing itself, and the pushes, wait for the end of a path.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, field, replace

from hybrid.compiler import plan
from hybrid.compiler.source import Lines, continuation_name, kind_name
from hybrid.compiler.to_c.expressions import CExpressions
from hybrid.compiler.to_c.specialised.arguments import Outputs, integer_arguments
from hybrid.compiler.to_c.specialised.expressions import SpecialisedExpressions
from hybrid.compiler.to_c.specialised.floats import expects_floats, float_locals


def _locals_in(*nodes: object) -> Counter[str]:
    found = Counter[str]()
    for node in plan.nodes(*nodes):
        if isinstance(node, plan.Local | plan.Push):
            found.update([node.name] if isinstance(node, plan.Local) else node.args)
    return found


@dataclass
class Path:
    """What is known on one way through a body."""

    holes: dict[str, str]  # the locals that may be holes, each with the argument that it is a copy of
    fire: Callable[[], None] = lambda: None  # prints the firing, unless this is a continuation
    hoist: Callable[[plan.Post], None] = lambda post: None  # prints a shorter way for a self-call
    keeps_active: bool = False  # so that the store holds its arguments too
    unmade: list[str] = field(default_factory=list)  # new variables that have only their serial numbers
    pushes: tuple[plan.Push, ...] = ()

    def fork(self) -> Path:
        return replace(self, holes=self.holes.copy(), unmade=self.unmade.copy())


class Bodies:
    def __init__(self, handler: plan.Plan, out: Lines, general: CExpressions) -> None:
        self._plan = handler
        self._out = out
        floats = expects_floats(handler)
        self.expressions = SpecialisedExpressions(general, unboxes_floats=floats)
        self.integers = integer_arguments(handler, expects_floats=floats)
        self.outputs = Outputs(handler, self.integers)
        self._floats = float_locals(handler)

    def begin_rule(self, number: int, integers: set[str]) -> None:
        self.expressions.integers, self.expressions.floats = integers, self._floats[number]

    def give_up(self, task: str, count: int) -> None:
        """The side exit of a task whose data are in `a0, a1...`."""
        self._out.add(f"task = push_on(&run, &{task}, {count + 2}, NULL);")
        self._out.add(*(f"task[{at}] = a{at};" for at in range(count)), "goto give_up;")

    def let(self, let: plan.Let, path: Path) -> None:
        name, value = let
        if isinstance(value, plan.Local) and path.holes.get(value.name) == value.name:
            path.holes[name] = path.holes.pop(value.name)
        else:
            self.make_variables(_locals_in(value), path)
        self._out.add(f"Value {name} = {self.expressions.operand(value)};")
        if self.expressions.is_integer(value):
            self.expressions.integers.add(name)

    def make_variables(self, names: Iterable[str], path: Path) -> None:
        """Turns those that are holes, or are not made yet, into ordinary variables."""
        for name in list(names):
            if argument := path.holes.pop(name, None):
                copy = f"{name} = " if name != argument else ""
                self._out.add(f"{copy}{argument} = without_hole(s, {argument});")
            elif name in path.unmade:
                path.unmade.remove(name)
                self._out.add(f"{name} = cell_with_serial(s, small({name}));")

    def block(self, block: plan.Block, path: Path) -> None:
        out = self._out
        for statement in block:
            match statement:
                case plan.Let():
                    self.let(statement, path)
                case plan.Fresh(name):
                    out.add(f"Value {name} = INTEGER(++s->serial);")
                    path.unmade.append(name)
                case plan.Push():
                    path.pushes += (statement,)
                case plan.Branch(test, then, otherwise):
                    self.make_variables(_locals_in(test), path)
                    known = self.expressions.integers  # both sides may give a name its value
                    for opening, side in (
                        (f"if ({self.expressions.test(test)}) {{", then),
                        ("else {", otherwise),
                    ):
                        self.expressions.integers = known.copy()
                        with out.block(opening, "}"):
                            self.block(side, path.fork())
                case plan.PrologGoal() | plan.Fail():
                    out.add("goto side_exit;")
                case plan.Post():
                    self._post(statement, path)
                case plan.Unify():
                    self._equation(statement, path)
                case plan.Proceed():
                    self._fire(path, statement, self._passed_on(path, statement))
                    self._push(path.pushes)
                    out.add("goto next;")

    def _passed_on(self, path: Path, last: plan.Statement) -> set[str]:
        """The holes that have one use, as an output. An equation takes only one."""
        uses = _locals_in(*path.pushes, last)
        bound = () if path.keeps_active else self.outputs.bound_by([*path.pushes, last])
        passed = {name for name in bound if name in path.holes and uses[name] == 1}
        match last:
            case plan.Unify(plan.Local(left), plan.Local(right)) if left in passed:
                passed.discard(right)
        return passed

    def _fire(self, path: Path, last: plan.Statement, kept_unmade: set[str]) -> None:
        is_equation = isinstance(last, plan.Unify)
        if path.pushes or is_equation or path.keeps_active:
            self._out.add("if (RARELY(run.top > run.limit)) goto side_exit;")
        self.make_variables([each for each in (*path.holes, *path.unmade) if each not in kept_unmade], path)
        path.fire()

    def _post(self, post: plan.Post, path: Path) -> None:
        uses, pushed = _locals_in(post), _locals_in(*path.pushes)
        holes = {
            name
            for name in self.outputs.bound_by([post])
            if name in path.unmade and uses[name] == pushed[name] == 1
        }
        self._fire(path, post, holes | self._passed_on(path, post))
        self._push(path.pushes, holes)
        self._out.add(*(f"a{at} = {self.expressions.operand(arg)};" for at, arg in enumerate(post.args)))
        name = kind_name(self._plan.kinds[post.kind])
        if unknown := [
            f"a{at}"
            for at in sorted(self.integers[post.kind])
            if not self.expressions.is_integer(post.args[at])
        ]:
            self._out.add(f"if (RARELY(!is_small({' & '.join(unknown)}))) goto post_{name};")
        path.hoist(post)
        self._out.add(f"goto checked_{name};")

    def _equation(self, equation: plan.Unify, path: Path) -> None:
        out, operand = self._out, self.expressions.operand
        passed = self._passed_on(path, equation)
        rest = path.pushes[-1:]
        sides = [(equation.left, equation.right), (equation.right, equation.left)]
        output = next(((a.name, b) for a, b in sides if isinstance(a, plan.Local) and a.name in passed), None)
        inner = self._holes_in(output[1], equation, path) if output else {}
        self._fire(path, equation, passed.union(inner))
        self._push(path.pushes[:-1])
        if output and inner:
            with out.block(f"if (is_hole({output[0]})) {{", "}"):
                out.add(f"Compound *term = as_compound({operand(output[1])});")
                out.add(f"*place_of_hole({output[0]}) = set_ground(term, false);")
                out.add(*(f"{name} = hole_at(&term->args[{at}]);" for name, at in inner.items()))
                self._go_on(rest)
            self.make_variables(inner, path)
        out.add(f"Value left = {operand(equation.left)}, right = {operand(equation.right)};")
        ways = ["equate_at_once(s, &run, &left, &right)"]
        if output and not inner:
            ways.insert(0, "fill(left, right)" if output[1] is equation.right else "fill(right, left)")
        with out.block(f"if (!{' && !'.join(ways)}) {{", "}"):
            self._push(rest)
            out.add("push_equation_on(&run, left, right);", "goto leave;")
        self._go_on(rest)

    def _holes_in(self, value: plan.Operand, equation: plan.Unify, path: Path) -> dict[str, int]:
        """The new variables of a compound that the rest of the body only binds, as S in `R = [Y|S], a(S)`."""
        uses, bound = _locals_in(*path.pushes, equation), set(self.outputs.bound_by(path.pushes[-1:]))
        return {
            arg.name: at
            for at, arg in enumerate(value.args if isinstance(value, plan.Build) else ())
            if isinstance(arg, plan.Local)
            and arg.name in bound.intersection(path.unmade)
            and uses[arg.name] == 2
        }

    def _push(self, pushes: Sequence[plan.Push], holes: Container[str] = ()) -> None:
        out = self._out
        for continuation, args in pushes:
            name = continuation_name(self._plan, continuation)
            out.add(f"task = push_on(&run, &{name}, {len(args) + 2}, NULL);")
            for at, name in enumerate(args):
                out.add(
                    f"task[{at}] = {name};", *([f"{name} = hole_at(&task[{at}]);"] if name in holes else [])
                )

    def _go_on(self, rest: Sequence[plan.Push]) -> None:
        """With the continuation, if there is one."""
        for _, args in rest:
            self._out.add(*(f"a{at} = {arg};" for at, arg in enumerate(args)))
        self._out.add(f"goto {continuation_name(self._plan, rest[0].continuation) if rest else 'next'};")
