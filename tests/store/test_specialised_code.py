"""Without labels `native` runs specialised code, which must do just what the python engine does.

After a side exit the general code takes over for a while, so each case here gets a new store.
"""

import math
import random
from collections import Counter
from itertools import product

import pytest
import twin_computations
from twin_computations import specialises
from twin_subjects import renumbered

from hybrid import Handler, Term
from hybrid.compiler.source import Lines
from hybrid.compiler.to_c.expressions import CExpressions
from hybrid.compiler.to_c.specialised.arguments import Outputs, integer_arguments
from hybrid.compiler.to_c.specialised.functions import print_functions
from hybrid.errors import HybridError, LimitError
from hybrid.handler import compiled
from hybrid.sat.encoding import boolean_handler
from hybrid.store.store import engine_of

pytestmark = [
    pytest.mark.optimised,
    pytest.mark.usefixtures("native"),
    pytest.mark.filterwarnings("ignore:.*is declared as int"),
]

RULES = """
:- chr_constraint fib(+int, ?), upto(+int, ?), sum(?, +int, ?), both(?, ?), alias(?, ?), ignore(?),
    wait(+int, ?), older(?), count(+int), cell(+int, +int), bump(+int), pair(+int), out(?),
    spin(+int), power(+int, ?), twice(+int, ?).
fib(N, M) <=> N < 2 | M = 1.
fib(N, M) <=> A is N - 1, B is N - 2, fib(A, X), fib(B, Y), M is X + Y.
power(0, P) <=> P = 1.
power(N, P) <=> N > 0 | M is N - 1, power(M, Q), twice(Q, P).
twice(X, Y) <=> ( X =:= 1024 -> Y = 2048 ; Y is 2 * X ).
upto(0, L) <=> L = [].
upto(N, L) <=> L = [N|Rest], M is N - 1, upto(M, Rest).
sum([], S, T) <=> T = S.
sum([X|Xs], S, T) <=> R is S + X, sum(Xs, R, T).
both(A, B) <=> A = 1, B = 2.
alias(A, B) <=> A = B.
ignore(_) <=> true.
wait(0, R) <=> R = done.
older(R) <=> alias(X, Y), ignore(Z), wait(1, W), msort([W-w, Z-z, Y-y, X-x], R).
count(0) <=> true.
count(N) <=> K is N mod 3, bump(K), M is N - 1, count(M).
bump(K), cell(K, V) <=> W is V + 1, cell(K, W).
bump(K) <=> cell(K, 1).
cell(K, V), pair(K) ==> V < 4 | out(V), bump(K).
cell(_, V) \\ spin(N) <=> N > V | M is N + 1, spin(M).

total(N, T) :- upto(N, L), sum(L, 0, T).
"""
HANDLER = Handler.parse(RULES)


def outcome(store, goal):
    try:
        found = [store.value(each) for each in store.run(goal).values()], engine_of(store).firings()
    except HybridError as error:
        found = error
    return renumbered([found, store.is_consistent(), store.constraints()])


def test_a_handler_that_computes_is_specialised():
    assert specialises(HANDLER)
    assert not specialises(boolean_handler())


def test_outputs_and_integers_are_inferred():
    plan = compiled(Handler.parse(RULES.replace("+int", "?"))).plan
    integers = integer_arguments(plan, expects_floats=False)
    outputs = Outputs(plan, integers).of_kinds
    assert (outputs[:4], integers[:4]) == ([{1}, {1}, {2}, {0, 1}], [{0}, {0}, {1}, set()])
    assert [*print_functions(plan, Lines(), CExpressions(expects_floats=False), outputs)] == [0, 14, 15]


@pytest.mark.parametrize(
    "goal",
    [
        "fib(23, F)",  # longer than one ration of fuel
        "fib(5, 8)",
        "fib(5, 9)",
        "N = 6, fib(N, F)",
        "fib(6.0, F)",
        "fib(3 + 3, F)",
        "fib(_, F)",
        "fib(k, F)",
        "power(20, P), power(70, Q), power(20, R)",  # a function overflows
        "power(1000, P)",  # goes too deep
        "power(-1, P)",  # has no rule
        "cell(K, 1), pair(8), fib(5, K)",  # its result wakes a constraint
        "total(40000, T)",  # and than one allowance of the collector
        "upto(3, L), upto(3, [A|B])",
        "upto(3, L), sum(L, 4611686018427387900, T)",
        "sum([1, 2.5, 3], 0, T)",
        "both(X, X)",
        "older(R)",
        "count(100000)",
        "pair(1), count(20)",
        "count(9), (count(30), fail ; count(3))",
        "(count(9) ; true), count(9), (count(9) ; true), count(9), fail ; count(2)",
        "count(9), catch((count(30), fib(k, _)), _, true), count(3)",
        "count(9), catch(alias(X, f(X)), _, true), count(3)",
        "count(9), findall(V, (count(9), find_chr_constraint(cell(_, V))), Vs)",
        "cell(K, 5), count(9), K = 1, count(9)",
    ],
)
def test_both_engines_agree(goal):
    assert outcome(HANDLER.store("native"), goal) == outcome(HANDLER.store("python"), goal)


def test_a_call_that_raises_leaves_the_constraints_that_it_replaced():
    store = HANDLER.store("native")
    store.add("count", 30)
    before = store.constraints()
    with pytest.raises(HybridError):
        store.run("count(300), fib(k, _)")
    assert store.constraints() == before == [Term("cell", key, 10) for key in (0, 2, 1)]


def test_replaced_constraints_are_reported_as_changes():
    store = HANDLER.store("native")
    with store.changes() as changed:
        store.add("count", 30)
        assert store.find("cell", 1, ...) == [Term("cell", 1, 10)]
        store.add("count", 30)
    assert (changed.added, changed.removed) == ([Term("cell", key, 20) for key in (0, 2, 1)], [])


def test_a_label_can_follow_and_be_deleted():
    store = HANDLER.store("native")
    store.add("count", 30)
    store.add("count", 30, by="more")
    store.delete("more")
    assert sorted(map(str, store.constraints())) == [f"cell({key},10)" for key in range(3)]


@pytest.mark.parametrize(
    "goal",
    [
        "count(6)",
        "power(64, _), fib(3, _)",
        "count(3), sum([1, 2.5, 3], 0, _)",
        "pair(1), fib(3, _), count(2)",
    ],
)
def test_the_limit_on_firings_is_exact(goal):
    store = HANDLER.store("python")
    store.run(goal)
    needed = engine_of(store).firings()
    for limit in range(needed):
        with pytest.raises(LimitError), (store := HANDLER.store("native")).limits(firings=limit):
            store.run(goal)
    with (store := HANDLER.store("native")).limits(firings=needed):
        store.run(goal)
    assert engine_of(store).firings() == needed


@pytest.mark.parametrize("label", [None, "keys"])
@pytest.mark.parametrize(
    "keys",
    [
        range(-300, 300),
        [*range(200), 2**40, 1024, *range(200, 1500)],
        range(0, 6765 * 900, 6765),
        range(0, 2**50, 2**41),
    ],
    ids=["direct", "outliers", "Fibonacci stride", "power of two"],
)
def test_an_index_finds_each_key(keys, label):
    store, bumps = HANDLER.store("native"), [*keys, *random.Random(0).choices(keys, k=1000)]
    for key in bumps:
        store.add("bump", key, by=label)
    assert Counter(bumps) == dict(each.args for each in store.constraints())


def test_a_loop_over_a_long_list_and_a_function_meet_the_time_limit():
    store = HANDLER.store("native")
    store.add("cell", 0, 0)
    for key in range(1, 2000):
        store.add("cell", key, 2**60)
    with pytest.raises(LimitError), store.limits(timeout=0.05):
        store.add("spin", 1)
    with pytest.raises(LimitError), store.limits(timeout=0.05):
        store.add("fib", 80, store.var())


ON_INTEGERS = [
    *(
        f"X {name} Y"
        for name in ("+", "-", "*", "//", "div", "mod", "rem", "/\\", "\\/", "xor", ">>", "<<", "**")
    ),
    *(
        "min(X, Y)",
        "max(X, Y)",
        "gcd(X, Y)",
        "-X",
        "abs(X)",
        "sign(X)",
        "\\ X",
        "X mod 8",
        "X mod 7",
        "X // 4",
    ),
    "(X < Y -> 1 ; 0)",
]
ON_FLOATS = [
    *(f"X {name} Y" for name in ("+", "-", "*", "/", "**")),
    *("min(X, Y)", "max(X, Y)", "-X", "abs(X)", "sqrt(X)", "log(X)", "float(X)", "truncate(X)", "X"),
    *(
        "(X - Y) * 0.5",
        "1 / (X * Y)",
        "min(X * Y, 1)",
        "atan(X * Y)",
        "X * Y * 0",
        "round(X / 2) mod Y",
        "(X =< Y -> 1 ; 0)",
        "(X =\\= Y -> 1 ; 0)",
    ),
]
INTEGERS = [0, 1, -1, 2, -7, 61, 62, 2**31, 2**32, 2**53 + 1, 2**62 - 1, -(2**62), 2**62]
FLOATS = [0.0, -0.0, 1.0, -0.5, 2.5, 2.0**53, 2.0**62, 1e308, -math.inf, math.nan]


@pytest.mark.parametrize(("formulas", "numbers"), [(ON_INTEGERS, INTEGERS), (ON_FLOATS, INTEGERS + FLOATS)])
def test_arithmetic_on_both_engines(formulas, numbers):
    bodies = [
        each.replace("-> 1 ; 0", "-> Z = 1 ; Z = 0") if "->" in each else f"Z is {each}" for each in formulas
    ]
    rules = [f"value({at}, X, Y, Z) <=> {body}." for at, body in enumerate(bodies)]
    handler = Handler.parse("\n".join([":- chr_constraint value/4.", *rules]))
    assert specialises(handler)

    def value(store, *args):
        try:
            store.add("value", *args, result := store.var())
        except HybridError as error:
            return str(error)
        return repr(store.value(result))

    python = handler.store("python")
    for at, x, y in product(range(len(formulas)), numbers, numbers):
        is_huge = formulas[at] in ("X << Y", "X >> Y", "X ** Y") and type(y) is int and abs(y) > 100
        if not is_huge and ("Y" in formulas[at] or y == 1):
            assert value(handler.store("native"), at, x, y) == value(python, at, x, y), (formulas[at], x, y)


def test_a_random_handler():
    assert twin_computations.check(seed=3, stores=15) > 1000
