import pytest

from hybrid.errors import UsageError
from hybrid.sat.encoding import boolean_handler, post
from hybrid.sat.formula import Formula
from hybrid.sat.solving import solve_formula


class Recorder:
    """Stands in for a store, to show the order of posting."""

    def __init__(self):
        self.calls = []
        self.fresh = iter("ABCDEF")

    def vars(self, count):
        return [f"V{number}" for number in range(1, count + 1)]

    def var(self):
        return next(self.fresh)

    def add(self, name, *args, by=None):
        self.calls.append((f"{name}({','.join(map(str, args))})", by))

    def equal(self, left, right, by=None):
        self.calls.append((f"{left}={right}", by))


def test_order_of_posting_and_labels():
    store = Recorder()
    formula = Formula(3, ((1, -2, 3, -1), (-2, -2), (-3,), ()))
    assert post(formula, store, label=lambda index: index) == ["V1", "V2", "V3"]
    assert store.calls == [
        ("neg(V2,A)", None),
        ("neg(V1,B)", None),
        ("or(V1,A,C)", 0),
        ("or(C,V3,D)", 0),
        ("or(D,B,1)", 0),
        ("or(A,A,1)", 1),
        ("neg(V3,E)", None),
        ("E=1", 2),
        ("0=1", 3),
    ]


def test_labelled_clauses_explain_a_conflict_and_can_be_deleted(engine):
    store = boolean_handler().store(engine=engine)
    variables = post(Formula(3, ((-1, 2), (3,), (1,), (-2,))), store, label=lambda index: index)
    assert store.explanation() == {0, 2, 3}
    store.delete(2)
    assert store.is_consistent()
    assert [store.value(variable) for variable in variables] == [0, 0, 1]


def test_a_literal_past_the_count_is_refused(engine):
    with pytest.raises(UsageError, match="past the formula's 2"):
        post(Formula(2, ((1, 3),)), boolean_handler().store(engine))


def test_the_time_limit_covers_posting(engine):
    store = boolean_handler().store(engine=engine)
    result = solve_formula(Formula(2, ((1, 2),) * 200_000 + ((),)), store, "cbt", timeout=0.001)
    assert (result.status, result.steps) == ("timeout", 0)
    assert store.is_consistent(), "posting went on to the empty clause"


@pytest.mark.parametrize(
    ("values", "expected"),
    [([1, 1], True), ([1, 0], False), ([1], False), ([1, 2], False), ([1, 1, 1], False)],
)
def test_a_model_gives_each_variable_a_bit_and_each_clause_a_true_literal(values, expected):
    assert Formula(2, ((1,), (-1, 2))).is_satisfied_by(values) is expected
