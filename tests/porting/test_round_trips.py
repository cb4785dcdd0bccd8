"""Prolog to Python to Prolog, on real handlers."""

import re
from pathlib import Path

import pytest
from program_meaning import meaning
from sat_oracle import random_formula

from hybrid import bridge
from hybrid.cli.handlers import load_handler, read_program
from hybrid.language.loader import load_program
from hybrid.porting.to_python import write_python
from hybrid.sat.encoding import boolean_handler
from hybrid.sat.solving import solve_formula
from hybrid.search.solving import COMPLETE_STRATEGIES

ROOT = Path(__file__).parents[2]
OURS = sorted(
    str(path.relative_to(ROOT))
    for folder in ("examples", "experiments", "hybrid", "tests/porting")
    for path in (ROOT / folder).rglob("*.chr")
)
# For the handlers whose comments show no goal that succeeds.
OUR_GOALS = {
    "hybrid/prolog/bool.chr": ["or(X, Y, Z), neg(X, Z)", "or(X, Y, 1), neg(X, Y), X = 0", "neg(X, X)"],
    "examples/configurator/product.chr": [
        "requires(Use, touring, Rack, yes), costs(Rack, yes, 60), budget(90), Use = touring",
        "requires(Use, touring, Rack, yes), costs(Rack, yes, 60), budget(50), Use = touring",
    ],
    "experiments/handlers/edits.chr": [
        "source(1, 7), target(1, 5), target(2, 7), cost(1, 1), cost(2, 2), row(1)"
    ],
    "experiments/handlers/ranks.chr": ["item(5), item(2), item(9)"],
    "experiments/handlers/widest.chr": ["pipe(0, 1, 3), pipe(0, 2, 8), pipe(2, 1, 5), width(0, 9)"],
    "experiments/handlers/fib.chr": ["upto(30)"],
    "experiments/handlers/gcd.chr": ["gcd(91), gcd(35)"],
    "experiments/handlers/leq.chr": ["leq(A, B), leq(B, C), leq(C, A)", "leq(A, B), leq(B, C)"],
    "experiments/handlers/primes.chr": ["candidate(40)"],
    "experiments/handlers/tak.chr": ["tak(6, 4, 2, A)"],
    "experiments/handlers/ram.chr": [
        "mem(1, -7), mem(2, 2), prog(1, 2, div, 2, 1), prog(2, 3, halt, 0, 0), prog_counter(1)"
    ],
    "tests/porting/everything.chr": [
        "paint(mix(red, red)), total([1, 2, 3], S), seen(W)",
        "'odd name'(X), class(\"text\")",
        "go, time(2)",
        "time(2), go",
        "0 in_range 1-5, 1 in_range 1-5, 4 in_range 1-5, 9 in_range 1-5",
        "findall(X, pick(X), Xs)",
        "sign(-1, A), sign(1, B), squares([2, 3], C), keys([b-1, a-2], D), phrase(greeting, E)",
    ],
}
SWI_GOALS = {
    "bool": ["and(X, Y, Z), neg(X, Y), labeling", "card(1, 1, [A, B, C], 3), A = 1", "xor(X, X, 1)"],
    "chrdif": ["chrdif(f(X, Y), f(1, 2)), X = 1", "chrdif(f(X), f(Y)), X = Y", "chrdif(a, b)"],
    "chrfreeze": ["chrfreeze(X, write(a)), X = 1", "chrfreeze(X, fail)", "chrfreeze(1, Y = 2)"],
    "family": ["start, sibling(peter, mary)", "start, sibling(paul, mary)", "father(X, Y), mother(Z, Y)"],
    "fib": ["fib(8, M)", "fib(0, M)", "fib(3, 4)"],
    "fibonacci": ["fibonacci(12, M)", "fibonacci(1, M)", "fibonacci(3, 4)"],
    "gcd": ["gcd(12), gcd(18)", "gcd(0)", "gcd(7), gcd(5), gcd(35)"],
    "leq": ["leq(A, B), leq(B, A)", "leq(A, B), leq(B, C)", "genleq([A, B, C], L), leq(L, A)"],
    "listdom": ["X::[1,2,3], Y::[1,2], X lt Y", "X::[1,2], Y::[3,4], add(X, Y, Z)", "X::[1,2], X ne 1"],
    "primes": ["candidate(30)", "candidate(1)", "prime(4), prime(2)"],
}


def answers(goals, **handler):
    results = [bridge.run_goal(goal, timeout=20, **handler) for goal in goals]
    shown = [repr((each.success, each.bindings, each.store, each.output, each.error)) for each in results]
    return [re.sub(r"\b_G?\d+", "_", each) for each in shown], results


def check_round_trip(path, goals, round_trip, module):
    original = load_program(path)
    python, prolog_text = round_trip(original)
    assert meaning(read_program(module(python))) == meaning(original)
    for item in (*original.constraints, *original.rules, *original.clauses, *original.directives):
        for word in re.findall(r"\w+", " ".join(item.comments)):
            assert word in python and word in prolog_text
    if not goals:
        goals = [f"length(Xs, {each.arity}), G =.. ['{each.name}'|Xs], G" for each in original.constraints]
    expected, results = answers(goals, path=path)
    assert any(each.success for each in results) and not results[0].load_errors
    dead_rules = sum("never fires" in warning for warning in results[0].warnings)
    found, results = answers(goals, text=prolog_text)
    assert found == expected
    # That a rule never fires is true of the handler, in any spelling.
    assert ["never fires" in each for each in results[0].warnings] == [True] * dead_rules
    assert not results[0].load_errors


@pytest.mark.parametrize("name", OURS)
def test_our_handlers_keep_their_answers(name, prolog, round_trip, module):
    shown = re.findall(r"(?ms)^% +\?- (.*?)\.$", (ROOT / name).read_text())
    goals = OUR_GOALS.get(name) or [goal.replace("\n%", " ") for goal in shown]
    check_round_trip(ROOT / name, goals, round_trip, module)


@pytest.mark.parametrize("name", SWI_GOALS)
def test_swi_prologs_examples_keep_their_answers(name, swi_examples, round_trip, module):
    check_round_trip(swi_examples / f"{name}.chr", SWI_GOALS[name], round_trip, module)


def test_the_boolean_rules_in_python_take_the_same_steps(engine, module):
    ported = load_handler(module(write_python(load_program(ROOT / "hybrid/prolog/bool.chr"))))
    total = 0
    for seed in range(8):
        formula = random_formula(seed)
        for strategy in COMPLETE_STRATEGIES:
            expected = solve_formula(formula, boolean_handler().store(engine), strategy)
            found = solve_formula(formula, ported.store(engine), strategy)
            assert (found.status, found.steps, found.values) == (
                expected.status,
                expected.steps,
                expected.values,
            )
            total += found.steps
    assert total > 100
