"""Handlers of any number of rules, in shapes that strain a compiler differently. Each declares f/2."""

from collections.abc import Callable

# The text of rule number n. `c` names one of many constraints, by any number.
_Shape = Callable[[int, Callable[[int], str]], str]

SHAPES: dict[str, _Shape] = {
    "a table": lambda n, _: f"f(a{n}, X) <=> X = b{n}",
    "long bodies": lambda n, _: (
        f"f(a{n}, X) <=> g(X, Y), Z is {n} + 1, h(Y, Z), g(t(X, {n}), W), W = u(Z), h(W, X), g(Y, Y), X = {n}"
    ),
    "three heads, spread": lambda n, c: (
        f"{c(n)}(X, Y), {c(7 * n + 1)}(Y, Z) \\ {c(11 * n + 2)}(Z, W) <=> W > {n}, X \\== Z "
        f"| V is W + {n}, {c(5 * n + 3)}(X, V)"
    ),
}


def large_handler(shape: str, rule_count: int) -> str:
    names: dict[str, None] = dict.fromkeys("fgh")

    def spread(number: int) -> str:
        names[name := f"c{number % (rule_count // 2 + 1)}"] = None
        return name

    rules = "".join(f"{SHAPES[shape](number, spread)}.\n" for number in range(rule_count))
    return f":- chr_constraint {', '.join(f'{name}/2' for name in names)}.\n{rules}"
