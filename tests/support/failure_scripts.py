"""The calls in which failing_allocations.py makes allocations fail. Every handler here is confluent."""

import random
import re
from functools import cache, partial
from typing import NamedTuple

from live_machine import check_changes, check_find
from naive_chr import Variable
from store_helpers import conflict, handler, handler_path
from store_machine import Machine
from store_scenarios import SCENARIOS

from hybrid import Handler, HybridError, Search, Term
from hybrid.language.reader import read_term
from hybrid.language.transform import substitute

NAMES = "ABCDEF"


class Add(NamedTuple):
    goal: str
    by: object = None


class Delete(NamedTuple):
    labels: tuple


class Ask(NamedTuple):
    """Leaves the store as it was."""

    method: str  # of Run
    argument: str = ""


def labels_of(by):
    return by if isinstance(by, set) else {by}


def anonymous(shown):
    return re.sub(r"_G?\d+", "_", str(shown))


@cache
def handler_of(source):
    return Handler.parse(source) if ":-" in source else handler(source)


@cache
def parsed(goal):
    return read_term(goal)[0]


class Run:
    def __init__(self, script, engine):
        self.script = script
        self.store = handler_of(script.handler).store(engine)
        self.variables = dict(zip(NAMES, self.store.vars(" ".join(NAMES)), strict=True))
        script.set_up(self.store, *self.variables.values())
        self.changed = self.store.changes().__enter__() if script.name == "live" else None

    def prepared(self, call):
        """A function that does little but the call itself."""
        if isinstance(call, Delete):
            return partial(self.store.delete, *call.labels)
        if isinstance(call, Ask):
            return partial(getattr(self, call.method), call.argument)
        own = cache(lambda each: self.variables.get(each.name) or self.store.var(each.name))
        goal = substitute(parsed(call.goal), own)
        if call.goal.startswith("=("):
            return partial(self.store.equal, *goal.args, by=call.by)
        return partial(self.store.run, goal, by=call.by)

    def search(self, strategy):
        Search(self.store, self.variables.values(), strategy=strategy).solve()

    def answers(self, goal):
        for _ in self.store.answers(Term(goal, self.variables["A"]), by="asked"):
            pass

    def why(self, name):
        self.store.why(*([self.variables[name]] if name else []), minimal=True)

    def read(self, _):
        self.exact_view()

    def look(self, _):
        self.store.find("leq", self.variables["A"], ...)
        self.store.find("leq", ..., 1)

    def go_without(self, label):
        with self.store.without(label):
            self.look(label)

    def exact_view(self):
        store = self.store
        values = [store.value(each) for each in self.variables.values()]
        return anonymous([values, store.constraints()]), conflict(store), store.labels()

    def view(self):
        """What confluence decides."""
        store = self.store
        if not store.is_consistent():
            return store.labels()
        values = anonymous([store.value(each) for each in self.variables.values()])
        swap = (lambda args: [*sorted(args[:2]), *args[2:]]) if self.script.handler == "bool" else list
        constraints = [(c.name, swap([*map(anonymous, c.args)])) for c in store.constraints()]
        return values, sorted(constraints), store.labels()

    def check(self, expected):
        assert self.view() == expected, f"{self.view()} should be {expected}"
        if self.changed:
            check_find(self.store, [], random.Random(0))
            check_changes(self.changed, [], self.store.constraints())

    def check_undone(self, call, before, expected):
        if isinstance(call, Ask) and call.method == "search":  # its deletions may reorder the store
            self.check(expected)
        else:
            assert self.exact_view() == before, f"the call changed {before} to {self.exact_view()}"


class Script(NamedTuple):
    name: str
    handler: str  # a name, or its text
    calls: list
    set_up: object = lambda store, *variables: None
    tried_elsewhere: int = 0  # so many calls begin another script too, which makes them fail

    def start(self, engine):
        return Run(self, engine)

    def fresh_view(self, engine, done):
        """Of a store that is given only the inputs which survive so many calls."""
        inputs = []
        run = self.start(engine)
        for call in self.calls[:done]:
            if isinstance(call, Add):
                inputs.append(call)
            elif isinstance(call, Delete):
                inputs = [each for each in inputs if labels_of(each.by).isdisjoint(call.labels)]
        for call in inputs:
            run.prepared(call)()
        return run.view()


def text_of(term):
    if type(term) is not tuple:
        return term.name if type(term) is Variable else str(term)
    name = term[0] if term[0] in ("=", "[]") else f"'{term[0]}'"
    return f"{name}({', '.join(map(text_of, term[1:]))})" if term[1:] else name


def random_script(scenario, rng):
    """The calls of a state machine, which end by deleting every label. None of them raises."""
    while True:
        machine = Machine(scenario, ["python"])
        for _ in range(10):
            machine.step(rng.choice)
        calls = [
            Add(text_of(call.args[0]), call.args[1]) if call.method == "tell" else Delete(call.args)
            for call in machine.calls
            if call.method != "explain"
        ]
        labels = {label for call in calls if isinstance(call, Add) for label in labels_of(call.by)} - {None}
        calls += [Delete((label,)) for label in rng.sample(sorted(labels, key=str), len(labels))]
        script = Script(scenario, SCENARIOS[scenario].handler, calls)
        try:
            run = script.start("python")
            for done, call in enumerate(calls, 1):
                run.prepared(call)()
                script.fresh_view("python", done)
        except (HybridError, Warning):  # a cyclic term
            continue
        return script


def large_class(store, a, *others):
    """Its first deletion rebuilds it, so that the next can take parts out."""
    for variable in [*store.vars(260), others[-1]]:
        store.equal(variable, a)
    store.equal(store.var(), a, by="first")
    store.add("leq", 0, 0)
    store.delete("first")


def many_watchers(store, a, b, *_):
    """The lists let go of removed constraints, so that undoing must put them back."""
    for number in range(40):
        store.add("on_one", a, number % 2)


CLAUSES = r"""
:- chr_constraint item/1, total/1, pick/1, key/0, door/0, locked/0, seen/1.
total(A), total(B) <=> C is A + B, total(C).
item(L) ==> is_list(L), all_small(L) | sum_list(L, Sum), total(Sum).
pick(X) <=> member(X, [1, f(Y, Y), 3]), X \== 1.
door ==> \+ find_chr_constraint(key) | locked.
all_small([]).
all_small([X|Xs]) :- integer(X), X < 10, all_small(Xs).
fill(0, []) :- !.
fill(N, [N|Rest]) :- M is N - 1, fill(M, Rest).
careful(X) :- catch((item([9]), throw(ball(X))), ball(_), true), b_setval(k, X), dif(X, 2).
words(W) :- findall(A, (between(1, 3, N), atom_concat(word, N, A)), As), msort(As, [W|_]), seen(W).
choice(X) :- member(X, [1, 2.5, "text"]), seen(X), copy_term(f(X, _), f(Y, Z)), Y = Z.
"""
# Only searching shows that A must be 1, and B lies between A and the variables that show it.
BOOLEAN = [
    Add("neg(C, NotC), neg(D, NotD), or(C, D, P), or(A, P, 1), or(C, NotD, Q), or(A, Q, 1)", 1),
    Add("neg(C, NotC), neg(D, NotD), or(NotC, D, P), or(A, P, 1), or(NotC, NotD, Q), or(A, Q, 1)", 2),
    Add("or(B, E, F)"),
]

SCRIPTS = [
    Script(
        "clauses",
        CLAUSES,
        [
            *(Add("key", "key"), Add("door"), Add("fill(3, L), item(L)", 1), Add("item([B, 2])", 2)),
            *(Add("=(B, 4)", 3), Ask("answers", "choice"), Add("pick(C)", 4), Add("careful(D)", 5)),
            *(Add("words(E)", 6), Ask("read"), Delete((1,)), Delete(("key", 3)), Add("=(D, 2)", 7)),
            *(Ask("why"), Delete((5,)), Delete((4, 6))),
        ],
    ),
    Script(
        "clauses_without_labels",
        CLAUSES,
        [
            Add("fill(3, L), item(L)"),
            Add("X = Y, Y = A, B = Z, Z = A, pick(C)"),
            Add("careful(A)"),
            Add("=(A, 1)"),
        ],
    ),
    *(
        Script(
            f"search_{name}",
            "bool",
            [*BOOLEAN, Ask("search", name), Delete((2,)), Add("=(A, 0)", 4)],
            tried_elsewhere=0 if name == "cbt" else len(BOOLEAN),
        )
        for name in ("cbt", "cbj", "dbt", "fbt", "pdb", "learn")
    ),
    Script(
        "large_class",
        "leq",
        [
            *(
                Add("=(B, A)", 1),
                Add("=(C, B)", 2),
                Add("leq(C, D)", 3),
                Add("=(E, A)", 4),
                Add("=(C, A)", 5),
            ),
            *(Delete((1,)), Delete((4, 5)), Add("leq(D, B)", 6), Delete((2,)), Add("=(A, 1)", 7)),
        ],
        large_class,
    ),
    Script(
        "live",
        "leq",
        [
            *(
                Add("leq(A, B), leq(B, 1)", "p"),
                Ask("look"),
                Add("=(B, C)", {"q", "r"}),
                Ask("go_without", "q"),
            ),
            *(Add("=(A, 0)", 3), Ask("look"), Delete((3,)), Delete(("r",)), Ask("look")),
        ],
    ),
    Script(
        "swept_lists",
        handler_path("adaptive").read_text(),
        [
            Add("=(A, 1)", 1),
            Add("on_one(B, 0), countdown(3)", 2),
            Delete((2, 1)),
            Add("=(A, 1)", 3),
            Delete((3,)),
        ],
        many_watchers,
    ),
]
