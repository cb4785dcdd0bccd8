"""Three Datalog programs: their random inputs, and the same programs for clingo."""

import math
import random
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from experiments.bench.harness import scaled

Fact = tuple[Any, ...]  # a name, then integers
_LONGEST_EDGE = 20


class Datalog(NamedTuple):
    result: tuple[str, int]  # the name and arity of what it derives
    inputs: Callable[[float, random.Random], Iterable[Fact]]  # at scale 1, they give about a million facts
    ground: Callable[[Any], None]  # has a clingo.Control that holds the inputs derive all that follows


def _edges(scale: float, rng: random.Random) -> Iterable[Fact]:
    nodes = scaled(1_130, math.sqrt(scale), least=6)
    return (("edge", rng.randrange(nodes), rng.randrange(nodes)) for _ in range(5 * nodes // 2))


def _weighted_edges(scale: float, rng: random.Random) -> Iterable[Fact]:
    nodes = scaled(1_060, math.sqrt(scale), least=6)
    for _ in range(3 * nodes):
        yield "edge", rng.randrange(nodes), rng.randrange(nodes), rng.randint(1, _LONGEST_EDGE)


def _statements(scale: float, rng: random.Random) -> Iterable[Fact]:
    """A program of separate modules, each with up to 1,000 variables."""
    modules = scaled(33, scale, least=1)
    variables = min(scaled(33_000, scale, least=20), 1_000)
    for first in range(0, modules * variables, variables):
        for name, share in {"address": 0.25, "copy": 0.7, "load": 0.15, "store": 0.15}.items():
            for _ in range(round(share * variables)):
                yield name, first + rng.randrange(variables), first + rng.randrange(variables)


def _at_once(rules: str) -> Callable[[Any], None]:
    def ground(control: Any) -> None:
        control.add(rules)
        control.ground()

    return ground


def _by_length(control: Any) -> None:
    """One length after another, as Dijkstra does. A `#min` over all walks would ground far more."""
    from clingo import Number

    control.add("""
        walk(X, Y, W) :- edge(X, Y, W).
        #program settle(l).
        path(X, Y, l) :- walk(X, Y, l), not joined(X, Y).
        #program extend(l).
        joined(X, Y) :- path(X, Y, l).
        walk(X, Z, l + W) :- path(Y, Z, l), edge(X, Y, W), not joined(X, Z).
    """)
    control.ground()
    length = longest = 0
    while length < longest + _LONGEST_EDGE:
        length += 1
        atoms = len(control.symbolic_atoms)
        control.ground([("settle", [Number(length)])])
        control.ground([("extend", [Number(length)])])
        if len(control.symbolic_atoms) > atoms:
            longest = length


PROGRAMS = {
    "closure": Datalog(
        ("path", 2), _edges, _at_once("path(X, Y) :- edge(X, Y). path(X, Z) :- edge(X, Y), path(Y, Z).")
    ),
    "points_to": Datalog(
        ("points_to", 2),
        _statements,
        _at_once("""
            points_to(V, O) :- address(V, O).
            points_to(V, O) :- copy(V, W), points_to(W, O).
            points_to(V, O) :- load(V, W), points_to(W, P), points_to(P, O).
            points_to(P, O) :- store(V, W), points_to(V, P), points_to(W, O).
        """),
    ),
    "shortest_paths": Datalog(("path", 3), _weighted_edges, _by_length),
}


def inputs_of(program: str, scale: float) -> list[Fact]:
    """Distinct, and in random order."""
    rng = random.Random(program)
    facts = sorted(set(PROGRAMS[program].inputs(scale, rng)))
    rng.shuffle(facts)
    return facts


def clingo_with(facts: Sequence[Fact]) -> Any:
    from clingo import Control

    control = Control(["--warn=none"])
    control.add("".join(f"{name}({','.join(map(str, args))})." for name, *args in facts))
    return control
