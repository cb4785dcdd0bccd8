"""Stores are independent of each other, refuse what is not a term, and keep users' text as text."""

import gc
import math
from concurrent.futures import ThreadPoolExecutor

import pytest
from store_helpers import observe, shown

from hybrid import Handler, Term
from hybrid.errors import HybridError

HOSTILE = [
    *("it's", 'say "hi"', '"""', "'''", "back\\", "two\nlines", "cr\rlf", "nul\0byte", "nul\0other"),
    *("*/ oops /*", "// oops", "??/", "??)", "#error", "%s%n", "{0}{x}", "');raise SystemExit#"),
    *("class", "None", "lambda", "self", "store", "int", "main", "NULL", "__init__"),
    *("a b", "a_b", "a-b", "", "1st", "é", "\ufb01", "fi", "\u2028", "\U0001f600"),
]


def test_stores_of_one_handler_share_nothing(new_store):
    first, second = new_store("minimum"), new_store("minimum")
    first.add("min", 1, by="label")
    second.add("min", 2, by="label")
    first.delete("label")
    first.equal(1, 2)
    assert (shown(second), second.is_consistent()) == (["min(2)"], True)


@pytest.mark.parametrize(
    "call",
    [
        lambda store, own, foreign: store.add("leq", own, foreign, by="a"),
        lambda store, own, foreign: store.add("leq", own, Term("f", [foreign])),
        lambda store, own, foreign: store.equal([own, foreign], [1, 2]),
        lambda store, own, foreign: store.value(foreign),
        lambda store, own, foreign: store.is_bound(foreign),
        lambda store, own, foreign: store.add("undeclared", own),
        lambda store, own, foreign: store.add("leq", own, by="a"),
        lambda store, own, foreign: store.add("leq", own, {}, by="a"),
        lambda store, own, foreign: store.equal(own, Term(None, 1)),
        lambda store, own, foreign: store.equal(own, 1, by=["unhashable"]),
    ],
    ids=["add", "nested", "equal", "value", "is_bound", "name", "arity", "mutable", "functor", "label"],
)
def test_a_foreign_variable_or_a_bad_argument_is_refused(new_store, call):
    store, other = new_store("leq"), new_store("leq")
    own, foreign = store.var(), other.var()
    before = observe(store, own), observe(other, foreign)
    with pytest.raises(HybridError):
        call(store, own, foreign)
    assert (observe(store, own), observe(other, foreign)) == before


def test_separate_stores_in_separate_threads(new_store):
    def work(factor):
        store, answers = new_store("gcd"), []
        for number in range(1, 400):
            store.add("gcd", factor * number, by=number)
            store.add("gcd", factor * 360, by=number)
            store.delete(number - 1)
            answers += store.constraints()
        return answers

    factors = [7, 11, 13, 10**20]
    with ThreadPoolExecutor(len(factors)) as pool:
        for factor, answers in zip(factors, pool.map(work, factors), strict=True):
            assert answers == [Term("gcd", factor * math.gcd(number, 360)) for number in range(1, 400)]


def quoted(atom):
    """Only what Prolog's syntax forces is escaped, so the rest reaches each rule's source text as it is."""
    return "'" + "".join(f"\\x{ord(char):x}\\" if char in "'\\\n\r" else char for char in atom) + "'"


def test_hostile_atoms_stay_text(engine):
    atoms = [quoted(atom) for atom in HOSTILE]
    declarations = ", ".join(f"{atom}/2" for atom in atoms)
    rules = [f"{atom} @ {atom}({atom}, X) <=> X = {atom}({atom})." for atom in atoms]
    text = "\n".join([f":- chr_constraint {declarations}.", *rules])
    store = Handler.parse(text).store(engine=engine)
    expected = set()
    for atom, other in zip(HOSTILE, [*HOSTILE[1:], HOSTILE[0]], strict=True):
        result = store.var(atom or None)
        store.add(atom, atom, result, by=atom)
        assert store.value(result) == Term(atom, atom)
        store.add(atom, other, 0)
        expected.add(Term(atom, other, 0))
    assert set(store.constraints()) == expected


def test_rule_variables_cannot_capture_generated_names(engine):
    text = """
        :- chr_constraint swap/5.
        swap(None, True, NULL, EOF, __debug__) <=> False is None + True, __debug__ = [EOF, NULL, False].
    """
    store = Handler.parse(text).store(engine=engine)
    result = store.var()
    store.add("swap", 1, 2, "a", "b", result)
    assert store.value(result) == ["b", "a", 3]


def test_a_call_leaves_pythons_collector_as_it_was(engine):
    store = Handler.parse(":- chr_constraint half/1.\nhalf(N) <=> _ is 1 // N.").store(engine)
    before = gc.get_threshold()
    store.add("half", 1)
    with pytest.raises(HybridError):
        store.run("half(0)")
    assert gc.get_threshold() == before
