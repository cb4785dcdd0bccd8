"""`Search`: iterating, minimising, budgets, orders, changes, and strategies of one's own."""

import itertools
import time

import pytest
from finite_problems import Problem, pigeonholes

from hybrid import LimitError, Search, Statistics, Strategy, TimeLimitError, UsageError, solve
from hybrid.sat import boolean_handler
from hybrid.search import STRATEGIES
from hybrid.search import call as search_call


def test_a_solution_is_in_the_store_until_the_loop_is_left(store, strategy):
    x, y, total = store.vars("X Y Total")
    store.add("sum", x, y, total)
    for values in Search(store, [x, y], [1, 2], strategy).solutions():
        assert store.value(total) == sum(values)
        if values == [2, 1]:
            break
    assert not store.is_bound(x)
    assert not store.labels()


def test_no_variables_have_one_solution(store, strategy):
    assert list(Search(store, [], strategy=strategy).solutions()) == [[]]


def test_a_repeated_variable_does_not_repeat_solutions(store, strategy):
    x = store.var()
    assert sorted(Search(store, [x, x], [(1, 2, 3), (4, 3, 2)], strategy).solutions()) == [[2, 2], [3, 3]]


def test_a_search_inside_a_solution_of_another(store, strategy):
    a, b, c, d = store.vars("A B C D")
    for smaller, larger in (a, b), (b, c), (c, d):
        store.add("less", smaller, larger)
    inner = Search(store, [c, d], range(5), strategy)
    outer = Search(store, [a, b], range(5), strategy)
    found = [(*first, *second) for first in outer.solutions() for second in inner.solutions()]
    assert sorted(found) == list(itertools.combinations(range(5), 4))


def test_a_loop_that_cannot_go_on_says_so(store):
    x = store.var()
    search = Search(store, [x], range(3))
    solutions = search.solutions()
    next(solutions)
    assert len(list(search.solutions())) == 3
    with pytest.raises(UsageError, match="later call"):
        next(solutions)
    with pytest.raises(UsageError, match="store changed"):
        for _ in search.solutions():
            store.add("never", x, 2, by="late")
    assert store.labels() == {"late"}


def test_keep(store, strategy):
    x, y = store.vars("X Y")
    store.add("less", y, x)
    search = Search(store, [x, y], [3, 2, 1], strategy)
    assert search.minimize(x, keep="best").values == store.value([x, y]) == [2, 1]
    assert store.labels() == {"best"}
    store.delete("best")
    store.add("never", x, 2)
    assert search.solve(keep="next").values == store.value([x, y])
    assert store.value(x) == 3


def test_a_step_budget_is_exact(store, strategy):
    pigeons = pigeonholes(store, 4)
    needed = solve(store, pigeons, range(4), strategy).steps
    for budget, status in (0, "timeout"), (needed - 1, "timeout"), (needed, "unsat"):
        result = Search(store, pigeons, range(4), strategy).solve(max_steps=budget)
        assert (result.status, result.steps) == (status, budget)
        assert store.labels() == {"apart"}


def test_learning_goes_on_where_a_budget_stopped_it(store):
    search = Search(store, pigeonholes(store, 4), range(4), "learn")
    statuses = [search.solve(max_steps=10).status for _ in range(30)]
    assert (statuses[0], statuses[-1]) == ("timeout", "unsat")


def test_an_enumeration_that_is_cut_short_raises(store, strategy):
    search = Search(store, store.vars(40), strategy=strategy)
    with pytest.raises(LimitError, match="steps"):
        list(search.solutions(max_steps=5))
    assert search.statistics.steps == 5 and search.statistics.solutions >= 4
    with pytest.raises(TimeLimitError):
        list(search.solutions(timeout=0.01))
    assert not store.labels()


def test_a_minimisation_that_is_cut_short_has_its_best(store, strategy):
    search = Search(store, store.vars(6), [9, 5, 1], strategy)
    result = search.minimize(sum, max_steps=3)
    assert result.status == "timeout"
    assert result.cost == sum(result.values) < 54
    assert str(result).startswith(f"timeout after 3 steps, cost {result.cost}: [")


def test_a_cost_variable_prunes_without_help_from_the_handler(store, strategy):
    cost, *others = store.vars(30)
    result = Search(store, [cost, *others], [2, 1], strategy).minimize(cost, max_steps=1000)
    assert (result.status, result.cost) == ("sat", 1)


def test_statistics_and_progress(store, strategy, monkeypatch):
    monkeypatch.setattr(search_call, "SECONDS_BETWEEN_REPORTS", 0)
    reports = []
    result = Search(store, pigeonholes(store, 6), range(6), strategy, progress=reports.append).solve()
    final = result.statistics
    assert reports[0].steps == 0 < reports[-1].steps <= final.steps == result.steps
    assert 0 < final.firings <= final.conflicts <= final.assignments
    assert reports[-1].seconds < final.seconds
    assert str(Statistics(steps=1200, cost=7)).startswith("steps 1,200, assignments 0, ")


def test_progress_hears_of_each_better_solution(store):
    costs = []
    x = store.var()
    Search(store, [x], [5, 7, 3, 4, 2], progress=lambda now: costs.append(now.cost)).minimize(x)
    assert list(dict.fromkeys(filter(None, costs))) == [5, 3, 2]


def test_a_call_back_cannot_start_the_same_search(store):
    search = Search(store, store.vars(2), variable_order=lambda free: search.solve())
    with pytest.raises(UsageError, match="middle of a call"):
        search.solve()
    assert not store.labels()


def test_a_label_that_is_used_again_does_not_bring_its_nogoods_back(store, strategy):
    x, y = store.vars("X Y")
    store.add("never", x, 0, by="rule")
    store.add("never", x, 1, by="other")
    search = Search(store, [x, y], strategy=strategy)
    assert search.solve().explanation == {"rule", "other"}
    store.add("never", y, 0, by="unrelated")
    assert (search.solve().status, search.statistics.steps) == ("unsat", 0)
    store.delete("rule")
    store.add("never", y, 2, by="rule")
    assert search.solve().values == [0, 1]


def test_the_orders_of_the_caller_are_followed(store, strategy):
    pigeons = pigeonholes(store, 2)
    search = Search(
        store,
        pigeons,
        range(4),
        strategy,
        variable_order=lambda free: free[-1],
        value_order=lambda _, __: [3],
    )
    assert search.solve().values == [1, 0, 3]


def test_random_orders_follow_the_seed(store, strategy):
    pigeons = pigeonholes(store, 5)

    def first(seed, **order):
        return tuple(Search(store, pigeons, range(6), strategy, seed=seed, **order).solve().values)

    for order in {"variable_order": "random"}, {"value_order": "random"}:
        assert first(1, **order) == first(1, **order)
        assert len({first(seed, **order) for seed in range(5)}) > 3


def test_activity_brings_the_hard_part_forward(store):
    variables = [*store.vars(8), *pigeonholes(store, 2)]
    static, active = (
        Search(store, variables, strategy="cbt", variable_order=order).solve()
        for order in ("static", "activity")
    )
    assert static.status == active.status == "unsat"
    assert 10 * active.steps < static.steps


class Plain(Strategy):
    """Backtracking, from the documented parts alone."""

    def __init__(self, store, variables):
        super().__init__(store, variables)
        self.untried = {}

    def label(self, i):
        variable = self.variables[i]
        if i not in self.untried and self.has_value(variable):
            return i + 1
        for choice in self.untried.setdefault(i, iter(variable.choices)):
            if self.assign(variable, choice):
                return i + 1
            self.retract(variable)
        del self.untried[i]
        return i

    def unlabel(self, i):
        h = max(self.untried, default=-1)
        if h >= 0:
            self.retract(self.variables[h])
        return h


def test_a_strategy_of_ones_own_gets_orders_enumeration_and_explanations(finite, engine):
    for seed in range(40):
        problem, store = Problem(seed), finite.store(engine=engine)
        variables = problem.post(store, labelled=True)
        assert solve(store, variables, problem.domains, Plain) == solve(
            store, variables, problem.domains, "cbt"
        )
        search = Search(store, variables, problem.domains, Plain, variable_order="random")
        assert sorted(search.solutions()) == sorted(problem.solutions(problem.constraints))


def test_a_timeout_stops_a_strategy_that_never_returns(engine):
    class Endless(Strategy):
        def label(self, i):
            while True:
                self.assign(self.variables[i], 0)
                self.retract(self.variables[i])

    store = boolean_handler().store(engine=engine)
    assert solve(store, store.vars("X"), strategy=Endless, timeout=0.05).status == "timeout"


def test_a_slow_strategy_makes_no_assignment_after_its_timeout(engine):
    late = []

    class Slow(Strategy):
        def label(self, i):
            self.assign(self.variables[0], 0)
            time.sleep(0.1)
            late.append(self.assign(self.variables[1], 0))
            return len(self.variables)

    store = boolean_handler().store(engine=engine)
    assert (solve(store, store.vars("X Y"), strategy=Slow, timeout=0.1).status, late) == ("timeout", [])


def test_a_strategy_of_ones_own_may_use_any_undocumented_name(store):
    names = {name for name in dir(Strategy(store, [])) if not name.startswith("_")}
    assert names == {
        "label",
        "unlabel",
        "store",
        "variables",
        "has_value",
        "assign",
        "retract",
        "retract_all",
    }


def test_a_strategy_can_be_extended_in_plain_python(store, strategy):
    dead_ends = []

    class Watched(STRATEGIES[strategy]):
        def unlabel(self, i):
            dead_ends.append(i)
            return super().unlabel(i)

    x, y = store.vars("X Y")
    store.add("less", y, x)
    assert solve(store, [x, y], strategy=Watched).values == [1, 0]
    assert dead_ends[0] == 1


@pytest.mark.parametrize(("jump", "message"), [(1, "X has no value"), (5, "position 5")])
def test_a_faulty_strategy_gives_no_verdict(store, jump, message):
    class Faulty(Strategy):
        def label(self, i):
            return i + jump

    with pytest.raises(UsageError, match=message):
        solve(store, store.vars("X"), strategy=Faulty)


@pytest.mark.parametrize(
    ("options", "call", "message"),
    [
        ({"variable_order": "last"}, Search.solve, "unknown variable_order 'last'"),
        ({"value_order": 3}, Search.solve, "unknown value_order 3"),
        ({"variable_order": lambda free: 0}, Search.solve, "must return one of the variables"),
        ({"value_order": lambda variable, values: None}, Search.solve, "must return a list"),
        ({"value_order": lambda variable, values: [7]}, Search.solve, "7, outside the domain of X"),
        ({"seed": "x"}, Search.solve, "seed must be"),
        ({"progress": True}, Search.solve, "progress must be"),
        ({}, lambda search: search.solve(max_steps=-1), "max_steps must be"),
        ({}, lambda search: search.solutions(max_steps=1.5), "max_steps must be"),
        ({}, lambda search: search.solve(keep=True), "keep is the label"),
        ({}, lambda search: search.solve(keep=[]), "must be hashable"),
        ({}, lambda search: search.minimize(3), "cost must be"),
        ({}, lambda search: search.minimize(sum, "less"), "below must be"),
        ({}, lambda search: search.minimize(str), "must be a number"),
    ],
)
def test_bad_arguments(store, options, call, message):
    with pytest.raises(UsageError, match=message):
        call(Search(store, store.vars("X"), **options))
    assert not store.labels()
