"""What the engines hand to nogood learning and to `why`."""

import random

from sample_sizes import share_of
from sat_oracle import random_formula

from hybrid.sat.encoding import boolean_handler, post
from hybrid.store.nodes import Question
from hybrid.store.store import engine_of


def descend(engine, seed):
    """Assigns at random until a conflict. Returns the store, its variables, and each one's reasons."""
    formula, rng = random_formula(seed), random.Random(seed)
    store = boolean_handler().store(engine)
    variables = post(formula, store)
    order = engine_of(store).track(*variables)
    for place, variable in enumerate(variables):
        if store.is_consistent() and not store.is_bound(variable):
            store.equal(variable, rng.randrange(2), by=place)
            order += engine_of(store).newly_bound(len(order))
    places = order if store.is_consistent() else [*order, -1]
    return store, variables, [(place, *engine_of(store).reasons(place)) for place in places]


def test_reasons_come_earlier_and_imply_the_value(engine):
    derived = 0
    for seed in range(share_of(60)):
        store, variables, reasons = descend(engine, seed)
        values = [store.value(variable) for variable in variables]
        for rank, (place, earlier, labels) in enumerate(reasons):
            assert set(earlier) <= {each for each, _, _ in reasons[:rank]}
            again = boolean_handler().store(engine)
            copies = post(random_formula(seed), again)
            for given in [*earlier, *labels]:
                again.equal(copies[given], values[given])
            assert not again.is_consistent() or (place >= 0 and again.value(copies[place]) == values[place])
            derived += bool(earlier)
    assert derived > share_of(100)


def test_a_value_from_before_the_tracking_is_a_reason_too(engine):
    store = boolean_handler().store(engine)
    x, y, z, unbound = store.vars(4)
    store.add("or", x, y, z)
    store.equal(x, 0, by="given")
    assert engine_of(store).track(unbound, x, y, z, x) == [1]
    store.equal(z, 1, by="decided")
    assert engine_of(store).newly_bound(0) == [3, 2]
    assert engine_of(store).reasons(2) == ([1, 3], [])
    assert engine_of(store).reasons(1) == ([], ["given"])


def test_the_engines_give_the_same_reasons_and_derivations(native):
    def summary(engine, seed):
        store, variables, reasons = descend(engine, seed)
        questions = [(Question.CONFLICT,), (Question.EQUALITY, variables, store.value(variables))]
        kinds = engine_of(store).plan.kind_numbers
        questions += [(Question.CONSTRAINT, kinds[c.name, len(c.args)], *c.args) for c in store.constraints()]
        graphs = [
            [(int(kind), *rest) for kind, *rest in engine_of(store).derivation(*each)] for each in questions
        ]
        return [(place, earlier, sorted(labels)) for place, earlier, labels in reasons], repr(graphs)

    for seed in range(share_of(40)):
        assert summary(native, seed) == summary("python", seed)
