"""Random equations over shared terms. A store must raise exactly when a naive occurs check finds a cycle.

A term is a variable's number or a tuple of the name `f` and two arguments. So nothing but a cycle can stop an
equation, in whatever order it is solved.
"""

import random
from functools import cache
from itertools import islice

from hybrid import GoalError, Handler, Term

HANDLER = Handler.parse("""
:- chr_constraint tie/2.
tie(X, Y) <=> X = Y.
same(X, X).
wrapped(f(X, Y), X, Y).
""")
CYCLE = "a cycle"
ACTIONS = ["equal", "delete"] * 3 + ["run", "fail", "catch", "raise", "answers", "why"]


def solved(equations):
    """The bindings, or CYCLE."""
    bindings = {}

    def value(term):
        while term in bindings:
            term = bindings[term]
        return term

    def occurs(variable, term, seen):
        term = value(term)
        if type(term) is not tuple or term in seen:
            return term == variable
        seen.add(term)
        return any(occurs(variable, arg, seen) for arg in term[1:])

    todo = equations[::-1]
    while todo:
        left, right = map(value, todo.pop())
        if type(right) is int:
            left, right = right, left
        if left == right:
            continue
        if type(left) is int:
            if occurs(left, right, set()):
                return CYCLE
            bindings[left] = right
        else:
            todo += zip(left[:0:-1], right[:0:-1], strict=True)
    return bindings


class Sequence:
    def __init__(self, engine, seed):
        self.rng = random.Random(seed)
        self.store = HANDLER.store(engine)
        self.cells = self.store.vars(self.rng.choice([5, 9, 16, 30]))
        self.terms = []  # the compounds so far. Their objects are used again, with the levels that they have
        self.term_of = cache(self._term_of)
        self.inputs = []  # labels and equations
        self.log = []
        self.cycles = 0
        self.permanence = self.rng.choice([0, 0, 1, 100])  # against 3 for a label

    def _term_of(self, term):
        return self.cells[term] if type(term) is int else Term("f", *map(self.term_of, term[1:]))

    def term(self, depth):
        if not depth or self.rng.random() < 0.45:
            return self.rng.randrange(len(self.cells))
        if self.terms and self.rng.random() < 0.25:
            return self.rng.choice(self.terms)
        self.terms.append(("f", self.term(depth - 1), self.term(depth - 1)))
        return self.terms[-1]

    def equation(self):
        return self.term(self.rng.choice([0, 0, 0, 1])), self.term(self.rng.choice([1, 1, 2]))

    def goal(self, equation):
        """An equation can be posted by a goal, a clause's head, or a rule."""
        left, right = map(self.term_of, equation)
        if type(right) is Term and self.rng.random() < 0.25:
            return Term("wrapped", left, *right.args)
        return Term(self.rng.choice(["=", "=", "same", "tie"]), left, right)

    def conjunction(self, equations, last="true"):
        for equation in reversed(equations):
            last = Term(",", self.goal(equation), last)
        return last

    def standing(self):
        return [equation for _, equation in self.inputs]

    def expect(self, equations, call):
        """Returns whether the call completed."""
        try:
            call()
            is_cyclic = False
        except GoalError as error:
            assert "cyclic" in str(error)
            is_cyclic = True
        assert is_cyclic == (solved(self.standing() + equations) == CYCLE), f"raised: {is_cyclic}"
        self.cycles += is_cyclic
        return not is_cyclic

    def step(self):
        rng, store = self.rng, self.store
        by = rng.choice([len(self.log)] * 3 + [None] * self.permanence)
        first, second = ([self.equation() for _ in range(rng.choice([1, 1, 2, 3]))] for _ in range(2))
        action = rng.choice(ACTIONS)
        self.log.append((action, by, first, second))
        match action:
            case "equal":
                self.keep(by, first[:1], lambda: store.equal(*map(self.term_of, first[0]), by=by))
            case "run":
                self.keep(by, first, lambda: store.run(self.conjunction(first), by=by))
            case "fail":
                goal = Term(";", self.conjunction(first, "fail"), "true")
                self.expect(first, lambda: list(store.answers(goal, by=by)))
            case "catch":
                goal = Term("catch", self.conjunction(first, Term("throw", "up")), store.var(), "true")
                self.expect(
                    second, lambda: list(store.answers(Term(",", goal, self.conjunction(second)), by=by))
                )
            case "raise":
                try:
                    store.run(self.conjunction(first, Term("throw", "up")), by=by)
                except GoalError as error:
                    assert (error.term != "up") == (solved(self.standing() + first) == CYCLE)
            case "answers" if solved(self.standing() + first) != CYCLE:
                goal = Term(";", self.conjunction(first), self.conjunction(second))
                if not store.labels():  # or a deletion could take the goal back to its first branch
                    self.keep(by, second, lambda: list(islice(store.answers(goal, by=by), 2)))
                else:
                    self.expect(second, lambda: list(store.answers(goal, by=by)))
            case "delete" if labels := sorted(store.labels()):
                store.delete(label := rng.choice([labels[-1], *rng.choices(labels, k=2)]))
                self.log.append(label)
                self.inputs = [each for each in self.inputs if each[0] != label]
            case "why" if bound := [each for each in self.cells if store.is_bound(each)]:
                store.why(rng.choice(bound), minimal=True)
        self.check_bindings()

    def keep(self, by, equations, call):
        if self.expect(equations, call):
            self.inputs += [(by, each) for each in equations]

    def check_bindings(self):
        bindings = solved(self.standing())
        for number, cell in enumerate(self.cells):
            while type(number) is int and number in bindings:
                number = bindings[number]
            assert self.store.is_bound(cell) == (type(number) is tuple)

    def run(self):
        """Returns the number of cycles that were refused."""
        try:
            for _ in range(self.rng.choice([10, 30, 80])):
                self.step()
        except Exception as error:
            error.add_note("\n".join(map(str, self.log)))
            raise
        return self.cycles
