"""The example handlers that come with SWI-Prolog's manual, read from where it is installed."""

import pytest

from hybrid.cli.main import main

GOALS = {
    "bool": [
        "and(X, Y, Z), or(X, Y, W), neg(Z, W), X = 1",
        "card(1, 2, [A, B, C]), A = 1, B = 1",
        "solve_bool(A * B + not(A), 1), xor(A, B, 1), labeling",
        "neg(A, B), imp(A, B), imp(B, A)",
    ],
    "chrdif": [
        "chrdif(f(X, Y), f(1, 2)), X = 1",
        "chrdif(f(X, Y), f(1, 2)), X = 1, Y = 2",
        "chrdif(X, Y), X = a",
    ],
    "chrfreeze": [
        "chrfreeze(X, writeln(X)), writeln(first), X = second",
        "chrfreeze(X, Y = 2), chrfreeze(Y, fail), X = 1",
        "chrfreeze(X, X > 1), member(X, [1, 2]), chrfreeze(_, true)",
    ],
    "family": ["sibling(peter, mary)", "sibling(paul, mary)", "father(X, Y), mother(Z, Y)"],
    "fib": ["fib(8, M)", "fib(1, 2)", "fib(3, A), fib(4, B)"],
    "fibonacci": ["fibonacci(90, M)", "fibonacci(2, 3)", "fibonacci(4, M), fibonacci(4, K)"],
    "gcd": ["gcd(9), gcd(6)", "X is 37*11*11*7*3, Y is 11*7*5*3, gcd(X), gcd(Y)", "gcd(0)"],
    "leq": ["leq(A, B), leq(B, C)", "leq(A, B), leq(B, C), leq(C, A)", "length(L, 6), genleq(L, Last)"],
    "listdom": [
        "A::2..6, B::[1,3,5,9], A ne B, B lt A, mult(A,B,Product), add(A,B,Sum), Sum::5..8",
        "X::[1,2,3], Y::[0,1], X le Y",
        "X::[1,2], X::[3]",
    ],
    "primes": ["candidate(30)", "candidate(1)", "prime(6), prime(3), prime(4)"],
}


@pytest.mark.parametrize("name", GOALS)
def test_check_agrees_with_swi_prolog(swi_examples, name, capsys):
    for goal in GOALS[name]:
        code = main(["check", str(swi_examples / f"{name}.chr"), "-q", goal, "--timeout", "60"])
        report = capsys.readouterr().out
        assert code == 0, report
        assert "python and prolog agree" in report
        assert "error" not in report
