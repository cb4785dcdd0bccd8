"""What follows a built-in runs after all that it wakes, and once for each of its answers."""

import pytest

from hybrid import Handler

# Each goal gives X its values. `w/1` logs `woken` when its argument is bound.
GOALS = {
    "atom_length(abc, X)": "[3]",
    "atom_length(abc, 2), X = 1": "[]",
    "w(X), atom_length(abc, X)": "[woken,3]",
    "w(X), between(1, 2, X)": "[woken,1,woken,2]",
    "length(L, 2), length(L, X)": "[2]",
    "assertz(d(1)), assertz(d(2)), retract(d(X))": "[1,2]",
    "term_to_atom(f(a), X)": "['f(a)']",
    "catch(unbound_length, error(X, _), true)": "[instantiation_error]",
    "catch(thrown, X, true)": "[ball]",
    "functor(T, f, 1), arg(1, T, A), succ(A, 3), T =.. X": "[[f,2]]",
}
HANDLER = Handler.parse(
    """
    :- chr_constraint w/1, by_rule/1.
    :- dynamic d/1, logged/1.
    w(X) <=> nonvar(X) | log(woken).
    log(X) :- assertz(logged(X)).
    unbound_length :- atom_length(_, _), log(never).
    thrown :- throw(ball), log(never).
    log_of(Goal, Text) :-
        retractall(logged(_)), forall(Goal, true), findall(X, logged(X), Log), term_to_atom(Log, Text).
    """
    + "".join(
        f"by_rule({at}) <=> {goal}, log(X).\nby_clause({at}) :- {goal}, log(X).\n"
        for at, goal in enumerate(GOALS)
    )
)


@pytest.mark.parametrize("label", [None, "label"])
@pytest.mark.parametrize("caller", ["by_rule", "by_clause"])
@pytest.mark.parametrize(("at", "goal"), list(enumerate(GOALS)))
def test_what_follows_a_built_in(engine, at, goal, caller, label):
    store = HANDLER.store(engine)
    for _ in range(2):  # the first call only links the built-in
        assert store.value(store.run(f"log_of({caller}({at}), Text)", by=label)["Text"]) == GOALS[goal]


def test_atoms_that_begin_alike_sort_by_code_point(engine):
    ends = ["", "\0", "\0b", "a", "\xfe", "\xff", "\xffa", "\u0100", "\u0100z", "\u0101a", "\U0001f600"]
    atoms = [start + end for start in ("q", "qwertyu", "qwertyui") for end in ends]
    store = Handler.parse(":- chr_constraint s/2.\ns(List, Sorted) <=> msort(List, Sorted).").store(engine)
    result = store.var()
    store.add("s", sorted(atoms, reverse=True), result)
    assert store.value(result) == sorted(atoms)
