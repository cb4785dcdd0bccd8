"""A body passes on a compound that a head has matched, and nobody can tell it from a copy."""

import pytest

from hybrid import Handler, Term
from hybrid.compiler.reuse import reuse_matched
from hybrid.language.loader import parse_program

DECLARATIONS = ":- chr_constraint a/1, b/1, out/1.\n"


@pytest.mark.parametrize(
    ("rule", "reused"),
    [
        ("a(f(X, Y)) <=> out(f(X, Y))", ["f(X,Y)"]),
        ("a([X|Y]) \\ b(Z) <=> Z = [X|Y], out([X|Y])", ["[X|Y]"]),
        ("a(f(X, Y)) <=> out(f(Y, X)), out(g(X, Y))", []),
        ("a(f(X, X)) <=> out(f(X, X))", []),
        ("a(f(X, Y)), b(X) <=> out(f(X, Y))", []),
        ("a(X + Y) <=> Z is X + Y, out(Z)", []),
    ],
)
def test_the_patterns_that_are_reused(rule, reused):
    (parsed,) = parse_program(f"{DECLARATIONS}{rule}.").rules
    assert list(map(str, reuse_matched(parsed, {("out", 1)}).wholes)) == reused


@pytest.mark.parametrize("order", ["ab", "ba"])
@pytest.mark.parametrize(
    ("deleted", "left"), [("item", ["out(f(X,2))"]), ("top", ["b(W)"]), ("b", []), ("a", ["b(f(1,2))"])]
)
def test_deleting_behind_a_reused_compound(engine, order, deleted, left):
    rule = "a(_) \\ b(f(X, Y)) <=> length([X], 1) | Z = f(X, Y), a(0), out(Z)."
    store = Handler.parse(f"{DECLARATIONS}{rule}").store(engine)
    whole, item = store.var("W"), store.var("X")
    store.equal(whole, Term("f", item, 2), by="top")
    for name in order:
        store.add(name, whole if name == "b" else 0, by=name)
    store.equal(item, 1, by="item")
    assert [str(each) for each in store.constraints() if each.name != "a"] == ["out(f(1,2))"]
    store.delete(deleted)
    assert [str(each) for each in store.constraints() if each.name != "a"] == left
