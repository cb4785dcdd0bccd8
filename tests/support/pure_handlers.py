"""Random handlers that need no Prolog, so that both engines run them.

A handler is several independent groups of rules, as each C compile takes seconds. A group has a style, which
says what its rules and its inputs look like. Most bodies add only later kinds than their heads, or count
down, so that few calls meet the limit on firings.
"""

import math
from typing import NamedTuple

from hybrid.language.terms import String

ARITIES = {"a": 2, "b": 1, "c": 3, "d": 2, "e": 1, "z": 0}
KINDS = list(ARITIES)
# `pad` only lengthens watch lists.
PREAMBLE = ":- use_module(library(chr)).\n:- chr_constraint pad/1.\npad(never) <=> true.\n"


def templates(text):
    return text.split("; ")


ON_TERMS = templates(
    "{x} == {y}; {x} \\== {y}; {x} \\= {y}; nonvar({x}); var({x}); ground({x}); atom({x}); {x} = f(_); "
    "{x} @< {y}; {x} = f({y}); integer({x}), {x} > 0; \\+ {x} == 0; is_list({x})"
)
ON_NUMBERS = templates(
    "{x} < {y}; {x} =< {y} + 1; {x} =\\= {y}; {x} > 0; {x} mod {y} =:= 0; {x} div {y} >= 0; {x} * {y} < 5; "
    "abs({x} - {y}) < 2; min({x}, 1) =:= max({y}, -1); -{x} mod -2 < 0; {x} / 2 < {y}; {x} + {y} > 1"
)
FORMULAS = templates("{x} + {y}; {x} - 1; {x} * {y}; {x} mod 3; max({x}, {y}); {x} // {y}; {x} / 2")


class Style(NamedTuple):
    patterns: tuple  # in heads and bodies, beside variables
    guards: list
    values: tuple  # in inputs, in naive_chr's form
    openness: float  # how often an input's argument is a variable
    direct: bool = False  # rules like `a(0, X) <=> X = 1`
    computes: bool = False
    confluent: bool = False


NIL = ("[]",)
ODD_NUMBERS = (1.0, 0.0, -0.0, 2.5, 2**62, -(2**62), 2**62 - 1, 2**70, math.nan, ("+", 1, 1))
ODD_KEYS = (1, 1.0, 0, 0.0, -0.0, math.nan, "k", "other", String("k"), NIL, 2**62, 2**70)
STYLES = {
    "terms": Style(("0", "1", "k", "f(X)", "g(X, Y)", "[X|Y]"), ON_TERMS, (0, 1, "k", ("f", 0), NIL), 0.6),
    "ground": Style(("0", "1"), ON_NUMBERS, (0, 1, 2, 3), 0.03, computes=True),
    "numbers": Style(("0", "1.0"), ON_NUMBERS, (-2, -1, 0, 1, 2, 3) * 4 + ODD_NUMBERS, 0.1, computes=True),
    "keys": Style(
        ("1", "1.0", "0.0", "-0.0", "k", '"k"', "[]", "f(X)", "f(1)", str(2**70)),
        ON_TERMS[:4],
        (*ODD_KEYS, *(("f", each) for each in ODD_KEYS)),
        0.2,
    ),
    "propagation": Style(
        ("0", "1", "f(X)"), ["integer({x}), integer({y}), {x} < {y}"], (0, 1, 2), 0.4, confluent=True
    ),
    "direct": Style(("0", "1", "[]"), ON_TERMS, (0, 1) * 6 + ("k", NIL, 1.0, ("f", 0)), 0.95, direct=True),
    "circuits": Style(("0", "1"), ON_TERMS[:2], (0, 1), 1, direct=True),
    "gates": Style(("0", "1"), ["integer({x})"], (0, 1), 0.95, direct=True, confluent=True),
}


class Group(NamedTuple):
    number: int
    style: Style
    text: str


def random_group(rng, number, style):
    writer = RuleWriter(rng, number, style)
    declared = ", ".join(f"{kind}{number}/{arity}" for kind, arity in ARITIES.items())
    kinds, rules = KINDS[:-1], []
    if style.direct and style.confluent:  # the gates' rules overlap with no others
        kinds, rules = ["b", "d", "e"], [writer.direct_rule(kind, 0, rng.choice("01")) for kind in "ac"]
    elif style.direct:  # a value that no direct firing takes would lead to an index, which turns them off
        kinds = ["a", "c"]
        cases = [(kind, at, value) for kind in kinds for at in range(ARITIES[kind]) for value in "01"]
        cases += [(kind, 1, rng.choice(["X", *style.patterns])) for kind in kinds]
        rules = [writer.direct_rule(*case) for case in rng.sample(cases, k=len(cases))]
    for _ in range(rng.randint(0, 4) if style.direct else rng.randint(3, 6)):
        others = [writer.symmetric, writer.countdown] * (not style.confluent)
        write = rng.choice([*[writer.rule] * 5, writer.echo, *others])
        rules.append(write(kinds))
    return Group(number, style, "\n".join([f":- chr_constraint {declared}.", *rules, ""]))


def handler_text(groups):
    return PREAMBLE + "".join(group.text for group in groups)


def variables_in(heads):
    return [name for name in "XYZW" if name in "".join(heads)] or ["1"]


class RuleWriter:
    def __init__(self, rng, number, style):
        self.rng, self.pick = rng, rng.choice
        self.number = number
        self.style = style

    def call(self, kind, args):
        return f"{kind}{self.number}({', '.join(args)})" if args else f"{kind}{self.number}"

    def constraint(self, kind, terms):
        return self.call(kind, self.rng.choices(terms, k=ARITIES[kind]))

    def head(self, kind):
        if self.style.direct:
            return self.call(kind, self.rng.sample("XXYZ", k=ARITIES[kind]))
        return self.constraint(kind, [*"XXXYYYZZW", self.pick(self.style.patterns)])

    def fill(self, choices, variables):
        x, y = self.rng.sample(variables * (len(variables) == 1) + variables, k=2)
        return self.pick(choices).format(x=x, y=y)

    def direct_rule(self, kind, position, pattern):
        args = list("XYZ"[: ARITIES[kind]])
        args[position] = pattern
        names = variables_in(args)
        sides = [self.pick(names), self.pick([*names, *self.style.patterns])]
        self.rng.shuffle(sides)
        return f"{self.call(kind, args)} <=> {self.pick([' = '.join(sides)] * 7 + ['true'])}."

    def symmetric(self, kinds):
        kind = self.pick(kinds)
        first = self.head(kind)
        second = first.translate(str.maketrans(*self.pick([("XY", "YX"), ("YZ", "ZY"), ("", "")])))
        second = self.pick([second, second, self.head(kind)])
        between = self.pick([", ", " \\ "])
        return f"{first}{between}{second} <=> {self.body([kind], variables_in([first, second]))}."

    def echo(self, kinds):
        """Two rules: the first adds the partner that the second needs."""
        first, second = sorted(self.rng.sample(kinds, k=2))
        head = self.head(first)
        added = self.constraint(second, variables_in([head]))
        return f"{head} ==> {added}.\n{self.rule(kinds, [first, second])}"

    def countdown(self, kinds):
        """A rule that adds its own kind again."""
        kind = self.pick(kinds)
        others = list("YZ"[: ARITIES[kind] - 1])
        head, again = self.call(kind, ["X", *others]), self.call(kind, ["M", *others[::-1]])
        left = self.pick([f"{head} <=>", f"{head} ==>", f"{self.head(self.pick(kinds))} \\ {head} <=>"])
        goals = [again, self.body([kind], ["X", "M", *others])]
        self.rng.shuffle(goals)
        return f"{left} integer(X), X > 0, X < 4 | M is X - 1, {', '.join(goals)}."

    def rule(self, kinds, chosen=None):
        size = self.pick([1, 1, 2, 2, 2, 2, 3, 3, 4])
        chosen = chosen or [min(self.rng.choices(kinds, k=2)) for _ in range(size)]
        heads = [self.head(kind) for kind in chosen]
        variables = variables_in(heads)
        tests = [self.fill(self.style.guards, variables) for _ in range(self.pick([0, 0, 1, 1, 2]))]
        guard = f"{', '.join(tests)} | " if tests else ""
        kept = len(heads) if self.style.confluent else self.rng.randint(0, len(heads) + 1)
        pragma = ""
        if not self.style.confluent and self.rng.random() < 0.1:
            heads[self.rng.randrange(len(heads))] += " # Id"
            pragma = " pragma passive(Id)"
        left = " \\ ".join(", ".join(side) for side in (heads[:kept], heads[kept:]) if side)
        return (
            f"{left} {'==>' if kept >= len(heads) else '<=>'} {guard}{self.body(chosen, variables)}{pragma}."
        )

    def body(self, kinds, variables):
        later = KINDS[max(map(KINDS.index, kinds)) + 1 :]
        if not self.style.confluent and self.rng.random() < 0.15:
            later = KINDS
        goals = []
        if self.style.computes and self.rng.random() < 0.5:
            goals.append(f"N is {self.fill(FORMULAS, variables)}")
            variables = [*variables, "N", "N"]
        goals += [self.goal(later, variables) for _ in range(self.pick([0, 1, 1, 1, 2, 3]))]
        return ", ".join(goals) or "true"

    def goal(self, later, variables):
        style, chance = self.style, self.rng.random()
        constants = [each for each in style.patterns if set(variables) >= set(each) & set("XY")]
        terms = [*variables * 3, self.pick(constants)] + ["New"] * (
            not style.confluent and not style.computes
        )
        if chance < 0.15 and not style.confluent:
            then, otherwise = self.goal(later, variables), self.goal(later, variables)
            tests = [each for each in style.guards if " = " not in each]  # in a body, that would bind
            return f"({self.fill(tests, variables)} -> {then} ; {otherwise})"
        if chance > (0.95 if style.computes else 0.75):
            return self.pick([f"{self.pick(terms)} = {self.pick(terms)}"] * 9 + ["fail"])
        return self.constraint(self.pick(later), terms)
