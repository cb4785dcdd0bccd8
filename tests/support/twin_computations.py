"""Runs random handlers that compute, without labels, on both engines, and compares all that a user can see.

These are the handlers that `native` specialises. Each constraint's first argument counts down, so calls end.

python tests/support/twin_computations.py FIRST_SEED COUNT
"""

import random
import sys

from pure_handlers import templates
from twin_subjects import renumbered

from hybrid import Handler
from hybrid.compiler.to_c.budget import inlined_kinds, is_specialised
from hybrid.errors import HybridError, LimitError
from hybrid.handler import compiled
from hybrid.store.store import engine_of

FUNCTIONS = ("f", "g", "h")  # (Depth, Input, Output, Output)
FACTS = ("p", "q")  # (Depth, Key, Value)
ON_INTEGERS = templates(
    "{x} + {y}; {x} - {y}; {x} * {y} mod 1009; {x} mod 4; {x} // 3; {x} div 2; {x} rem 3; max({x}, {y}) - 1; "
    "abs({x}); -{x}; {x} xor {y}; \\ {x} /\\ 15; {x} >> 1; {x} << 2; {x} * {y}; gcd({x}, 12); {x} mod {y}"
)
ON_FLOATS = templates("{x} / 2; {x} * 0.5 + {y}; min({x}, 2.0); sqrt(abs({x})); truncate({x} / 3); -{x} * 0")
GUARDS = templates("{x} < {y}; {x} >= {y}, {y} > D; {x} mod 2 =:= 0; {x} \\== {y}; D > {x}; {x} =\\= 1")
TESTS = ("var({x})", "{x} @< {y}", "{x} == {y}")
ODD_VALUES = ("4611686018427387903", "-4611686018427387904", "1180591620717411303424", "2.5", "1+1", "k", "_")
CLAUSES = """
twice(Goal) :- (Goal, fail ; true), Goal.
either(First, Second) :- (First, find_chr_constraint(p(_, 0, _)) ; Second).
safely(Goal) :- catch(Goal, _, true).
same(X, X).
"""


class Writer:
    def __init__(self, rng):
        self.rng, self.pick = rng, rng.choice
        self.formulas = ON_INTEGERS + ON_FLOATS * self.pick([0, 0, 2])

    def handler(self):
        modes = self.pick(["?", "+int"])
        declared = [f"{name}(+int, {modes}, ?, ?)" for name in FUNCTIONS]
        declared += [f"{name}(+int, {modes}, ?)" for name in FACTS]
        declared += ["u(+int, ?, ?)", "v(+int, ?, ?)"]
        rules = [self.fact_rule() for _ in range(self.pick([2, 3, 4]))]
        for name in "uv":
            rules += [f"{name}(0, X, R) <=> R is {self.fill(ON_INTEGERS, ['X'])}."]
            rules += [f"{name}(D, X, R) <=> {self.fill(GUARDS, 'DX')} | {self.recursion()}."] * self.pick(
                [0, 1]
            )
            rules += [f"{name}(D, X, R) <=> {self.recursion()}."]
        for name in FUNCTIONS:
            rules += [f"{name}(0, X, R, S) <=> {self.body(['X'], ['R', 'S'], calls=False)}."]
            rules += [self.function_rule(name) for _ in range(self.pick([0, 1]))]
            rules += [f"{name}(D, X, R, S) <=> D > 0 | {self.body(['X', 'D'], ['R', 'S'])}."] * self.pick(
                [0, 1, 1, 1]
            )
        return "\n".join(
            [":- use_module(library(chr)).", f":- chr_constraint {', '.join(declared)}.", *rules, CLAUSES]
        )

    def fill(self, templates, numbers):
        x, y = self.rng.sample([*numbers, "2"], k=2)
        return self.pick(templates).format(x=x, y=y)

    def recursion(self):
        """A body of `u` or `v`, which compute one integer from two."""
        goals, numbers = ["E is D - 1"], ["X", "D"]
        for result in "AB"[: self.rng.randint(0, 2)]:
            goals.append(f"{self.pick('uv')}(E, {self.pick(numbers)}, {result})")
            numbers.append(result)
        endings = [
            f"R is {self.fill(ON_INTEGERS, numbers)}",
            f"{numbers[-1]} = R",
            f"{self.pick('uv')}(E, {numbers[-1]}, R)",
        ]
        branch = f"({self.fill(GUARDS, numbers)} -> {self.pick(endings)} ; {self.pick(endings)})"
        return ", ".join([*goals, self.pick([*endings, branch])])

    def fact_rule(self):
        first, second = self.pick(FACTS), self.pick(FACTS)
        if self.rng.random() < 0.25:
            return (
                f"{first}(D, K, V) \\ {first}(D, K, W) <=> V =< W | true.\n"
                f"{first}(D, K, V), {second}(_, K, _) ==> D > 0 | E is D - 1, {first}(E, V, K)."
            )
        heads = [f"{first}(D, K, V)", f"{second}({self.pick('D__')}, {self.pick('KKV_')}, W)"]
        heads += [f"{self.pick(FACTS)}(_, W, _)"] * self.pick([0, 0, 0, 1])
        self.rng.shuffle(heads)
        return self.rule(heads, self.rng.randint(0, len(heads)), ["K", "V", "W"], [])

    def function_rule(self, name):
        heads = [f"{self.pick(FACTS)}(_, {self.pick('X_')}, V)", f"{name}(D, X, R, S)"]
        self.rng.shuffle(heads)
        return self.rule(heads, self.pick([0, 1, 1, 2]), ["X", "V"], ["R", "S"])

    def rule(self, heads, kept, numbers, outputs):
        left = " \\ ".join(", ".join(side) for side in (heads[:kept], heads[kept:]) if side)
        guard = ", ".join(["D > 0", *[self.fill(GUARDS, numbers)] * self.pick([0, 1, 1])])
        body = self.pick([self.body(numbers, outputs)] * 4 + ["true"])
        return f"{left} {'==>' if kept == len(heads) else '<=>'} {guard} | {body}."

    def body(self, numbers, outputs, calls=True):
        goals, numbers, unbound, terms = ["E is D - 1"] * calls, list(numbers), list(outputs), ["[]"]

        def output():
            """Mostly one that is still to be bound, or a new one."""
            if unbound and self.rng.random() < 0.6:
                return unbound.pop(self.rng.randrange(len(unbound)))
            terms.append(self.pick([f"T{len(terms)}"] * 60 + terms[1:] + outputs))
            return terms[-1]

        def inner():
            name = f"U{len(goals)}x{self.rng.randrange(4)}"
            unbound.extend({name}.difference(unbound))
            return name

        for _ in range(self.rng.randint(1, 5)):
            number, chance = self.pick(numbers), self.rng.random()
            if chance < 0.2:
                goals.append(f"N{len(goals)} is {self.fill(self.formulas, numbers)}")
                numbers.append(f"N{len(goals) - 1}")
            elif chance < 0.27 and calls:
                goals.append(f"{self.pick('uv')}(E, {number}, {output()})")
            elif chance < 0.5 and calls:
                goals.append(f"{self.pick(FUNCTIONS)}(E, {number}, {output()}, {output()})")
            elif chance < 0.65 and calls:
                goals.append(f"{self.pick(FACTS)}(E, {number}, {self.pick(numbers * 9 + terms)})")
            elif chance < 0.9:
                bound = output()
                value = self.pick(
                    [f"[{number}|{{}}]", "t({}, {})", number, self.pick(terms), f"w({self.pick(terms)})"]
                )
                sides = [bound, value.format(*(inner() for _ in range(value.count("{}"))))]
                goals.append(" = ".join(sides[:: self.pick([1, 1, -1])]))
            elif chance < 0.98:
                test = self.fill(TESTS, [number] if self.rng.random() < 0.5 else terms + outputs)
                bound = output()
                goals.append(f"({test} -> {bound} is {number} + 1 ; {bound} = {self.pick(terms)})")
            else:
                goals.append(self.pick([f"same({output()}, {number})"] * 3 + [f"{number} =\\= 3"]))
        for _ in range(self.pick([0, 1, 1, 2]) * calls):
            goals.append(f"{self.pick(FUNCTIONS)}(E, {self.pick(numbers)}, {output()}, {output()})")
        return ", ".join(
            goals + [f"{each} = {self.pick(numbers)}" for each in unbound if self.rng.random() < 0.8]
        )

    def goal(self):
        def value():
            return self.pick(ODD_VALUES) if self.rng.random() < 0.03 else self.rng.randint(-2, 5)

        def plain(number):
            if self.rng.random() < 0.15:
                return f"u({self.rng.randint(0, 5)}, {value()}, A{number})"
            if self.rng.random() < 0.5:
                return f"{self.pick(FUNCTIONS)}({self.rng.randint(0, 5)}, {value()}, A{number}, B{number})"
            return ", ".join(
                f"{self.pick(FACTS)}({self.rng.randint(0, 3)}, {value()}, {value()})" for _ in "abc"
            )

        shapes = ["{}"] * 5 + ["{}, {}", "twice(({}))", "either(({}), ({}))", "safely(({})), {}"]
        return self.pick(shapes).format(plain(0), plain(1))


def outcome(store, goal, label, firings):
    """A call that fails or raises leaves the store as it was, so that the next can go on."""
    before = engine_of(store).firings()
    try:
        with store.limits(firings=firings):
            if label or next(iter(list(store.answers(goal))), None) is not None:
                variables = store.run(goal, by=label)
                values = [store.value(each) for each in variables.values()]
                found = values, store.is_consistent(), engine_of(store).firings() - before
            else:
                found = "no answer"
    except HybridError as error:
        found = "limit" if isinstance(error, LimitError) else type(error)
    if label:
        store.delete(label)
    return renumbered([found, store.constraints()])


def specialises(handler):
    plan = compiled(handler).plan
    return is_specialised(plan, inlined_kinds(plan))


def check(seed, stores):
    """Returns the number of firings."""
    writer, firings = Writer(random.Random(seed)), 0
    handler = Handler.parse(text := writer.handler())
    assert specialises(handler)
    for _ in range(stores):
        twins, log = [handler.store("python"), handler.store("native")], [f"Seed {seed}", text]
        for label in [None] * 6 + ["last"]:
            log.append(goal := writer.goal())
            expected, found = (outcome(each, goal, label, 2000) for each in twins)
            assert found == expected, "\n".join(log)
            if len(twins[0].constraints()) > 150:
                break
        firings += engine_of(twins[1]).firings()
    return firings


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:3])
    for seed in range(first, first + count):
        print(seed, check(seed, stores=40), "firings", flush=True)
