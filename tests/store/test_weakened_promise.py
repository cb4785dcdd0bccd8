"""What holds for rules that are outside the promise: non-monotonic guards, and functions with effects."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from store_helpers import shown

from hybrid import Handler, Term, UsageError
from hybrid.language.loader import parse_program
from hybrid.language.terms import PYTHON_TEST, Function

FREE = Handler.parse(":- chr_constraint a/1, free/0.\na(X) <=> var(X) | free.")


def test_a_later_binding_does_not_undo_a_firing_on_var(engine):
    store = FREE.store(engine)
    x = store.var()
    store.add("a", x, by="a")
    store.equal(x, 1, by="one")
    assert shown(store) == ["free"]


def test_a_deletion_that_frees_a_variable_lets_var_fire(engine):
    store = FREE.store(engine)
    x = store.var()
    store.equal(x, 1, by="one")
    store.add("a", x, by="a")
    assert shown(store) == ["a(1)"]
    store.delete("one")
    assert shown(store) == ["free"]


def store_that_calls(function, engine):
    """Each firing of the rule for a/1 calls the function."""
    program = parse_program(":- chr_constraint a/1.\na(X) ==> true.")
    (rule,) = program.rules
    rule = replace(rule, body=Term(PYTHON_TEST, Function(function), *rule.heads[0].args))
    return Handler(replace(program, rules=(rule,))).store(engine)


def test_an_effect_is_not_undone_and_repeats_with_its_firing(engine):
    seen = []
    store = store_that_calls(lambda value: seen.append(value) or True, engine)
    x = store.var()
    store.equal(x, 1, by="first")
    store.equal(x, 1, by="second")
    store.add("a", x)
    store.delete("first")
    assert seen == [1, 1]


@pytest.mark.parametrize("in_thread", [False, True])
@pytest.mark.parametrize(
    "change",
    [
        lambda store: store.add("a", 2),
        lambda store: store.equal(1, 1),
        lambda store: store.delete("label"),
        lambda store: store.why("a", 1, minimal=True),
    ],
    ids=["add", "equal", "delete", "minimal"],
)
def test_a_store_cannot_be_changed_in_the_middle_of_a_call(engine, change, in_thread):
    def function(_):
        assert store.why("a", 1).labels == {"label"}
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(change, store).result() if in_thread else change(store)

    store = store_that_calls(function, engine)
    with pytest.raises(UsageError, match="in the middle of a call"):
        store.add("a", 1, by="label")
    assert (store.constraints(), store.labels()) == ([], frozenset())
