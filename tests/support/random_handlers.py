"""Small handlers that end, and goals for them. A body adds only constraints of later kinds than its heads."""

from itertools import pairwise

ARITIES = {"a": 1, "b": 2, "c": 1, "d": 2, "e": 1}
KINDS = list(ARITIES)
HEADER = ":- use_module(library(chr)).\n:- style_check(-singleton).\n" + "".join(
    f":- chr_constraint {kind}/{arity}.\n" for kind, arity in ARITIES.items()
)
HELPERS = "small(X) :- member(X, [0, 1]).\nlarger(X, Y, X) :- X > Y, !.\nlarger(_, Y, Y).\n"


def constraint(rng, kind, terms):
    return f"{kind}({', '.join(rng.choice(terms) for _ in range(ARITIES[kind]))})"


def random_heads(rng, constants, most):
    kinds = rng.choices(KINDS[:-1], weights=[4, 4, 2, 1], k=rng.randint(1, most))
    heads = [constraint(rng, kind, ["X", "Y", "Z"] * 2 + constants) for kind in kinds]
    variables = [name for name in "XYZ" if name in "".join(heads)]
    return heads, variables or ["1"], KINDS[max(map(KINDS.index, kinds)) + 1 :]


def ordered_case(rng):
    """Ground, and far from confluent: each firing is written out, so any other order shows."""
    while True:
        rules = [ordered_rule(rng, number) for number in range(rng.randint(3, 6))]
        if not has_merged_occurrences([sides for sides, _ in rules]):
            break
    goals = [
        ", ".join(constraint(rng, rng.choice(KINDS[:-1]), "0123") for _ in range(rng.randint(4, 9)))
        for _ in range(5)
    ]
    return HEADER + "".join(text for _, text in rules) + HELPERS, goals


def ordered_rule(rng, number):
    heads, variables, later = random_heads(rng, ["0", "1"], most=2)
    x, y = rng.choice(variables), rng.choice(variables)
    guard = rng.choice(["true", f"{x} < {y} + 1", f"{x} \\== 2", f"small({x})", f"\\+ small({y})"])
    value = rng.choice(
        [f"N is ({x} + {y}) mod 4", f"larger({x}, {y}, N)", f"member(N, [{x}, 3])", f"(N = 0 ; N = {y})"]
    )
    posts = [constraint(rng, rng.choice(later), [*variables, "N"]) for _ in range(rng.randint(0, 2))]
    test = rng.choice(["true", "true", f"N + {x} > 1", "N > 0", f"(N > {x} -> write(up) ; write(down))"])
    body = ", ".join([value, f"print({number}-[{', '.join(heads)}]), nl", *posts, test])
    split = rng.randint(0, len(heads))
    kept, removed = heads[:split], heads[split:]
    left = " \\ ".join(", ".join(side) for side in (kept, removed) if side)
    return (kept, removed), f"{left} {'<=>' if removed else '==>'} {guard} | {body}.\n"


def has_merged_occurrences(rules):
    """Whether SWI-Prolog might try two occurrences partner by partner, as docs/language.md describes."""
    occurrences = {kind: [] for kind in KINDS}
    for kept, removed in rules:
        kinds = [head[0] for head in removed + kept]
        for at, kind in enumerate(kinds):
            occurrences[kind].append(kinds[:at] + kinds[at + 1 :] if at < len(removed) else None)
    return any(first and first == second for each in occurrences.values() for first, second in pairwise(each))


def confluent_case(rng):
    """With variables, equations and failure. Rules only add, and duplicates go, so order cannot matter."""
    rules = [f"{head} \\ {head} <=> true.\n" for head in ("a(X)", "b(X, Y)", "c(X)", "d(X, Y)", "e(X)")]
    for _ in range(rng.randint(3, 6)):
        heads, variables, later = random_heads(rng, ["0", "f(X)"], most=3)
        x, y = rng.choice(variables), rng.choice(variables)
        guard = rng.choice(["true", "true", f"nonvar({x})", f"{x} == {y}", f"{x} = f(_)", f"ground({y})"])
        post = constraint(rng, rng.choice(later), variables)
        body = rng.choice([post, post, post, f"{x} = {y}", f"{post}, {y} = 0", f"{x} = 1"])
        rules.append(f"{', '.join(heads)} ==> {guard} | {body}.\n")
    return HEADER + "".join(rules), [confluent_goal(rng) for _ in range(5)]


def confluent_goal(rng):
    terms = ["A", "B", "C", "D"] * 2 + ["_", "0", "f(0)"]
    goals = [constraint(rng, rng.choice(KINDS[:-1]), terms) for _ in range(rng.randint(3, 7))]
    goals += [f"{rng.choice('ABCD')} = {rng.choice(terms)}" for _ in range(rng.randint(0, 3))]
    rng.shuffle(goals)
    return ", ".join(goals)
