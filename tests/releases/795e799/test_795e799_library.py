"""Each argument is given by the name that the manual showed, unless it could only be given by position."""

import warnings

import pytest

import hybrid
from hybrid import (
    Assumptions,
    Derivation,
    EngineUnavailableError,
    GoalError,
    Handler,
    HybridError,
    HybridWarning,
    LimitError,
    Search,
    SearchResult,
    SourceError,
    Statistics,
    Step,
    Store,
    Strategy,
    String,
    Term,
    TimeLimitError,
    UsageError,
    Var,
    solve,
)
from hybrid.rules import Expr, Rules, either, function, if_, not_, prolog, quote, term, variables

RULES = """\
:- chr_constraint leq/2, differ/2, less/2, count/1.
reflexivity  @ leq(X, X) <=> true.
antisymmetry @ leq(X, Y), leq(Y, X) <=> X = Y.
transitivity @ leq(X, Y), leq(Y, Z) ==> leq(X, Z).
differ(X, X) <=> fail.
less(X, Y) <=> number(X), number(Y) | X < Y.
count(N) <=> M is N + 1, count(M).
"""
HANDLER = Handler.parse(text=RULES)


@pytest.fixture
def store(engine):
    return HANDLER.store(engine=engine)


@pytest.fixture
def triangle(store):
    a, b, c = corners = store.vars(names="A B C")
    for label, pair in {"ab": (a, b), "bc": (b, c), "ac": (a, c)}.items():
        store.add("differ", *pair, by=label)
    return corners


def test_a_handler(tmp_path, native):
    (path := tmp_path / "rules.chr").write_text(RULES)
    for handler in Handler.load(path=path), Handler.load(str(path)):
        assert handler.why_not_native() is None
        stores = handler.store(), handler.store("auto"), handler.store("native"), handler.store("python")
        assert [each.engine for each in stores] == ["native", "native", "native", "python"]
        assert all(isinstance(each, Store) for each in stores)


def test_terms(store):
    x, unnamed, three = store.var(name="X"), store.var(), store.vars(3)
    assert isinstance(x, Var) and x.name == "X" and len({unnamed, *three}) == 4
    store.equal(Term("f", x, 2), Term("f", ["a b", String(text="text"), 1.5], 2))
    value = store.value(Term("g", x))
    assert (value.name, value.args) == ("g", (["a b", String("text"), 1.5],))
    assert (str(value), value.args[0][1].text) == ("g(['a b',\"text\",1.5])", "text")
    assert Term(name="g") == Term("g") and len({Term("f", 1), Term("f", 1), Term("f", 1.0)}) == 2


def test_adding_and_deleting(store):
    a, b = store.vars("A B")
    store.add("leq", a, b, by="spec")
    store.add("leq", b, a, by={"review", 7})
    store.equal(a, 1, by="one")
    assert store.is_bound(b) and store.value(b) == 1 and store.explanation() == frozenset()
    store.equal(b, 2, "two")
    assert not store.is_consistent()
    assert store.explanation() == store.labels() == frozenset({"spec", "review", 7, "one", "two"})
    store.delete(7, "not in use")
    assert store.is_consistent() and store.constraints() == [Term("leq", 1, 2)]
    store.delete({"one", "two"})
    assert (store.is_bound(a), store.labels()) == (False, {"spec"})


def test_goals(store):
    a = store.var("A")
    named = store.run("leq(A, B), leq(B, A), B = 3", by="goal", variables={"A": a})
    assert named["A"] is a and store.value([a, named["B"]]) == [3, 3]
    store.run(Term("leq", 1, 2), "term")
    store.delete("goal")
    assert (store.is_bound(a), store.constraints()) == (False, [Term("leq", 1, 2)])


def test_answers():
    store = HANDLER.store("python")
    x = store.var("X")
    answers = store.answers("member(X, [1, 2, 3]), differ(X, 2)", by="pick", variables={"X": x})
    assert [(answer, store.value(x)) for answer in answers] == [({"X": 1}, 1), ({"X": 3}, 3)]
    assert (store.is_bound(x), store.labels()) == (False, set())


def test_assumptions(store):
    x = store.var("X")
    with store.assuming(name="what if") as assumptions, store.assuming() as inner:
        assumptions.add("differ", x, 1, by="more")
        inner.equal(x, 1, by=None)
        assert isinstance(assumptions, Assumptions)
        assert store.explanation() == {assumptions, "more", inner}
    assert (store.is_consistent(), store.constraints(), store.labels()) == (True, [], set())


@pytest.mark.parametrize(
    ("limit", "error"), [({"firings": 100}, LimitError), ({"timeout": 0.02}, TimeLimitError)], ids=str
)
def test_limits(store, limit, error):
    with pytest.raises(error), store.limits(**limit):
        store.add("count", 0)
    assert store.constraints() == []


def test_derivations(store):
    a, b, c = store.vars("A B C")
    store.add("leq", a, b, by="ab")
    store.add("leq", b, c, by="bc")
    derivation = store.why("leq", a, c)
    assert isinstance(derivation, Derivation)
    assert (derivation.conclusion, derivation.labels) == (Term("leq", a, c), {"ab", "bc"})
    given, _, fired, last = derivation.steps
    assert isinstance(given, Step) and (given.number, given.kind, given.labels) == (1, "input", {"ab"})
    assert (fired.kind, fired.facts, fired.premises) == ("rule", [Term("leq", a, c)], (1, 2))
    assert (fired.rule, fired.line, type(fired.file), last.kind) == ("transitivity", 4, str, "conclusion")
    assert derivation.text() == derivation.text(limit=None) != derivation.text(limit=1)
    assert derivation.to_dot().startswith("digraph why {")
    assert store.why(Term("leq", a, b)).labels == {"ab"}

    x, y = store.vars("X Y")
    store.equal(x, y, by="alias")
    store.equal(y, 1, by="value")
    store.equal(x, 1, by="value")
    assert (store.why(x).labels, store.why(x, minimal=True).labels) == ({"alias", "value"}, {"value"})
    assert store.why(x, y).labels == store.why("=", x, y).labels == {"alias"}
    store.equal(y, 2, by="clash")
    assert (store.why().conclusion, store.why().labels) == ("false", {"value", "clash"})


@pytest.mark.parametrize(("strategy", "steps"), [("cbt", 10), ("cbj", 10), ("dbt", 10), ("fbt", 10)])
def test_solve(store, triangle, strategy, steps):
    result = solve(store=store, variables=triangle, domain=("red", "green"), strategy=strategy, timeout=60)
    assert isinstance(result, SearchResult)
    assert (result.status, result.values, result.cost) == ("unsat", None, None)
    assert (result.explanation, result.steps) == ({"ab", "bc", "ac"}, steps)
    assert solve(store, triangle[:2]).values == [0, 1]


@pytest.mark.parametrize("strategy", ["cbt", "cbj", "dbt", "fbt", "learn"])
@pytest.mark.parametrize(
    ("variable_order", "value_order"),
    [
        (None, None),
        ("static", "last"),
        ("activity", "activity"),
        ("random", "random"),
        (lambda free: free[-1], lambda variable, values: values[::-1]),
        ("static", "static"),
    ],
)
def test_a_search(store, triangle, strategy, variable_order, value_order):
    reports = []
    search = Search(
        store=store,
        variables=triangle,
        domain=dict.fromkeys(triangle, (1, 2, 3)),
        strategy=strategy,
        variable_order=variable_order,
        value_order=value_order,
        seed=5,
        progress=reports.append,
    )
    assert len(list(search.solutions(timeout=60, max_steps=1000))) == search.statistics.solutions == 6
    found = search.solve(timeout=60, max_steps=1000, keep="kept")
    assert found.status == "sat" and store.value(triangle) == found.values
    store.delete("kept")
    best = search.minimize(cost=lambda values: 3 * values[0] + 2 * values[1] + values[2])
    assert (best.status, best.cost, best.values, reports[-1].cost) == ("sat", 10, [1, 2, 3], 10)
    cost = triangle[2]
    best = search.minimize(
        cost, below=lambda least, by: store.add("less", cost, least, by=by), timeout=60, max_steps=999, keep=1
    )
    assert best.cost == store.value(cost) == 1


def test_statistics(store, triangle):
    search = Search(store, triangle, [[1, 2]] * 3, "cbt")
    assert search.solve(max_steps=1).status == "timeout"
    work = search.solve().statistics
    assert isinstance(work, Statistics)
    assert (work.steps, work.assignments, work.conflicts, work.firings) == (10, 10, 6, 6)
    assert (work.restarts, work.solutions, work.nogoods, work.cost) == (0, 0, 0, None)
    assert 0 <= work.seconds == search.statistics.seconds


class Backtracking(Strategy):
    def __init__(self, store, variables):
        super().__init__(store, variables)
        self.open = []

    def label(self, i):
        variable = self.variables[i]
        assert variable.index == i
        if not self.open or self.open[-1][0] != i:
            if self.has_value(variable):
                return i + 1
            self.open.append((i, iter(variable.choices)))
        for choice in self.open[-1][1]:
            if self.assign(variable=variable, choice=choice):
                assert self.store.is_bound(variable.var)
                return i + 1
            assert variable in self.store.explanation()
            self.retract(variable=variable)
        self.open.pop()
        return i

    def unlabel(self, i):
        if not self.open:
            return -1
        self.retract_all(variables=[self.variables[self.open[-1][0]]])
        return self.open[-1][0]


def test_a_strategy_of_your_own(store, triangle):
    assert solve(store, triangle, [1, 2, 3], Backtracking).values == [1, 2, 3]
    assert solve(store, triangle, [1, 2], Backtracking).steps == 10


def test_errors(store):
    errors = SourceError, GoalError, UsageError, EngineUnavailableError, LimitError, TimeLimitError
    assert all(issubclass(error, HybridError) for error in errors)
    assert issubclass(UsageError, ValueError) and issubclass(TimeLimitError, LimitError)
    with pytest.raises(SourceError, match=r":2:\d+"):
        Handler.parse(":- chr_constraint a/1.\na(X <=> true.")
    with pytest.raises(UsageError):
        store.add("undeclared")
    with pytest.raises(GoalError) as caught:
        store.add("count", "many")
    assert caught.value.term.args[0] == Term("type_error", "evaluable", Term("/", "many", 0))
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        Handler.parse(":- chr_constraint a/0.\na <=> no_such_predicate.")
    assert [each.category for each in seen] == [HybridWarning]
    assert {"Handler", "Store", "solve"} <= set(hybrid.__all__)


@pytest.mark.filterwarnings("ignore:.*the pragma no_history")
def test_rules_in_python():
    @function
    def doubled(number):
        return 2 * number

    rules = Rules()
    X, Y, Xs, _ = variables("X Y Xs _")
    rules.module("shapes", exports=["size/2"])
    rules.option("debug", "off")
    rules.operator(700, "xfx", "le")
    rules.type("colour", "red", "green")
    rules.directive(prolog.use_module(term("library", "lists")))
    size, paint = rules.constraint("size", "+int", "?"), rules.constraint("paint", "?colour")
    out, le = rules.constraint("out", 1), rules.constraint("le", 2)
    final = rules.predicate("final", 2)
    rules.clause(final([X], X))
    rules.clause(final([_, *Xs], X), final(Xs, X))
    rules.rule(
        "sized",
        keep=paint("red").passive(),
        remove=size(X, Y),
        when=[X > 0, not_(X > 9)],
        then=if_(X > 4, then=Y == doubled(X), else_=Y == prolog.max(X, 3)),
        pragma=(),
    )
    rules.rule(remove=le(X, Xs), then=[final(Xs, Y), either(X == 0, X == 1), out(quote(X - Y))])
    rules.rule(keep=out(X), remove=out(X), pragma=term("no_history"))
    assert isinstance(X + 1, Expr) and isinstance(rules.handler(), Handler)

    store = rules.handler().store()
    named = store.run("size(1, Early), paint(red), size(1, A), size(5, B), 1 le [a, b]")
    assert store.value([named["A"], named["B"]]) == [3, 10]
    assert str(store.constraints()) == "[size(1,Early), paint(red), out(1-b)]"
