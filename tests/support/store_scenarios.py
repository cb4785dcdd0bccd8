"""Confluent handlers, each with the random goals that suit it.

A goal is drawn through `pick(options)`, so that Hypothesis and a seeded generator can both supply the
choices. The pools are small, to make goals meet. Why each handler has one final store for such goals:

- leq ends as the transitive closure of the order with its cycles collapsed, closure as the edges plus one
  path for each connected pair, and shortest_paths likewise with the least length.
- points_to and best_routes give their reasons in their own files.
- minimum keeps the least integer and every unbound candidate; gcd keeps the divisor, unless it is 0.
- history gives its reason in its own file.
- types gives an expression one type, fixed by the types of its unknown parts, so it does not matter whether
  two has_type constraints merge before or after they are taken apart.
- bool is confluent only up to symmetry: of neg(X,Y) and neg(Y,X), or of or(X,Y,Z) and or(Y,X,Z), either may
  survive. Swapping the first two arguments of any head gives another of its rules, so the choice changes
  nothing else, and stores are compared up to that swap.

test_naive_reference.py tries these claims on shuffled goals and rules.
"""

from collections.abc import Callable
from dataclasses import dataclass

from naive_chr import Variable, plain_list

VARIABLES = A, B, C, D, E, F = tuple(Variable(name) for name in "ABCDEF")


@dataclass(frozen=True)
class Scenario:
    handler: str
    goal: Callable
    symmetric: bool = False  # the first two arguments of a constraint may be swapped
    may_cycle: bool = False  # its goals can ask for a cyclic term


def binary_goal(names, term):
    return lambda pick: (pick(names), term(pick), term(pick))


def node(pick):
    return pick((A, B, C, D, A, B, C, D, 1, 2))


def nested(pick, depth=2):
    shape = pick(("leaf", "leaf", "leaf", "leaf", "f", "g", "list")) if depth else "leaf"
    if shape == "leaf":
        return pick((*VARIABLES, *VARIABLES, "a", 1))
    if shape == "list":
        return plain_list(nested(pick, depth - 1), tail=pick((plain_list(), E, F)))
    return (shape, *[nested(pick, depth - 1) for _ in range(1 if shape == "f" else 2)])


def equation(pick):
    return ("=", pick(VARIABLES), pick((*VARIABLES, *VARIABLES, 0, 1, ("f", E), ("f", F), ("f", 0))))


def boolean_goal(pick):
    name = pick(("or", "or", "neg", "="))
    if name == "=":
        return ("=", pick(VARIABLES), pick((0, 1, 0, 1, A, B, C)))
    return (name, *[pick((*VARIABLES, *VARIABLES, 0, 1)) for _ in range(3 if name == "or" else 2)])


def minimum_goal(pick):
    start = pick((("min",), ("min",), ("min",), ("=", A), ("=", B), ("=", C)))
    return (*start, pick((A, B, C, 1, 2, 3, 4)))


def weighted_goal(pick):
    ends = node(pick), node(pick)
    return ("edge", *ends, pick((1, 2, 5, 0))) if pick((True, True, True, False)) else ("=", *ends)


def number(pick):
    return pick((1, 2, 3, 4))


def number_or_variable(pick):
    """Few derivations meet a variable, as only those that meet none are absorbed."""
    return pick((1, 2, 3) * 5 + (A, B))


def statement(pick):
    name = pick(("address", "copy", "load", "store") * 3 + ("address", "="))
    return (name, pick((A, B)) if name == "=" else number_or_variable(pick), number_or_variable(pick))


def route_goal(pick):
    name = pick(("road",) * 6 + ("start", "start", "="))
    if name == "road":
        return (name, number_or_variable(pick), number_or_variable(pick), pick((0, 1, 2, 4)), pick((0, 1, 3)))
    return (name, number_or_variable(pick)) if name == "start" else (name, pick((A, B)), number(pick))


def repeated_equation(pick):
    return ("=", pick((A, A, A, B, B, C)), pick((1, 1, 1, 1, A, B, B, C, 2, ("f", 1))))


def gcd_goal(pick):
    return ("gcd", pick((12, 18, 30, 45, 8, 35, 210, 0)))


def history_goal(pick):
    name = pick(("a", "a", "b", "b", "hide", "link", "later", "=", "="))
    return (name, *[pick((A, B, C, A, B, 1, 2)) for _ in range(1 if name in ("a", "b", "hide") else 2)])


def expression(pick, depth=2):
    shape = pick(("leaf", "leaf", "leaf", "pair", "list")) if depth else "leaf"
    if shape == "leaf":
        return pick((A, B, C, A, B, C, 1, "yes"))
    first, second = expression(pick, depth - 1), expression(pick, depth - 1)
    if shape == "pair":
        return ("pair", first, second)
    return pick((plain_list(first), plain_list(first, second), plain_list(first, tail=C)))


def type_term(pick):
    return pick((D, E, F, D, E, F, "int", "bool", ("list", E), ("pair", E, F)))


def typing_goal(pick):
    """Expressions and types share no variable: an expression that is its own type would grow for ever."""
    kind = pick(("has_type", "has_type", "has_type", "ordered", "expression", "type"))
    if kind == "has_type":
        return (kind, expression(pick), type_term(pick))
    if kind == "ordered":
        return (kind, type_term(pick))
    if kind == "expression":
        return ("=", pick((A, B, C)), expression(pick, 1))
    return ("=", pick((D, E, F)), type_term(pick))


SCENARIOS = {
    "equations": Scenario("leq", equation, may_cycle=True),
    "leq": Scenario("leq", binary_goal(("leq", "leq", "leq", "="), node)),
    "leq_nested": Scenario("leq", binary_goal(("leq", "="), nested), may_cycle=True),
    "bool": Scenario("bool", boolean_goal, symmetric=True),
    "closure": Scenario("closure", binary_goal(("edge", "edge", "edge", "="), node)),
    "minimum": Scenario("minimum", minimum_goal),
    "shortest_paths": Scenario("shortest_paths", weighted_goal),
    "ground_closure": Scenario("closure", binary_goal(("edge",), number)),
    "ground_paths": Scenario(
        "shortest_paths", lambda pick: ("edge", number(pick), number(pick), number(pick))
    ),
    "points_to": Scenario("points_to", statement),
    "best_routes": Scenario("best_routes", route_goal),
    "repeated_equations": Scenario("leq", repeated_equation),
    "history": Scenario("history", history_goal),
    "gcd": Scenario("gcd", gcd_goal),
    "types": Scenario("types", typing_goal, may_cycle=True),
}
