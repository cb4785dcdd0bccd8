"""The stores that twin_stores.py compares: how one is made without optimisations, called and looked at."""

import re
from contextlib import ExitStack, nullcontext, suppress
from unittest.mock import patch

from naive_chr import Variable
from pure_handlers import NIL

from hybrid import Handler, Term, solve
from hybrid.compiler import joins, planner, reuse
from hybrid.compiler.to_python import emitter
from hybrid.compiler.to_python.expressions import PythonExpressions
from hybrid.compiler.to_python.indexes import PythonIndexes
from hybrid.errors import HybridError
from hybrid.store.store import engine_of

VARIABLES = tuple(Variable(name) for name in "ABCDEFGH")
MOST_FIRINGS = 150  # in a call


def _scan_table(indexes, partner):
    members = f"s.tables[{partner.kind}].members"
    indexes._out.add(f"candidates = sorted({{c for c in {members} if c.live}}, key=lambda c: c.id)")
    return "True"


def unoptimised(text):
    """Without direct firing, prefilters, symmetry, reuse, early guards, indexes, loops, inline arithmetic.

    Subsumption stays, since it decides the order of constraints after a deletion.
    test_subsumption.py compares stores with and without it.
    """
    with ExitStack() as patches:
        for owner, name, plain in [
            (planner, "plan_direct_firings", lambda occurrences: ()),
            (planner, "plan_prefilter", lambda occurrences: None),
            (planner, "second_try_is_futile", lambda rule: False),
            (planner, "reuse_matched", lambda rule, constraints: reuse.Body(rule.body, {})),
            (joins, "leading_comparisons", lambda guard: []),
            (PythonIndexes, "lookup", _scan_table),
            (emitter, "_posts", lambda block, kind: False),
            (PythonExpressions, "_operation", PythonExpressions._checked),
        ]:
            patches.enter_context(patch.object(owner, name, plain))
        handler = Handler.parse(text)
        handler.store("python")
    return handler


def renumbered(shown):
    """As text. An error's message may use up names of variables, on one engine only."""
    numbers = {}
    return re.sub(r"_G\d+", lambda name: f"_{numbers.setdefault(name[0], len(numbers))}", str(shown))


class Subject:
    def __init__(self, store):
        self.store = store
        self.cells = {each: store.var(each.name) for each in VARIABLES}
        self.found = None  # by the last `search` or `blame`

    def term(self, term):
        if type(term) is tuple:
            return [] if term == NIL else Term(term[0], *map(self.term, term[1:]))
        # Times one, since no two NaNs that a program computes are the same object.
        return self.cells[term] if type(term) is Variable else term * 1 if type(term) is float else term

    def tell(self, goal, by):
        name, *args = goal
        if name == ",":
            self.store.run(self.term(goal), by=by)
        elif name == "=":
            self.store.equal(*map(self.term, args), by=by)
        else:
            self.store.add(name, *map(self.term, args), by=by)

    def delete(self, *labels):
        self.store.delete(*labels)

    def search(self, strategy):
        result = solve(self.store, self.cells.values(), strategy=strategy)
        self.found = result.status, result.steps

    def blame(self):
        """This deletes labels on trial."""
        self.found = renumbered(self.store.why(minimal=True))

    def try_out(self, goal):
        """Backtracks over the goal, which must leave no trace."""
        with suppress(HybridError), self.store.limits(firings=MOST_FIRINGS):
            list(self.store.answers(self.term(goal)))

    def attempt(self, method, args, firings):
        """The number of firings, or the error."""
        before = engine_of(self.store).firings()
        try:
            with nullcontext() if firings is None else self.store.limits(firings=firings):
                getattr(self, method)(*args)
        except HybridError as error:
            return error
        return engine_of(self.store).firings() - before

    def values(self):
        return [self.store.value(cell) for cell in self.cells.values()]

    def view(self):
        store = self.store
        return (
            renumbered([self.values(), store.constraints()]),
            store.is_consistent(),
            store.labels(),
            self.found,
        )

    def reasons(self):
        store = self.store
        if not store.is_consistent():
            return store.explanation(), renumbered(store.why())
        return [renumbered(store.why(cell)) for cell in self.cells.values() if store.is_bound(cell)]
