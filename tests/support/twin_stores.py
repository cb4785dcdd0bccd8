"""Makes random calls on stores of a random handler, and checks them against one without optimisations.

python tests/support/twin_stores.py FIRST_SEED COUNT [python native]
"""

import random
import sys
from collections import defaultdict
from functools import cached_property, lru_cache

import naive_chr
from naive_chr import Variable
from pure_handlers import ARITIES, KINDS, STYLES, handler_text, random_group
from store_answers import Answer, same_answer
from twin_subjects import MOST_FIRINGS, VARIABLES, Subject, unoptimised

from hybrid import Handler
from hybrid.errors import HybridError, LimitError
from hybrid.handler import compiled
from hybrid.language.loader import parse_program
from hybrid.search.solving import COMPLETE_STRATEGIES
from hybrid.store.store import engine_of
from hybrid.store.waiting import DROPPED

MOST_CONSTRAINTS = 60  # or joins of four heads take too long


@lru_cache(maxsize=1)
def rules_of(text):
    return naive_chr.plain_rules(parse_program(text))


class Family:
    """A random handler. With odd seeds it has no direct firings, and so wakes constraints by kind."""

    def __init__(self, seed, names=tuple(STYLES)):
        rng = random.Random(seed)
        styles = [STYLES[name] for name in names if not (STYLES[name].direct and seed % 2)]
        self.seed = seed
        self.groups = [random_group(rng, number, style) for number, style in enumerate(styles)]
        self.handler = Handler.parse(handler_text(self.groups))

    @cached_property
    def reference(self):
        return unoptimised(handler_text(self.groups))

    def reference_store(self):
        store = self.reference.store("python")
        machine = engine_of(store)._machine
        machine.labelled = True  # so no constraint counts as never woken
        machine.wakes_by_kind = compiled(self.handler).plan.wakes_by_kind
        return store

    def check(self, engines, sequences):
        """Returns the number of calls."""
        calls = 0
        for group in self.groups:
            for number in range(sequences):
                twins = Twins(self, group, engines, random.Random(f"{self.seed} {group.number} {number}"))
                try:
                    twins.run()
                except Exception as error:
                    error.add_note(
                        "\n".join([f"Seed {self.seed}, sequence {number}", group.text, *twins.log])
                    )
                    raise
                calls += len(twins.log)
        return calls


class Twins:
    def __init__(self, family, group, engines, rng):
        self.rng, self.pick = rng, rng.choice
        self.group, self.style = group, group.style
        self.reference = Subject(family.reference_store())
        self.subjects = [Subject(family.handler.store(engine)) for engine in engines]
        self.openness = self.style.openness
        self.variables = VARIABLES[: self.pick([3, 5, 8])]
        self.values = rng.sample(self.style.values, k=min(len(self.style.values), self.pick([2, 4, 12])))
        self.curiosity = self.pick([0, 0.05, 0.5])  # reading a reason makes the deferred records
        # After `X = f(Y)` is undone, Y still wakes X's constraints. Only these rules could show that.
        self.backtracks = rng.random() < 0.2 and not any(each in group.text for each in ("passive", "@<"))
        self.rules = rules_of(group.text)
        self.planned = []  # goals that make a rule's heads match
        self.view = self.reference.view()
        self.inputs = []
        self.dropped = []  # permanent inputs that raised after a conflict; the naive interpreter keeps them
        self.log = []
        self.is_over = False

    def run(self):
        searches = self.rng.random() < (0.8 if self.style.direct else 0.2)
        self.openness *= searches or self.pick([0, 1])  # ground constraints before any label are never woken
        for _ in range(self.pick([0, 6, 12, 18]) + 4 * searches):
            self.tell(self.constraint() if searches else self.goal(equations=self.openness / 10), None)
        self.openness = self.style.openness
        for _ in range(self.pick([10, 20, 40])):
            consistent = self.view[1]
            if not consistent and self.rng.random() < self.curiosity:
                self.call("blame", [], self.inputs)
            if self.labels() and self.rng.random() < (0.25 if consistent else 0.8):
                self.delete(newest=0.85 if searches else 0.3)
            else:
                self.tell(self.goal(equations=0.8 if searches else 0.2), self.label())
        if self.style.direct:
            self.call("search", [self.pick(list(COMPLETE_STRATEGIES))], self.inputs)
        for _ in self.labels():
            self.delete(newest=0.3)

    def labels(self):
        return list(dict.fromkeys(label for _, labels in self.inputs for label in labels))

    def label(self):
        count = len(self.log)
        fresh = self.pick([count, f"l{count}", Variable(f"o{count}")])
        return self.pick([fresh] * 12 + ["shared", {fresh, "shared"}, None])

    def term(self):
        if self.rng.random() >= self.openness:
            return self.pick(self.values)
        variable = self.pick(self.variables)
        return ("f", variable) if "f(X)" in self.style.patterns and self.rng.random() < 0.15 else variable

    def constraint(self):
        kind = self.pick("aacccd") if self.style.direct else min(self.rng.choices(KINDS[:-1], k=2))
        if self.style.openness == 1:
            return f"{kind}{self.group.number}", *self.rng.sample(self.variables, k=ARITIES[kind])
        return f"{kind}{self.group.number}", *(self.term() for _ in range(ARITIES[kind]))

    def equation(self):
        free = [
            each for each in self.variables if not self.reference.store.is_bound(self.reference.cells[each])
        ]
        variable = self.pick([*free * 5, *self.variables])
        wrapped = [("f", self.pick(self.variables))] * ("f(X)" in self.style.patterns)
        return "=", variable, self.pick([self.term(), *wrapped, *self.rng.choices(self.values, k=3)])

    def plan_match(self):
        """Instances of a rule's heads. Some arguments are variables, which get their values apart."""
        found = defaultdict(self.term)

        def instance(pattern):
            if type(pattern) is tuple:
                return tuple(map(instance, pattern))
            return found[pattern] if type(pattern) is Variable else pattern

        for name, *args in map(instance, self.pick(self.rules).heads):
            if self.rng.random() < self.openness:
                at, variable = self.rng.randrange(len(args)), self.pick(self.variables)
                self.planned.append(("=", variable, args[at]))
                args[at] = variable
            self.planned.append((name, *args))
        self.rng.shuffle(self.planned)

    def goal(self, equations):
        chance = self.rng.random()
        if chance < equations:
            return self.equation()
        if chance > 0.98 and not self.style.confluent:
            goal = pad = ("pad", self.pick(self.variables))
            for _ in range(33):
                goal = (",", pad, goal)
            return goal
        if chance > 0.94:
            return ",", self.goal(equations), self.goal(equations)
        if chance > 0.75:
            return self.constraint()
        if not self.planned:
            self.plan_match()
        return self.planned.pop()

    def tell(self, goal, by):
        labels = sorted(by, key=str) if type(by) is set else [by] * (by is not None)
        self.call("tell", (goal, by), [*self.inputs, (goal, labels)])

    def delete(self, newest):
        if live := self.labels():
            labels = (
                live[-1:] if self.rng.random() < newest else self.rng.choices(live, k=self.pick([1, 1, 2]))
            )
            self.call("delete", labels, [each for each in self.inputs if set(labels).isdisjoint(each[1])])

    def try_out(self, goal):
        self.log.append(f"try_out({goal})")
        for subject in self.subjects:
            subject.try_out(goal)

    def call(self, method, args, inputs):
        if self.is_over:
            return
        if self.backtracks and self.rng.random() < 0.3:
            self.try_out((",", self.goal(equations=0.3), self.goal(equations=0.5)))
        limit = self.pick([MOST_FIRINGS] * 15 + [0, 2])
        self.log.append(f"{method}{tuple(args)}" + f", at most {limit} firings" * (limit < MOST_FIRINGS))
        listening = DROPPED.set(self.dropped)
        expected = self.reference.attempt(method, args, limit)
        DROPPED.reset(listening)
        if type(expected) is int and self.rng.random() < 0.8:
            limit = None  # a limit turns some fast paths off
        outcomes = [each.attempt(method, args, limit) for each in self.subjects]
        counts = [each if type(each) is int else "error" for each in (expected, *outcomes)]
        assert len(set(counts[1:])) == 1, f"the engines differ: {outcomes}"
        if counts[0] != counts[1] and self._early_guard_may_avoid(expected):
            self.is_over = True
            return
        assert counts[0] == counts[1], f"{outcomes} should be {expected!r}"
        before, self.view = self.view, self.reference.view()
        assert type(expected) is int or method == "search" or self.view == before, (
            f"an error changed {before} to {self.view}"
        )
        for subject in self.subjects:
            assert subject.view() == self.view, f"{subject.store}: {subject.view()} should be {self.view}"
        if self.rng.random() < self.curiosity:
            self.log.append("reasons()")
            reasons = self.reference.reasons()
            for subject in self.subjects:
                assert subject.reasons() == reasons, f"{subject.store}: {subject.reasons()} for {reasons}"
        if type(expected) is int:
            self.inputs = inputs
        store = self.reference.store
        self.is_over = sum(each.name != "pad" for each in store.constraints()) > MOST_CONSTRAINTS or not (
            store.is_consistent() or store.explanation()
        )
        if self.style.confluent and not (self.is_over or self.dropped):
            self._ask_naive_interpreter()

    def _early_guard_may_avoid(self, outcome):
        """A guard's second comparison may reject a match before its first one raises."""
        return self.style.computes and isinstance(outcome, HybridError) and type(outcome) is not LimitError

    def _ask_naive_interpreter(self):
        store = self.reference.store
        if not store.is_consistent():
            blamed = tuple(goal for goal, labels in self.inputs if store.explanation().issuperset(labels))
            assert naive_chr.run(self.rules, blamed) is None, f"{blamed} do not fail"
            return
        state = naive_chr.run(self.rules, tuple(goal for goal, _ in self.inputs))
        assert state is not None, "a conflict was missed"
        names = {}
        found = Answer(
            *(
                tuple(naive_chr.plain(each, names) for each in terms)
                for terms in (self.reference.values(), store.constraints())
            )
        )
        constraints = tuple((each,) if type(each) is str else each for each in state.constraints.values())
        expected = Answer(naive_chr.resolve(VARIABLES, state.bindings), constraints)
        assert same_answer(found, expected), f"{found} should be {expected}"


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:3])
    for seed in range(first, first + count):
        print(
            seed, Family(seed).check(sys.argv[3:] or ["python", "native"], sequences=25), "calls", flush=True
        )
