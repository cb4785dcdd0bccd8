"""`Store.why`: derivations as data, text, Graphviz and HTML, and minimal ones."""

import re
from html.parser import HTMLParser

import pytest
from store_helpers import handler_path, observe

from hybrid import Handler, LimitError, Term, UsageError

MARKUP = '<script>"a" & \\N\n</script>'


@pytest.fixture
def clash(new_store):
    store = new_store("leq")
    a, b, c = store.vars("A B C")
    store.add("leq", a, b, by="spec")
    store.add("leq", b, a, by={"review", "draft"})
    store.add("leq", c, 9, by="unrelated")
    store.equal(a, 1)
    store.equal(b, 2, by=8)
    return store, a, b, c


def test_the_conflict_as_text(clash):
    store, *_ = clash
    assert str(store.why()).splitlines() == [
        "The conflict rests on the labels 8, 'draft', 'review', 'spec':",
        "1. leq(B,A)  given by 'draft', 'review'",
        "2. leq(A,B)  given by 'spec'",
        "3. B = A     by antisymmetry (leq.chr:10) from 1, 2",
        "4. A = 1     permanent",
        "5. B = 2     given by 8",
        "6. false     from 3, 4, 5",
    ]


def test_a_binding_as_data_that_outlives_its_inputs(clash):
    store, a, b, _ = clash
    derivation = store.why(b)
    store.delete(*store.labels())
    assert (derivation.conclusion, derivation.labels) == (Term("=", b, 1), {"spec", "review", "draft"})
    assert [
        (step.number, step.kind, step.facts, step.premises, step.labels) for step in derivation.steps
    ] == [
        (1, "input", [Term("leq", b, a)], (), {"review", "draft"}),
        (2, "input", [Term("leq", a, b)], (), {"spec"}),
        (3, "rule", [Term("=", b, a)], (1, 2), set()),
        (4, "permanent", [Term("=", a, 1)], (), set()),
        (5, "conclusion", [Term("=", b, 1)], (3, 4), set()),
    ]
    firing = derivation.steps[2]
    assert (firing.rule, firing.file) == ("antisymmetry", str(handler_path("leq")))
    assert handler_path("leq").read_text().splitlines()[firing.line - 1].startswith("antisymmetry")
    assert repr(firing) == "<Step 3: B = A by antisymmetry (leq.chr:10) from 1, 2>"


def test_graphviz_has_a_node_for_each_step_and_an_arrow_for_each_premise(clash):
    dot = clash[0].why().to_dot()
    assert re.findall(r"(\d) -> (\d);", dot) == [("1", "3"), ("2", "3"), ("3", "6"), ("4", "6"), ("5", "6")]
    assert dot.count("[label=") == 6 and r'3 [label="3. B = A\nby antisymmetry (leq.chr:10)"];' in dot


def test_a_constraint_is_explained_as_it_is_asked(new_store):
    store = new_store("leq")
    a, b, c, d = store.vars("A B C D")
    store.add("leq", b, c, by="first")
    store.add("leq", c, d, by="second")
    store.equal(a, b, by="alias")
    store.equal(d, [1], by="value")
    assert store.why("leq", b, d).labels == store.why(Term("leq", b, d)).labels == {"first", "second"}
    assert store.constraints()[-1] == Term("leq", a, [1])
    assert store.why(store.constraints()[-1]).labels == {"first", "second", "alias", "value"}
    assert store.why(b).conclusion == Term("=", b, a)


def test_an_equality_does_not_rest_on_the_value(clash):
    store, a, b, _ = clash
    for subject in [(a, b), ("=", [a], [b]), (Term("=", a, b),)]:
        assert [step.kind for step in store.why(*subject).steps] == ["input", "input", "rule", "conclusion"]
    assert str(store.why(a, a)).splitlines() == ["A = A rests on no label:", "1. A = A  trivially"]


def test_unification_and_fail_are_steps(new_store):
    store = new_store("adaptive")
    x, y = store.vars("X Y")
    store.add("not_one", y, by="veto")
    store.equal(x, [y], by="shape")
    store.equal(x, [1], by="value")
    assert str(store.why()).splitlines()[1:] == [
        "1. not_one(Y)  given by 'veto'",
        "2. X = [Y]     given by 'shape'",
        "3. X = [1]     given by 'value'",
        "4. Y = 1       by unification from 2, 3",
        "5. fail        by the rule at adaptive.chr:12 from 1, 4",
        "6. false       from 5",
    ]


def test_a_body_that_reads_what_it_caused_comes_before_it(engine):
    store = Handler.parse("""
        :- chr_constraint size/2.
        empty @ size([], N) <=> N = 0.
        cell @ size([_|Rest], N) <=> size(Rest, M), N is M + 1.
    """).store(engine)
    n = store.var("N")
    store.add("size", ["a"], n, by="list")
    steps = store.why(n).steps
    assert [(step.rule, step.premises) for step in steps] == [
        (None, ()),
        ("cell", (1, 3)),
        ("empty", (2,)),
        (None, (2,)),
    ]
    assert repr(steps[1]).endswith("from 1 using 3>")


@pytest.mark.parametrize(
    ("subject", "cause"),
    [
        (lambda x, y: (), "the store is consistent"),
        (lambda x, y: (y,), "Y is not bound"),
        (lambda x, y: (x, 1.0), "X = 1.0 does not hold"),
        (lambda x, y: ("=", [x], [1, 1]), "does not hold"),
        (lambda x, y: ("leq", y, x), r"leq\(Y,X\) is not in the store"),
        (lambda x, y: ("leq", x), "no constraint leq/1"),
        (lambda x, y: (1,), "ask why"),
    ],
)
def test_what_does_not_hold_is_refused(new_store, subject, cause):
    store = new_store("leq")
    x, y = store.vars("X Y")
    store.add("leq", x, y)
    store.equal(x, 1)
    with pytest.raises(UsageError, match=cause):
        store.why(*subject(x, y))
    with pytest.raises(UsageError, match="another store"):
        new_store("leq").why(x)


@pytest.fixture
def detour(new_store):
    """X has its value by way of Z. The permanent equation would do, but came too late to be the reason."""
    store = new_store("adaptive")
    x, y, z = store.vars("X Y Z")
    store.equal(x, z, by="detour")
    store.equal(z, y, by="back")
    store.equal(y, 1, by="value")
    store.equal(x, y)
    store.add("on_one", x, "seen", by="watch")
    return store, x, y, z


def test_a_minimal_derivation_drops_spare_labels_and_changes_nothing(detour):
    store, x, y, z = detour
    store.add("not_one", x, by="veto")
    store.add("out", "waiting", by="later")
    before = observe(store, x, y, z), str(store.why())
    for subject, needed in [((), {"veto"}), ((x,), set()), (("out", "seen"), {"watch"})]:
        assert store.why(*subject).labels == {"detour", "back", "value", *needed}
        minimal = store.why(*subject, minimal=True)
        assert minimal.labels == {"value", *needed} and "X = Y" in str(minimal)
    assert (observe(store, x, y, z), str(store.why())) == before
    store.delete("veto")
    assert store.constraints() == [Term("out", "seen"), Term("out", "waiting")]


def test_a_label_is_needed_if_a_rule_raises_without_it(new_store):
    store = new_store("adaptive")
    store.add("shield", by="shield")
    store.add("risky", Term("invert", 0))
    assert store.why("shield", minimal=True).labels == store.labels() == {"shield"}


def test_limits_stop_the_search_for_a_minimal_derivation(new_store):
    store = new_store("adaptive")
    store.add("shield", by="shield")
    store.add("risky", "spin")
    before = observe(store)
    with pytest.raises(LimitError), store.limits(firings=100):
        store.why("shield", minimal=True)
    assert observe(store) == before


def test_a_long_derivation_is_abridged_but_complete_on_request(new_store):
    store = new_store("adaptive")
    length = store.var("Length")
    store.add("length_of", list(range(3000)), 0, length, by="walk")
    derivation = store.why(length)
    lines = str(derivation).splitlines()
    assert len(lines) == 62 and max(map(len, lines)) < 160
    assert "2,943 steps left out: 2,943 by the rule at adaptive.chr:" in lines[21]
    assert len(derivation.text(limit=None).splitlines()) == 1 + len(derivation.steps) == 3004
    assert derivation.steps[1].facts == [Term("length_of", list(range(1, 3000)), 1, length)]
    assert derivation._repr_html_().count("<tr>") == 61
    with pytest.raises(UsageError, match="limit"):
        derivation.text(limit=0)


def test_a_term_too_large_to_write_out_is_cut(new_store):
    store = new_store("adaptive")
    chain = store.vars(200)
    for at in range(199):
        store.equal(chain[at], Term("f", chain[at + 1], chain[at + 1]), by=at)
    store.add("out", chain[0])
    assert str(store.why(chain[0])).splitlines()[0].endswith("18, 19 and 179 more:")
    assert len(str(store.why(*store.constraints()))) < 5000 > len(store._repr_html_())


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_names_and_labels_stay_text(engine, tmp_path):
    path = tmp_path / '<b>"&.chr'
    path.write_text(":- chr_constraint '<i>'/2.\n'<u>\"\\n' @ '<i>'(X, X) ==> fail.\n")
    store = Handler.load(path).store(engine)
    x = store.var(MARKUP)
    store.add("<i>", x, MARKUP, by=MARKUP)
    store.equal(x, MARKUP, by=1)
    derivation = store.why()
    for page in Page(derivation._repr_html_()), Page(store._repr_html_()):
        assert page.tags == {"div", "p", "table", "tr", "td", "code"}
        assert f"The conflict rests on the labels 1, {MARKUP!r}" in page.text and "'<i>'(" in page.text
    assert len(str(derivation).splitlines()) == 1 + len(derivation.steps)
    outside_strings = re.sub(r'"(\\.|[^"\\\n])*"', "", derivation.to_dot())
    assert not set(outside_strings) & set('"<&\\') and r"\"a\" &amp; \\N" in derivation.to_dot()


def test_a_large_store_shows_its_beginning(new_store):
    store = new_store("adaptive")
    for number in range(250):
        store.add("out", number)
    text = Page(store._repr_html_()).text
    assert "250 constraints" in text and text.endswith("out(99)and 150 more")


def test_a_goal_and_its_failed_branches(new_store):
    store = new_store("adaptive")
    x, y = store.vars("X Y")
    store.add("not_one", x, by="veto")
    store.equal(y, 3, by="three")
    store.run("X = 1 ; X = Y, Y = 2", by="choice", variables={"X": x, "Y": y})
    derivation = store.why()
    assert derivation.labels == store.explanation() == {"veto", "three", "choice"}
    assert {step.kind for step in derivation.steps} == {"input", "goal", "conclusion"}
    assert "(used by a failed branch)  given by 'veto'" in str(derivation)


def test_equations_are_listed_from_left_to_right_wherever_a_deletion_leaves_the_top(new_store):
    store = new_store("leq")
    a, b, c, e, f = store.vars("A B C E F")
    store.equal(b, f, by=1)
    store.equal(b, a, by={"p", "q"})
    store.equal(a, f, by="p")
    store.equal(e, f, by="q")
    store.equal(e, c, by="r")
    assert [step.labels for step in store.why(e, a, minimal=True).steps[:2]] == [{"q"}, {"p"}]
    assert [step.labels for step in store.why(a, e, minimal=True).steps[:2]] == [{"p"}, {"q"}]


def test_a_deleted_input_leaves_the_same_steps_whether_or_not_it_was_explained(engine):
    def steps(explained):
        store = Handler.parse(":- chr_constraint a/2.\na(0, Y) <=> Y = 1.").store(engine)
        x, y = store.vars("X Y")
        store.equal(x, y)
        store.equal(x, 1, by="guess")
        if explained:
            assert store.why(x).labels == {"guess"}
        store.delete("guess")
        store.equal(y, 0)
        return [str(store.why(each)) for each in (x, y)]

    assert steps(explained=False) == steps(explained=True)
