"""Random sequences of labelled calls on a random program."""

import random
from itertools import islice

from program_answers import attempt
from random_goals import PURE
from store_helpers import term_of
from twin_subjects import renumbered

NAMES = [f"V{number}" for number in range(5)]


class Subject:
    """A store whose goals share some variables. It takes them as text."""

    def __init__(self, program, engine):
        self.store = program.handler.store(engine)
        self.variables = {name: self.store.var(name) for name in NAMES}
        self.store.run("reset")

    def run(self, goal, by):
        self.store.run(goal, by=by, variables=self.variables)

    def add(self, goal, by):
        """A constraint or an equation."""
        term = term_of(self.store, goal, self.variables)
        if term.name == "=":
            self.store.equal(*term.args, by=by)
        else:
            self.store.add(term.name, *term.args, by=by)

    def answers(self, goal, by, most):
        """Keeps the last of so many answers, if there are as many."""
        answers = self.store.answers(goal, by=by, variables=self.variables)
        shown = [(each, self.view(), self.reasons()) for each in islice(answers, most)]
        answers.close()
        return shown

    def delete(self, *labels):
        self.store.delete(*labels)

    def blame(self):
        return self.store.is_consistent() or sorted(self.store.why(minimal=True).labels)

    def attempt(self, method, *args):
        return attempt(self.store, lambda: getattr(self, method)(*args))

    def view(self):
        store = self.store
        shown = renumbered([store.value([*self.variables.values()]), store.constraints()])
        return shown, store.is_consistent(), sorted(store.labels())

    def reasons(self):
        store = self.store
        if not store.is_consistent():
            return sorted(store.explanation()), _steps(store.why())
        bound = [each for each in self.variables.values() if store.is_bound(each)]
        return [_steps(store.why(each)) for each in [*bound, *store.constraints()[:4]]]

    def contents(self):
        """What does not depend on the order of inputs, or on the names of variables."""
        if not self.store.is_consistent():
            return None
        variables = ", ".join(NAMES)
        return self.attempt("answers", f"show([{variables}]), show_store", None, 2).output


def _steps(derivation):
    """The engines may differ in the equations that a step lists."""
    firings = [(step.kind, step.line) for step in derivation.steps if step.kind in ("rule", "goal")]
    return sorted(derivation.labels), firings


def _goals(program, rng, level=None):
    goals = program.goals(level, rng)
    goals.variables += NAMES
    return goals


def _equation(goals):
    left, right = goals.pick(NAMES), goals.term(new=0)
    return _equation(goals) if left in right else f"{left} = {right}"


def _random_call(program, rng, labels, is_consistent, label):
    goals = _goals(program, rng)
    if labels and goals.chance(0.25 if is_consistent else 0.8):
        return "delete", *(labels[-1:] if goals.chance(0.3) else rng.choices(labels, k=rng.choice([1, 1, 2])))
    if not is_consistent and goals.chance(0.5):
        return ("blame",)
    by = rng.choice([label] * 10 + ["shared", {label, "shared"}, None])
    match rng.randrange(6):
        case 0 | 1:
            return "add", _equation(goals), by
        case 2:
            return (
                "add",
                goals.pick([f"item({goals.term(1)})", f"on({goals.variable(0)}, {goals.call()})"]),
                by,
            )
        case 3:
            return "answers", goals.body(1), by, rng.choice([1, 2, 5])
    return "run", goals.pick([goals.call, lambda: goals.body(2)])(), by


def check_engines_agree(program, engines, rng, log):
    """After each call: its result or error, its output and firings, the store, and the reasons."""
    first, *_ = subjects = [Subject(program, engine) for engine in engines]
    for number in range(rng.choice([6, 12, 24])):
        before = first.view()
        if not (before[1] or first.store.explanation()):
            return
        log.append(call := _random_call(program, rng, before[2], before[1], f"l{number:02}"))
        outcomes = [each.attempt(*call) for each in subjects]
        assert len(set(outcomes)) == 1, "\n".join(map(str, outcomes))
        if outcomes[0] is None or call == ("blame",) or "Error: " in outcomes[0].result:
            assert first.view() == before, f"{before} became {first.view()}"
        if outcomes[0] is None:  # the engines may have got to different side effects
            return
        states = [str((each.view(), each.reasons())) for each in subjects]
        assert len(set(states)) == 1, "\n".join(states)


def check_goal_follows_deletions(program, engine, rng, log):
    """A pure goal comes after all equations, so it must end as if the deleted ones had never been there.

    That holds however it cuts or tests for variables, as long as it rests on every binding that it read.
    """
    subject, inputs = Subject(program, engine), {}
    for number in range(rng.randint(2, 7)):
        call = "add", _equation(_goals(program, rng)), number
        if _succeeds(subject.attempt(*call)) and subject.store.is_consistent():
            inputs[number] = call
        else:
            subject.delete(number)
    inputs[9] = "run", program.pure_goal(_goals(program, rng, PURE)), 9
    log += inputs.values()
    if _succeeds(subject.attempt(*inputs[9])):
        _delete_in_turn(program, subject, inputs, rng.sample([*inputs][:-1], len(inputs) - 1), log)


def check_jobs_follow_deletions(program, engine, rng, log):
    """A job is a function of its ground input, and may feed others. So the order of inputs cannot matter."""
    subject, inputs = Subject(program, engine), {}
    names = [name for name, arity, level in program.predicates if (arity, level) == (2, PURE)]
    names.append("=")
    for number in range(rng.randint(4, 10)):
        goals = _goals(program, rng)
        job = f"job({rng.choice(names)}, {goals.term(1, new=0)}, {rng.choice(NAMES)})"
        call = "add", rng.choice([job, job, f"{rng.choice(NAMES)} = {goals.constant()}"]), number
        if _succeeds(subject.attempt(*call)):
            inputs[number] = call
    log += inputs.values()
    _delete_in_turn(program, subject, inputs, rng.sample([*inputs], len(inputs)), log)


def _succeeds(outcome):
    return outcome is not None and outcome.result == "None"


def _delete_in_turn(program, subject, inputs, labels, log):
    def fresh_store(labels):
        fresh = Subject(program, subject.store.engine)
        return all(_succeeds(fresh.attempt(*inputs[label])) for label in sorted(labels)) and fresh

    for label in labels:
        log.append(("delete", label))
        completed = _succeeds(subject.attempt("delete", label))
        del inputs[label]
        if not (fresh := fresh_store(inputs)):  # an error, which the deletion may have no cause to meet
            return
        assert completed, "only the deletion raises"
        assert subject.contents() == fresh.contents(), f"{subject.view()} should be {fresh.view()}"
        if not subject.store.is_consistent() and (blamed := fresh_store(subject.store.explanation())):
            assert not blamed.store.is_consistent(), f"{subject.store.explanation()} do not fail alone"


def run_sequences(check, program, engines, count):
    """Returns the number of calls."""
    calls = 0
    for number in range(count):
        log = []
        try:
            check(program, engines, random.Random(f"{program.name} {number}"), log)
        except Exception as error:
            error.add_note("\n".join([program.excerpt(str(log)), f"Sequence {number}:", *map(str, log)]))
            raise
        calls += len(log)
    return calls
