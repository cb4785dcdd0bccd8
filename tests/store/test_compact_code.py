"""Large handlers are printed as compact C, which must behave just as the python engine does."""

import pytest
from sample_sizes import IS_THOROUGH, share_of
from twin_stores import Family

from hybrid import Handler
from hybrid.compiler.to_c import emitter
from hybrid.compiler.to_c.budget import inlined_kinds
from hybrid.compiler.to_c.switches import switches
from hybrid.handler import compiled
from hybrid.sat.encoding import boolean_handler
from hybrid.store.store import engine_of

pytestmark = [pytest.mark.optimised] * IS_THOROUGH

KEYED = """
:- chr_constraint f/2, g/1, out/1.
f(op, a) ==> out(1).
f(op, -1) ==> out(2).
f(_, a(X)) ==> out(X).
f(op, a), g(X) ==> out(3 - X).
f(op, []) <=> out(4).
f(other, a) <=> out(5).
f(op, [X|_]) ==> X = b, out(6).
f(X, 1.5) ==> out(X).
f(op, b) \\ g(1) <=> true.
f(op, b) ==> out(7).
f(op, 7) <=> out(8).
f(op, a) <=> out(9).
f(X, X) <=> out(same).
"""


def inline(monkeypatch, choose):
    monkeypatch.setattr(emitter, "inlined_kinds", lambda plan: set(choose(range(len(plan.kinds)))))


@pytest.mark.parametrize("seed", [0, 1])
def test_random_handlers(native, monkeypatch, seed):
    inline(monkeypatch, lambda numbers: ())
    assert Family(seed).check(["python", native], sequences=share_of(5)) > share_of(500)


def test_compact_and_inlined_kinds_work_together(native, monkeypatch):
    inline(monkeypatch, lambda numbers: numbers[::2])
    assert Family(2, ["numbers", "circuits"]).check(["python", native], sequences=share_of(15)) > share_of(
        500
    )


def test_a_switch_finds_just_the_occurrences_that_match(native, monkeypatch):
    inline(monkeypatch, lambda numbers: ())
    handler = Handler.parse(KEYED)
    keys = [list(each.keys) for each in switches(compiled(handler).plan.kinds[0])]
    assert keys == [[0, 1, 2, 3, 4, 5, 6], [9, 10, 11]]

    def outcome(engine, goal):
        store = handler.store(engine)
        store.run(goal)
        return str(store.constraints()), engine_of(store).firings()

    for key in ["a", "b", "op", "z", "-1", "7", "8", "a(1)", "a(1, 2)", "b(1)", "[]", "[_]", "1.5", '"a"']:
        for goal in [f"g(1), g(2), f(op, {key})", f"f(other, {key})", f"f(op, K), g(1), K = {key}"]:
            assert outcome(native, goal) == outcome("python", goal), goal


def test_an_ordinary_handler_is_inlined_whole():
    plan = compiled(boolean_handler()).plan
    assert inlined_kinds(plan) == set(range(len(plan.kinds)))


def test_a_loop_beside_a_table_of_a_thousand_rules_stays_inlined(native):
    table = "".join(f"f(a{at}, X) <=> X = b{at}.\n" for at in range(1000))
    handler = Handler.parse(f":- chr_constraint f/2, up/1.\nup(N) <=> N < 9 | M is N + 1, up(M).\n{table}")
    assert inlined_kinds(compiled(handler).plan) == {1}
    store = handler.store(native)
    results = store.vars(1000)
    for at, result in enumerate(results):
        store.add("f", f"a{at}", result, by=at)
    assert store.value(results) == [f"b{at}" for at in range(1000)]
