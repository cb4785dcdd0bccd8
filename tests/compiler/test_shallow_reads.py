"""A firing rests on the bindings that its tests passed, and on none further into the term."""

import pytest

from hybrid import Handler, Term

RULES = {
    "nonvar(L) | seen": {"top"},
    "L \\== [] | seen": {"top"},
    "( var(L) ; compound(L) ) | seen": {"top"},
    "L = [_|_] | seen": {"top"},
    "L = [X|_], X > 0 | seen": {"top", "item"},
    "L = [_|T], T = [_|_] | seen": {"top", "tail"},
    "L = [X|_] | Y is X + 1, kept(Y), seen": {"top", "item"},
    "L = [1|_] | seen": {"top", "item", "tail"},
    "nonvar(L), is_list(L) | seen": {"top", "item", "tail"},
    "( L == [] -> true ; seen )": {"top"},
    "filled(L) | seen": {"top"},
}
HANDLER = Handler.parse(
    ":- chr_constraint walk/2, seen/0, kept/1.\nfilled([_|_]).\n"
    + "".join(f"walk({at}, L) <=> {rule}.\n" for at, rule in enumerate(RULES))
)


@pytest.mark.parametrize(("at", "rule"), list(enumerate(RULES)))
def test_the_labels_behind_a_firing(engine, at, rule):
    store = HANDLER.store(engine)
    whole, item, tail = store.vars(3)
    store.equal(item, 1, by="item")
    store.equal(tail, [2], by="tail")
    store.equal(whole, Term("[|]", item, tail), by="top")
    store.add("walk", at, whole)
    assert store.why("seen").labels == RULES[rule]
