"""The occurs check skips what it has seen before. It must still find every cycle, and no other."""

import pytest
from random_equations import HANDLER, Sequence

from hybrid import GoalError, Term


def test_random_equations_raise_exactly_for_a_cycle(engine):
    assert sum(Sequence(engine, seed).run() for seed in range(100)) > 500


def chain_of(store, length, by):
    """Each variable holds the next. They are bound from the last, so each check stops at once."""
    cells = store.vars(length)
    for at in reversed(range(length - 1)):
        store.equal(cells[at], Term("f", cells[at + 1]), by=by(at))
    return cells


@pytest.mark.parametrize("by", [lambda at: None, lambda at: at], ids=["permanent", "labelled"])
def test_a_cycle_through_a_long_chain(engine, by):
    store = HANDLER.store(engine)
    first, *_, last = chain_of(store, 2000, by)
    for _ in range(2):  # a check that raises has lowered some levels
        with pytest.raises(GoalError, match="cyclic"):
            store.equal(last, Term("g", first))
    assert not store.is_bound(last)


def test_a_deleted_link_no_longer_closes_a_cycle(engine):
    store = HANDLER.store(engine)
    cells = chain_of(store, 10, lambda at: at)
    store.delete(4)
    store.equal(cells[-1], Term("g", cells[0]), by="back")
    with pytest.raises(GoalError, match="cyclic"):
        store.equal(cells[4], Term("f", cells[5]))


def test_a_binding_that_a_failed_deletion_puts_back_still_closes_a_cycle(engine):
    store = HANDLER.store(engine)
    named = dict(zip("XYZ", store.vars("X Y Z"), strict=True))
    store.run("X = f(Y)", by="link", variables=named)
    store.run("var(X) -> Z = g(X), W = h(Z), V = i(W), throw(up) ; true", by="goal", variables=named)
    with pytest.raises(GoalError, match="up"):
        store.delete("link")
    with pytest.raises(GoalError, match="cyclic"):
        store.run("Z = g(X), Y = h(Z)", variables=named)
