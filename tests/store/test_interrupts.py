"""Ctrl-C at any point at which Python can deliver it leaves a call undone or complete, never half done."""

import os
import random
from functools import partial
from itertools import count

import pytest
from interruptions import interrupt_after
from store_helpers import handler, observe
from store_machine import RUNAWAY, Machine
from store_scenarios import SCENARIOS
from store_subjects import Subject

from hybrid import GoalError, Term

SEQUENCES = int(os.environ.get("HYBRID_INTERRUPTED_SEQUENCES", "10"))  # of each scenario


class InterruptedSubject(Subject):
    """Interrupts each call that changes the labels, which then show whether it must be made again."""

    def __init__(self, handler_name, engine):
        super().__init__(handler_name, engine)
        self.rng = random.Random()
        self.undone = 0

    def tell(self, goal, by):
        self._interrupt(partial(super().tell, goal, by), isinstance(by, int))

    def delete(self, labels):
        self._interrupt(partial(super().delete, labels), not self.store.labels().isdisjoint(labels))

    def _interrupt(self, call, changes_labels):
        if not changes_labels:
            return call()
        before = self.view()
        try:
            with interrupt_after(self.rng.randint(1, self.rng.choice((10, 30, 100)))):
                call()
        except KeyboardInterrupt:
            if self.store.labels() == before.labels:
                assert self.view() == before
                self.undone += 1
                call()


class UnlimitedMachine(Machine):
    """The firings of an undone call would count towards a low limit, on one engine only."""

    @staticmethod
    def _some_limit(pick):
        return RUNAWAY


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_an_interrupted_call_is_undone_or_complete(scenario):
    undone = 0
    for number in range(SEQUENCES):
        machine = UnlimitedMachine(scenario, ["python"])
        subject = InterruptedSubject(machine.scenario.handler, "python")
        machine.subjects = [subject]
        subject.rng.seed(number)
        machine.run_sequence(f"{scenario} {number}")
        undone += subject.undone
    assert undone > SEQUENCES


@pytest.mark.parametrize("call", ["equal", "delete"])
def test_an_interrupt_while_an_error_is_being_undone(new_store, call):
    def failing_call():
        store = new_store("adaptive")
        x = store.var("X")
        store.add("shield", by="shield")
        store.add("risky", Term("invert", 0))
        store.add("invert", x, store.var("Y"))
        return store, partial(store.equal, x, 0, "zero") if call == "equal" else partial(
            store.delete, "shield"
        )

    for events in count(1):
        store, fail = failing_call()
        before = observe(store)
        with pytest.raises((KeyboardInterrupt, GoalError)) as caught, interrupt_after(events):
            fail()
        assert observe(store) == before, f"interrupted at event {events}"
        store.add("out", "usable")
        if caught.type is not KeyboardInterrupt:
            break
    assert events > 3


def test_an_interrupt_as_a_deletion_ends_still_frees_the_other_labels():
    for events in count(1):
        store = handler("adaptive").store("python")
        store.add("out", 1, by={"deleted", "other"})
        store.add("out", 2)
        before = observe(store)
        try:
            with interrupt_after(events):
                store.delete("deleted")
            break
        except KeyboardInterrupt:
            assert observe(store) in (before, ([Term("out", 2)], [], None, set())), f"at event {events}"
    assert events > 3
