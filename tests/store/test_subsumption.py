"""Firings whose result is removed at once leave no record, and are made again when they come to matter."""

import random
from collections import Counter
from unittest.mock import patch

import pytest
from sample_sizes import share_of
from store_helpers import handler, shown

from hybrid import Handler, LimitError
from hybrid.compiler import planner
from hybrid.compiler.to_c import emitter
from hybrid.handler import compiled
from hybrid.store.store import engine_of

SET = "p(X) \\ p(X) <=> true.\n"
BEST = "r(K, A) \\ r(K, B) <=> A =< B | true.\n"


def parse(rules):
    return Handler.parse(f":- chr_constraint a/1, b/2, p/1, q/1, r/2.\n{rules}")


@pytest.mark.parametrize(
    ("rules", "is_rederivable"),
    [
        (SET + "a(X) ==> p(X).", True),
        (SET + "a(X), b(X, Y) ==> Y > 0 | p(f(X, Y)).", True),
        (BEST + "b(K, A) ==> B is A + 1, r(K, B).", True),
        ("r(_, A) \\ r(_, B) <=> B @< A | true.\nb(K, A) ==> r(K, A).", True),
        ("p(X) ==> q(X).\n" + SET + "a(X) ==> p(X).", False),  # a duplicate has an effect
        (SET + "p(X), q(X) <=> true.\na(X) ==> p(X).", False),  # what is kept may not stay
        (SET + "a(X), q(X) <=> true.\na(X) ==> p(X).", False),  # nor may the head
        (SET + "a(X) ==> p(X), q(X).", False),
        (SET + "a(X) ==> write(X), p(X).", False),
        (SET + "a(X) ==> Y is X + 1, p(Y).", False),  # no join could start from the key
        (BEST + "a(K) ==> B is random(9), r(K, B).", False),
        ("r(K, A) \\ r(K, B) <=> A =\\= B | true.\nb(K, A) ==> r(K, A).", False),  # not transitive
        (BEST + "r(A, K) \\ r(B, K) <=> A =< B | true.\nb(K, A) ==> r(K, A).", False),  # nor are two orders
    ],
)
def test_which_rules_can_be_absorbed(rules, is_rederivable):
    assert compiled(parse(rules)).plan.rules[-1].is_rederivable == is_rederivable


def test_another_derivation_takes_over_and_explains(new_store):
    store = new_store("closure")
    for edge in ("ab", "bd", "ac", "cd"):
        store.add("edge", *edge, by=edge)
    assert store.why("path", "a", "d").labels == {"ab", "bd"}
    store.delete("ab")
    derivation = store.why("path", "a", "d")
    assert derivation.labels == {"ac", "cd"}
    assert [step.rule for step in derivation.steps if step.kind == "rule"] == ["direct", "extend"]
    store.delete("cd")
    assert shown(store) == ["edge(a,c)", "edge(b,d)", "path(a,c)", "path(b,d)"]


def test_a_replaced_constraint_with_consequences_comes_back_without_repeating_them(engine):
    store = parse(BEST + "b(K, A) ==> r(K, A).\nr(K, 5) ==> q(K).").store(engine)
    store.add("b", 1, 5, by="worse")
    store.add("b", 1, 3, by="better")
    store.add("a", 0)
    store.delete("better")
    assert shown(store) == ["a(0)", "b(1,5)", "q(1)", "r(1,5)"]


@pytest.mark.parametrize(("test", "value"), [("A < B", 2), ("A =< B", float("nan"))])
def test_a_result_that_would_not_absorb_its_repeat_is_derived_once(engine, test, value):
    store = parse(f"r(K, A) \\ r(K, B) <=> {test} | true.\nb(K, A) ==> r(K, A).").store(engine)
    for label, each in enumerate([value, 1, 7]):
        store.add("b", 0, each, by=label)
    store.add("a", 0)
    store.delete(1)
    assert shown(store).count(str(store.constraints()[0]).replace("b", "r")) == 1


def test_a_firing_that_read_a_binding_is_not_absorbed(engine):
    store = parse(BEST + "b(K, A) ==> B is A + 1, r(K, B).").store(engine)
    x = store.var("X")
    store.add("b", 0, 3)
    store.equal(x, 9, by="nine")
    store.add("b", 0, x)
    store.equal(x, 1, by="one")
    store.delete("nine")
    assert "r(0,2)" in shown(store)


def random_input(name, rng, nodes):
    ends = rng.randrange(nodes), rng.randrange(nodes)
    if name == "points_to":
        return rng.choice(("address", "copy", "copy", "copy", "load", "store")), *ends
    if name == "best_routes":
        return (
            ("start", ends[0])
            if rng.random() < 0.05
            else ("road", *ends, rng.randrange(30), rng.randrange(9))
        )
    return ("edge", *ends, rng.randrange(1, 50))[: 3 if name == "closure" else 4]


@pytest.fixture(scope="module")
def unoptimised():
    with patch.object(planner, "find_orders", lambda rules, redefined: {}):
        handlers = {name: handler.__wrapped__(name) for name in SIZES}
        assert not any(
            rule.is_rederivable for each in handlers.values() for rule in compiled(each).plan.rules
        )
    return handlers


SIZES = {"closure": 70, "points_to": 35, "shortest_paths": 45, "best_routes": 60}


@pytest.mark.parametrize("name", SIZES)
def test_stores_large_enough_to_commit_and_forget_equal_fresh_ones(name, engines, unoptimised):
    rng = random.Random(name)
    stores = [handler(name).store(each) for each in engines]
    inputs = {label: random_input(name, rng, SIZES[name]) for label in range(3 * SIZES[name])}
    standing = {}

    def add(label):
        standing[label] = inputs[label]
        for store in stores:
            store.add(*inputs[label], by=None if label % 10 == 9 else label)

    def fresh_store(labels):
        fresh = unoptimised[name].store("python")
        for label in labels:
            fresh.add(*inputs[label])
        return fresh

    for label in inputs:
        add(label)
    assert {engine_of(store).firings() for store in stores} == {engine_of(fresh_store(inputs)).firings()}
    for _ in range(share_of(4)):
        deleted = [
            label for label in [*list(standing)[:-3:-1], *rng.sample(list(standing), 8)] if label % 10 != 9
        ]
        for label in deleted:
            standing.pop(label, None)
            for store in stores:
                before = store.constraints()
                try:
                    with store.limits(firings=20):
                        store.delete(label)
                except LimitError:
                    assert store.constraints() == before
                    store.delete(label)
        assert stores[0].constraints() == stores[-1].constraints()
        assert Counter(stores[-1].constraints()) == Counter(fresh_store(standing).constraints())
        fact = rng.choice(stores[-1].constraints())
        needed = {*stores[-1].why(fact).labels, *(label for label in standing if label % 10 == 9)}
        assert needed <= set(standing) and fact in fresh_store(sorted(needed)).constraints()
        for label in dict.fromkeys(deleted[::2]):
            add(label)


def test_compact_code_rederives_alike(native, monkeypatch):
    monkeypatch.setattr(emitter, "inlined_kinds", lambda plan: set())
    rng, compact = random.Random(0), handler.__wrapped__("best_routes")
    stores = compact.store(native), compact.store("python")
    inputs = [("start", 0), *(random_input("best_routes", rng, 12) for _ in range(50))]
    for store in stores:
        for label, each in enumerate(inputs):
            store.add(*each, by=label)
        for label in range(1, 50, 3):
            store.delete(label)
    assert len({(str(store.constraints()), engine_of(store).firings()) for store in stores}) == 1
