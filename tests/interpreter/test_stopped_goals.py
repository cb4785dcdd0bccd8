"""A limit or Ctrl-C can land anywhere in Prolog. No catch/3 sees it, and it leaves the store as it was."""

import os
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import pytest
from interruptions import ctrl_c_soon, interrupt_after
from sample_sizes import IS_THOROUGH
from store_helpers import observe, term_of
from twin_subjects import renumbered

from hybrid import Handler, LimitError, TimeLimitError

HANDLER = Handler.load(Path(__file__).with_name("endless.chr"))
PLACES = {
    "a clause": "{}",
    "a body": "does({})",
    "a guard": "asks({})",
    "catch": "catch({0}, _, true)",
    "a recovery": "catch(throw(a), a, {})",
    "catch in a guard in catch": "catch(asks(catch({}, _, true)), _, true)",
    "findall": "findall(Y, (member(Y, [1, 2]), note(Y), {}), _)",
    "a negation": "\\+ (note(not), {})",
    "with_output_to": "with_output_to(string(_), (write(hidden), {}))",
    "with_output_to in a guard": "asks(with_output_to(string(_), (write(hidden), {})))",
    "a woken goal": "freeze(Y, {}), Y = 1",
    "an asserted clause": "retractall(made), assertz((made :- {})), made",
    "a second branch": "(fail ; member(_, [1, 2]), {})",
}
LOOPS = ["spin", "grow(0)", "retry", "(repeat, fail)"]
STRIDE = int(os.environ.get("HYBRID_INTERRUPT_STRIDE", 23 if IS_THOROUGH else 67))  # 1 tries every point

in_each_place = pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)


class Scene:
    def __init__(self, engine, capsys):
        self.store = HANDLER.store(engine)
        self.capsys = capsys
        self.variables = {"X": self.store.var("X")}
        self.store.run("note(X), b_setval(kept, before)", variables=self.variables)

    @staticmethod
    def goal(place, loop):
        return f"note(first), b_setval(kept, during), X = f(Z), dif(Z, 1), {place.format(loop)}"

    def run(self, place, loop, by=None):
        self.store.run(self.goal(place, loop), by=by, variables=self.variables)

    def view(self):
        return observe(self.store, *self.variables.values())

    def check_usable(self):
        goal = "catch(throw(a), a, true), b_getval(kept, K), write(K), asks(true), member(X, [1, 2])"
        assert [each["X"] for each in self.store.answers(goal, variables=self.variables)] == [1, 2]
        assert self.capsys.readouterr().out == "before"

    @contextmanager
    def stopped_by(self, error):
        before = self.view()
        with pytest.raises(error):
            yield
        assert self.view() == before
        self.check_usable()


@pytest.fixture
def scene(engine, capsys):
    return Scene(engine, capsys)


@in_each_place
@pytest.mark.parametrize("by", [None, "label"])
def test_a_limit_on_firings(scene, place, by):
    for loop in LOOPS:
        with scene.stopped_by(LimitError), scene.store.limits(firings=200):
            scene.run(place, loop, by)


@in_each_place
def test_a_limit_on_time(scene, place):
    for loop in LOOPS:
        with scene.stopped_by(TimeLimitError), scene.store.limits(timeout=0.01):
            scene.run(place, loop)


@in_each_place
def test_a_limit_in_the_search_for_a_further_answer(scene, place):
    with scene.stopped_by(LimitError), scene.store.limits(firings=200):
        answers = scene.store.answers(f"X = 1 ; {scene.goal(place, 'spin')}", variables=scene.variables)
        assert next(answers)["X"] == 1
        next(answers)
    assert list(answers) == []


@in_each_place
def test_a_limit_in_a_deletion(scene, place):
    scene.store.add("shield", by="shield")
    scene.store.run(f"shielded(({scene.goal(place, 'spin')}))", by="goal", variables=scene.variables)
    with scene.stopped_by(LimitError), scene.store.limits(firings=200):
        scene.store.delete("shield")
    scene.store.delete("goal", "shield")
    assert repr(scene.store.constraints()) == "[note(X)]"


@in_each_place
def test_each_limit_on_firings_is_passed_or_met_alike_on_both_engines(native, capsys, place):
    def least_limit(engine):
        scene = Scene(engine, capsys)
        before = scene.view()
        for limit in count():
            try:
                with scene.store.limits(firings=limit):
                    scene.run(place, "count(3)", "label")
                return limit
            except LimitError:
                assert scene.view() == before
                scene.check_usable()

    assert least_limit(native) == least_limit("python") > 4


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
@pytest.mark.usefixtures("no_gc_callbacks")
@in_each_place
def test_ctrl_c(scene, place):
    with scene.stopped_by(KeyboardInterrupt), scene.store.limits(timeout=20), ctrl_c_soon(0.03):
        scene.run(place, "spin")


@pytest.mark.usefixtures("no_gc_callbacks")
@in_each_place
@pytest.mark.parametrize("by", [None, "label"])
def test_ctrl_c_at_points_throughout_a_call(engine, capsys, place, by):
    """On `native` those are its calls back into Python: to link, to assemble, and for some built-ins."""
    complete = Scene(engine, capsys)
    complete.run(place, "count(1)", by)
    for events in count(1, STRIDE):
        scene = Scene(engine, capsys)
        goal = term_of(scene.store, scene.goal(place, "count(1)"), scene.variables)
        before = scene.view()
        try:
            with interrupt_after(events):
                scene.store.run(goal, by=by)
            break
        except KeyboardInterrupt:
            if scene.view() == before:
                scene.check_usable()
                scene.store.run(goal, by=by)
        assert renumbered(scene.view()) == renumbered(complete.view()), f"at event {events}"
    assert events > STRIDE
