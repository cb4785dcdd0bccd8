"""Variables that no user has seen are joined cheaply. Labels that come later must still find each join."""

import re
from random import Random

import pytest

from hybrid import Handler

SIZE = 7
HANDLER = """
:- chr_constraint box/1, same/2, value/2, watch/2, saw/2, ask/2, met/2.
box(B) \\ same(I, J) <=> arg(I, B, X), arg(J, B, Y), X = Y.
box(B) \\ value(I, V) <=> arg(I, B, X), X = V.
box(B) \\ ask(I, J) <=> arg(I, B, X), arg(J, B, Y), watch(I-J, X-Y).
watch(Name, X-X) <=> met(Name, yes).
watch(Name, X-_) <=> nonvar(X) | saw(Name, yes).
fill(Box, Goal) :- copy_term(Box-Goal, B-G), call(G), box(B).
"""


@pytest.fixture(scope="module")
def handler():
    return Handler.parse(HANDLER)


def request(random):
    first, second = random.sample(range(1, SIZE + 1), 2)
    kinds = [f"same({first}, {second})", f"ask({first}, {second})", f"value({first}, {second % 2})"]
    return random.choices(kinds, [6, 2, 1])[0]


def equation(random):
    first, second = random.sample(range(SIZE), 2)
    return random.choices([f"V{first} = V{second}", f"V{first} = 0", f"dif(V{first}, 2)"], [12, 1, 2])[0]


def permanent_goal(random, part):
    """Some of its joins are made under a choice point, which is then cut or taken."""
    shapes = ["{}", "{}", "({}, {}, fail ; {})", "({}, {} -> true ; true)", "\\+ \\+ ({}, {}, {})"]
    return ", ".join(random.choice(shapes).format(*(part(random) for _ in range(3))) for _ in range(3))


def started(handler, engine, inputs):
    store = handler.store(engine)
    for goal, label in inputs:
        store.run(goal, by=label)
    return store


def without_names(text):
    numbers = {}
    return re.sub(r"_G?\d+", lambda name: f"_{numbers.setdefault(name[0], len(numbers))}", text)


def box_of(store):
    return without_names(str(next(each for each in store.constraints() if each.name == "box")))


def derivations(store):
    facts = [each for each in store.constraints() if each.name in ("met", "saw")]
    found = [store.why(each) for each in facts] if store.is_consistent() else [store.why()]
    return [without_names(" ".join(each.text(None).split())) for each in found]


@pytest.mark.parametrize("seed", range(10))
def test_the_engines_agree_with_each_other_and_with_a_fresh_store(native, handler, seed):
    random = Random(seed)
    for _ in range(30):
        box = f"b({', '.join(f'V{at}' for at in range(SIZE))})"
        inputs = [(f"fill({box}, ({permanent_goal(random, equation)}))", None)]
        stores = [started(handler, each, inputs) for each in ("python", native)]
        for number in range(random.randint(4, 14)):
            labels = [label for _, label in inputs if label is not None]
            if labels and (random.random() < 0.4 or not stores[0].is_consistent()):
                gone = random.choice(labels)
                inputs = [each for each in inputs if each[1] != gone]
                for store in stores:
                    store.delete(gone)
            else:
                label = None if not labels and random.random() < 0.3 else number
                goal = permanent_goal(random, request) if label is None else request(random)
                inputs.append((goal, label))
                for store in stores:
                    store.run(goal, by=label)
            assert stores[0].explanation() == stores[1].explanation(), inputs
            if not (stores[0].is_consistent() or stores[0].explanation()):
                break
        assert derivations(stores[0]) == derivations(stores[1]), inputs
        fresh = started(handler, "python", inputs)
        assert stores[1].is_consistent() == fresh.is_consistent(), inputs
        if fresh.is_consistent():
            assert box_of(stores[1]) == box_of(fresh), inputs
