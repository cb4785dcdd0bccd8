import math
import os
import random
import warnings

import pytest
from test_loader import ORDER

from hybrid.errors import HybridError, HybridWarning
from hybrid.language.loader import parse_program
from hybrid.language.reader import read_term
from hybrid.language.terms import NIL, String, Term, Var, make_list
from hybrid.language.writer import write_canonical, write_term
from hybrid.text import decode_text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "[0'a, 0''', 0' , 0'\\n, 0xfF, 0o17, 0b11, 36'z, 1_000_000, 1 000]",
            make_list([97, 39, 32, 10, 255, 15, 3, 35, 10**6, 1000]),
        ),
        ("[1.5e3, 1E2, -0.25, -1.0Inf]", make_list([1500.0, 100.0, -0.25, -math.inf])),
        (r"'it''s \x41\\101\\u00e9\e\s\c   .'", "it's AAé\x1b ."),
        (
            'f("a""b", `ab`, [], \'[]\', {}, {x})',
            Term("f", String('a"b'), make_list([97, 98]), NIL, "[]", "{}", Term("{}", "x")),
        ),
        (
            "f(-1, - 1, -(1), a-1, a - -1)",
            Term("f", -1, Term("-", 1), Term("-", 1), Term("-", "a", 1), Term("-", "a", -1)),
        ),
        (
            "f(+, - = a, dynamic, a :- b)",
            Term("f", "+", Term("=", "-", "a"), "dynamic", Term(":-", "a", "b")),
        ),
        ("a = \\+ b, c", Term(",", Term("=", "a", Term("\\+", "b")), "c")),
        ("/* a /* b */ /*/ */ →(é, 日本). % done", Term("→", "é", "日本")),
    ],
)
def test_reading(text, expected):
    assert read_term(text)[0] == expected


def test_variables():
    term, variables = read_term("f(Y, _, _X, Y, _, Été)")
    assert list(variables) == ["Y", "_X", "Été"]
    assert write_canonical(term) == "f(A,_,_,A,_,_)"


def test_not_a_number():
    assert math.isnan(read_term(write_term(math.nan))[0])


@pytest.mark.parametrize(
    "number", [10**20000, -(7**30000), 10**20000 - 1], ids=["power", "negative", "nines"]
)
def test_integers_of_any_length(number):
    assert read_term(write_term(number))[0] == number
    assert read_term(hex(number))[0] == number


@pytest.mark.parametrize(
    "text",
    [
        "[" + "a," * 20000 + "a]",
        "a," * 20000 + "a",
        "1+" * 20000 + "1",
        "- " * 20000 + "-a",
        "s(" * 20000 + "0" + ")" * 20000,
    ],
    ids=["list", "conjunction", "sum", "prefix", "nested"],
)
def test_size_needs_no_recursion(text):
    assert write_term(read_term(text)[0]) == text


def test_long_bodies_load():
    goals = "a, " * 5000 + "a"
    program = parse_program(f":- chr_constraint c/0. c <=> {goals}. p :- {goals}. q --> {goals}.")
    assert (len(program.rules), len(program.clauses)) == (1, 2)


def test_writing_what_users_pass():
    class StoreVar(Var):
        pass

    term = Term("f", [1, [], StoreVar("X")], make_list(["a"], ["b"]), Term("c"), Term("-", Term("-")))
    assert write_term(term) == "f([1,[],X],[a,b],c,- (-))"
    assert write_term(term, spaced=True, name_of=lambda var: "_G1") == "f([1, [], _G1], [a, b], c, - (-))"


def test_a_python_list_that_contains_itself():
    shared = [1]
    cycle = [shared, shared]
    cycle.append(Term("f", cycle))
    assert write_term(cycle) == "[[1],[1],f(...)]"


def test_writing_options():
    term = Term(":-", Term("$VAR", 27), "A b")
    assert write_term(term) == "B1:-'A b'"
    assert write_term(term, quoted=False, priority=999) == "(B1:-A b)"
    assert write_term(term, numbervars=False, ignore_ops=True) == ":-('$VAR'(27),'A b')"


PIECES = [bytes([byte]) for byte in b"()[]{}|,.'\"`\\%#_@ \n\0\xff\x1a-0"]
PIECES += b"""/* */ 0' 0x 1.0e 16' \\x \\u :- --> <=> ==> X [] {} 1 "s" \xe2\x86\x92 \xff\xfe pragma passive
    op( module( dynamic chr_constraint if( else endif include( library( initialization( as / // :""".split()
PARTS = [
    r"X",
    r"1",
    r"-1",
    r"1.5",
    r"a",
    r"[]",
    r'"s"',
    r"a/1",
    r"[a|X]",
    r"f(X)",
    r"xfx",
    r"'\0\'",
    r"m:X",
    r"(a,X)",
]
FORMS = """\
{}.
:- {}.
:- op({},{},{}).
:- module({},{}).
:- module(m,[op({},{},{})]).
:- dynamic {}.
:- chr_constraint {}.
:- include({}).
:- use_module(library({})).
:- set_prolog_flag({},{}).
:- if({}). :- endif.
:- initialization({},{}).
{} @ {} # {} <=> {} | {} pragma {}.
{}, {} --> {}.
{} --> {}.
{} :- {}.
:- chr_constraint a/0. a # {} <=> {} | {} pragma passive({}).""".splitlines()


def damaged(rng):
    data = bytearray(
        rng.choice([ORDER.encode(), rng.choice(ORDER.encode().split(b"\n")), b":- . ", b"a --> b. "])
    )
    for _ in range(rng.randint(1, 4)):
        start = rng.randint(0, len(data))
        data[start : start + rng.choice([0, 0, 1, 5])] = b" ".join(rng.choices(PIECES, k=rng.randint(0, 2)))
    return bytes(data)


def misused_directive(rng):
    return rng.choice(FORMS).format(*rng.choices(PARTS, k=6)).encode()


def test_only_our_own_errors_come_out():
    rng = random.Random(4)
    outcomes = set()
    for _ in range(int(os.environ.get("HYBRID_FUZZ_RUNS", "3000"))):
        data = rng.choice([damaged, misused_directive])(rng)
        try:
            with warnings.catch_warnings(action="ignore", category=HybridWarning):
                program = parse_program(decode_text(data))
            assert all(rule.text.isprintable() for rule in program.rules), data
            outcomes.add("loaded")
        except HybridError as error:
            assert str(error).startswith("<text>:"), data
            outcomes.add("refused")
    assert outcomes == {"loaded", "refused"}
