"""The refined operational semantics. SWI-Prolog runs the same table, so the expected orders are its own."""

import pytest
from store_helpers import handler_path

from hybrid import Term, bridge

# Each case: the goals, as (name, *arguments), and the notes they leave, oldest first.
CASES = {
    "first rule that applies": ([("choose", 1), ("choose", 0)], "positive other"),
    "a body runs depth first": ([("outer",)], "before inner after second_rule"),
    "a removed head is tried before a kept one": ([("slot", 1), ("slot", 2)], "kept(1) dropped(2)"),
    "removed heads from left to right": ([("couple", 1), ("couple", 2)], "2 1"),
    "a removed constraint stops, its body does not": ([("victim",)], "first killed rest"),
    "partners newest first": ([("item", 1), ("item", 2), ("item", 3), ("sweep",)], "3 2 1"),
    "the newest partner wins": ([("claim", 1), ("claim", 2), ("ticket",)], "2"),
    "a partner removed meanwhile is skipped": ([("node", 1), ("node", 2), ("node", 3), ("visit",)], "3 1"),
    "a binding wakes before the body goes on": ([("wake",)], "before woken after"),
    "a partner added meanwhile fires once": ([("seed", 1), ("grow",)], "1 2 3"),
    "a later rule does not repeat a firing": ([("late",)], "9 added"),
    "waking does not repeat a propagation": ([("rewake",)], "once done"),
    "equal constraints each propagate": ([("sweep",), ("item", 1), ("item", 1)], "1 1"),
}

pytestmark = pytest.mark.parametrize(("goals", "notes"), CASES.values(), ids=CASES)


def as_stored(notes):
    return f"notes([{','.join(reversed(notes.split()))}])"


@pytest.mark.parametrize("labelled", [False, True], ids=["permanent", "labelled"])
def test_order(new_store, goals, notes, labelled):
    store = new_store("firing_order")
    store.add("notes", [])
    for number, goal in enumerate(goals):
        store.add(*goal, by=number if labelled else None)
    assert [str(found) for found in store.constraints() if str(found).startswith("note")] == [
        as_stored(notes)
    ]


def test_prolog_has_that_order(prolog, goals, notes):
    query = ", ".join(str(Term(*goal)) if goal[1:] else goal[0] for goal in goals)
    assert as_stored(notes) in bridge.run_goal(f"notes([]), {query}", path=handler_path("firing_order")).store
