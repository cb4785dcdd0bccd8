"""A `with` block adds constraints and takes them back."""

import pytest
from store_helpers import conflict, observe, shown

from hybrid import LimitError, UsageError


@pytest.fixture
def store(new_store):
    store = new_store("minimum")
    store.add("min", 5, by="kept")
    return store


def test_blocks_nest_and_take_back_only_their_own(store):
    before = observe(store)
    with store.assuming() as outer:
        outer.add("min", 3, by="kept")
        with store.assuming() as inner:
            inner.add("min", 2)
            store.add("min", 1, by=inner)
            assert shown(store) == ["min(1)"]
        assert shown(store) == ["min(3)"]
    assert observe(store) == before


def test_what_is_added_to_the_store_itself_stays(store):
    with store.assuming() as what_if:
        what_if.add("min", 1)
        store.add("min", 4)
    assert shown(store) == ["min(4)"]


def test_a_conflict_names_the_block_and_ends_with_it(store):
    x = store.var("X")
    store.equal(x, 1, by="one")
    with store.assuming("two") as what_if:
        what_if.equal(x, 2, by={"guess"})
        assert conflict(store) == {"one", "guess", what_if}
        assert "X = 2  given by 'guess', <two>" in str(store.why())
    assert (conflict(store), store.labels()) == (None, {"kept", "one"})


@pytest.mark.parametrize("error", [KeyError, KeyboardInterrupt])
def test_an_exception_ends_the_block_too(store, error):
    before = observe(store)
    with pytest.raises(error), store.assuming() as what_if:
        what_if.add("min", 1)
        raise error
    assert observe(store) == before


def test_a_limit_that_has_passed_does_not_stop_the_taking_back(store):
    with pytest.raises(LimitError), store.limits(firings=2), store.assuming() as what_if:
        what_if.add("min", 1)
        store.add("min", 7)
        what_if.add("min", 0)
    assert shown(store) == ["min(5)"]


def test_nothing_can_be_added_after_the_block(store):
    with store.assuming("late") as what_if:
        pass
    with pytest.raises(UsageError, match="the with block of <late> has ended"):
        what_if.add("min", 1)
    assert shown(store) == ["min(5)"]
