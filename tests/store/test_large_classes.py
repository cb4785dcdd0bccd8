"""Deletion from a large class of equal variables, and among many redundant equations."""

import random
from collections import defaultdict

import pytest

from hybrid import Handler, LimitError
from hybrid.python_engine import classes, deletion

HANDLER = Handler.parse(r"""
:- chr_constraint pair/3, same/1, apart/3, split/1, tag/2, has/2, wants/2, stop/0, spin/0.
pair(N, X, X) ==> same(N).
apart(N, X, Y) <=> X \== Y | split(N).
tag(N, X) ==> number(X) | has(N, X).
wants(_, X) ==> X = 1.
stop \ spin <=> true.
spin <=> spin.
""")
COUNT = 400
SHAPES = {
    "star": lambda at, rng: 0,
    "chain": lambda at, rng: at - 1,
    "tree": lambda at, rng: rng.randrange(at),
}


def eldest_of_each(equations):
    """By the places of the variables. The value 1 is at -1."""
    neighbours, eldest = defaultdict(list), {}
    for left, right in equations:
        neighbours[left].append(right)
        neighbours[right].append(left)
    for first in range(-1, COUNT):
        todo = [first]
        while todo:
            if (at := todo.pop()) not in eldest:
                eldest[at] = first
                todo += neighbours[at]
    return eldest


@pytest.mark.parametrize("redundant", [0, 300])
@pytest.mark.parametrize("shape", SHAPES)
def test_classes_and_their_rules_follow_the_equations_that_stand(engine, shape, redundant):
    rng, store = random.Random(f"{shape} {redundant}"), HANDLER.store(engine)
    terms = [*store.vars(COUNT), 1]
    pairs = [rng.sample(range(COUNT), 2) for _ in range(40)]
    for number, (left, right) in enumerate(pairs):
        store.add("pair", number, terms[left], terms[right])
        store.add("tag", number, terms[left])
    store.add("stop", by="stop")
    store.add("spin")
    standing = {}

    def add(left, right):
        label = max(standing, default=0) + 1
        standing[label] = left, right
        store.equal(terms[left], terms[right], by=label)

    def check():
        eldest = eldest_of_each(standing.values())
        assert [store.value(each) for each in terms[:-1]] == [terms[eldest[at]] for at in range(COUNT)]
        derived = sorted(
            (each.name, each.args[0]) for each in store.constraints() if each.name in ("same", "has")
        )
        assert derived == [
            *(("has", number) for number, (left, _) in enumerate(pairs) if eldest[left] == -1),
            *(
                ("same", number)
                for number, (left, right) in enumerate(pairs)
                if eldest[left] == eldest[right]
            ),
        ]
        left, right = rng.choice(pairs)
        if eldest[left] == eldest[right]:
            blamed = eldest_of_each(standing[each] for each in store.why(terms[left], terms[right]).labels)
            assert blamed[left] == blamed[right]

    for at in range(1, COUNT):
        add(at, SHAPES[shape](at, rng))
    for _ in range(redundant):
        add(rng.randrange(COUNT), rng.choice([0, 1, rng.randrange(COUNT)]))
    for _ in range(120):
        labels = rng.choice(
            [list(standing)[:1], list(standing)[-1:], rng.sample(list(standing), rng.choice([1, 3]))]
        )
        if rng.random() < 0.3:
            with pytest.raises(LimitError), store.limits(firings=200):
                store.delete(*rng.sample(list(standing), 2), "stop")
            check()
        store.delete(*labels)
        deleted = [standing.pop(label) for label in labels]
        check()
        for equation in deleted if rng.random() < 0.7 else []:
            add(*equation)
        if rng.random() < 0.05:
            add(rng.randrange(COUNT), -1)


def test_a_guard_that_waited_for_a_split_fires_on_either_side(engine):
    store = HANDLER.store(engine)
    hub, *others = store.vars(COUNT)
    for label, each in enumerate(others):
        store.equal(each, hub, by=label)
    store.add("apart", 1, others[7], others[9])
    store.delete(0)
    store.delete(9)
    assert [str(each) for each in store.constraints()] == ["split(1)"]


@pytest.mark.parametrize("by_rules", [False, True])
def test_a_value_stands_until_the_last_of_many_equations_goes(engine, by_rules):
    store, order = HANDLER.store(engine), random.Random(0).sample(range(1, COUNT), COUNT - 1)
    x = store.var("X")
    for label in range(COUNT):
        store.add("wants", label, x, by=label) if by_rules else store.equal(x, 1, by=label)
    store.delete(0)
    store.equal(x, 2, by="two")
    store.delete(*store.explanation() - {"two"})  # the next takes over, so the conflict returns
    assert not store.is_consistent()
    store.delete("two")
    for label in order:
        assert store.value(x) == 1 and store.why(x).labels <= store.labels()
        store.delete(label)
        if not store.labels():
            break
    assert not store.is_bound(x)


@pytest.mark.parametrize("shape", [*SHAPES, "repeated"])
def test_the_work_does_not_follow_the_size_of_the_class(monkeypatch, shape):
    store, rng, work = HANDLER.store("python"), random.Random(0), []
    variables = store.vars(3000)
    for at in range(1, 3000):
        sides = (
            (variables[0], 1) if shape == "repeated" else (variables[at], variables[SHAPES[shape](at, rng)])
        )
        store.equal(*sides, by=at)
    store.add("stop")  # so that no deletion is a pop
    labels = range(2999, 0, -1) if shape == "tree" else range(1, 3000)  # leaves
    store.delete(labels[0])
    for module, name in ((classes, "stands"), (deletion, "task_of"), (deletion, "unify")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *args, real=real: work.append(1) or real(*args))
    for label in labels[1:21]:
        store.delete(label)
    assert 0 < len(work) < 20 * 60
