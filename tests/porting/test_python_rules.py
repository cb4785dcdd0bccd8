# ruff: noqa: SIM300
from pathlib import Path

import pytest
from program_meaning import meaning

from hybrid import Handler, SourceError, String, Term
from hybrid.cli.handlers import load_handler, read_program
from hybrid.handler import compiled
from hybrid.rules import Rules, either, function, if_, not_, prolog, quote, term, variables

EXAMPLES = Path(__file__).parents[2] / "examples"
X, Y, Z, _ = variables("X Y Z _")
START = (
    "import math\nfrom hybrid.rules import *\nrules = Rules()\nc = rules.constraint('c', 1)\n"
    "X, Y = variables('X Y')\n"
)


def shown(store):
    return sorted(map(str, store.constraints()))


def test_leq_is_the_handler_that_prolog_text_gives():
    assert meaning(read_program(EXAMPLES / "rules/leq.py")) == meaning(
        read_program(EXAMPLES / "handlers/leq.chr")
    )


def test_arithmetic_in_an_argument_is_computed(engine):
    handler = load_handler(EXAMPLES / "rules/gcd.py")
    assert type(handler) is Handler
    store = handler.store(engine)
    store.add("gcd", 12)
    store.add("gcd", 18, by="eighteen")
    assert shown(store) == ["gcd(6)"]
    store.delete("eighteen")
    assert shown(store) == ["gcd(12)"]


def test_python_functions_in_guards_and_bodies(engine):
    store = load_handler(EXAMPLES / "rules/anagrams.py").store(engine)
    late = store.var("Late")
    for word in ("tea", "x1", late):
        store.add("word", word)
    store.equal(late, "eat", by="late")
    assert shown(store) == ["group(aet,[eat,tea])", "word(x1)"]
    store.delete("late")
    assert shown(store) == ["group(aet,[tea])", "word(Late)", "word(x1)"]


def test_a_function_in_a_body_fails_only_by_returning_something_false(engine):
    rules, seen = Rules(), []
    c = rules.constraint("c", 1)
    rules.rule(remove=c(X), then=[function(seen.append)(X), function(bool)(X)])
    store = rules.handler().store(engine)
    store.add("c", [1, "a"])
    assert store.is_consistent()
    store.add("c", 0, by="zero")
    assert (seen, store.explanation()) == ([[1, "a"], 0], {"zero"})


def test_python_functions_in_a_clause_and_under_setof(engine):
    rules = Rules()
    c, long = rules.constraint("c", 2), rules.predicate("long", 2)
    rules.clause(long(X, Y), prolog.setof(Z, [prolog.member(Z, X), function(len)(Z) > 1], Y))
    rules.rule(remove=c(X, Y), then=long(X, Y))
    store = rules.handler().store(engine)
    words = store.var()
    store.add("c", ["ccc", "a", "bb"], words)
    assert store.value(words) == ["bb", "ccc"]


@pytest.mark.parametrize("operation", ["X // Y", "X % Y", "X / Y", "X ** Y", "-X & ~Y | abs(X) ^ 1 << Y"])
def test_operators_compute_what_python_does(operation, engine):
    rules = Rules()
    c = rules.constraint("c", 3)
    rules.rule(remove=c(X, Y, Z), then=Z == eval(operation))
    store = rules.handler().store(engine)
    result = store.var()
    store.add("c", -7, 2, result)
    assert store.value(result) == eval(operation, {"X": -7, "Y": 2})


@pytest.mark.parametrize(
    ("when", "then", "text"),
    [
        (X == Y, X == Y, "X == Y | X = Y"),
        (X % 2 == 0, Z == X + 1, "X mod 2 =:= 0 | Z is X+1"),
        ([X != Y, X != Y + 1], [], "X \\== Y, X =\\= Y+1 | true"),
        ([], if_(X == Y, then=Z == 1), "( X == Y -> Z = 1 ; true )"),
        ([], either(if_(X > 0, else_=prolog.fail()), Z == 1), "( ( X > 0 -> true ; fail ) ; Z = 1 )"),
        (not_(X < Y), Z == prolog.max(X, Y), "\\+ X < Y | Z is max(X, Y)"),
        ([], Z == [X + 1, quote(X + 1), *_], "Value is X+1, Z = [Value, X+1|_]"),
        ([], (String("s"), Term("f", [X]), True) == Z, 'Z = ("s", f([X]), true)'),
        ([], prolog.findall(Y, Y == term("f", -X), Z), "findall(Y, (Value is -X, Y=f(Value)), Z)"),
        (function(len)(X) == 2, function(len)(Y) == Z, "Value = len(X), Value == 2 | Z = len(Y)"),
    ],
)
def test_what_a_rule_means(when, then, text):
    rules = Rules()
    rules.rule("r", remove=rules.constraint("c", 2)(X, Y), when=when, then=then)
    assert compiled(rules.handler()).program.rules[0].text == f"r @ c(X, Y) <=> {text}"


def test_positions_are_those_of_the_module(module):
    path = module(f"{START}rules.operator(700, 'xfx', 'in')\nrules.rule(\n    remove=c(X),\n)\n")
    program = read_program(path)
    items = (*program.constraints, *program.directives, *program.rules)
    assert [str(each.position) for each in items] == [f"{path}:{line}" for line in (4, 6, 7)]
    assert "in" in program.operators


def test_rules_can_use_the_clauses_of_a_prolog_file(engine, module, tmp_path):
    (tmp_path / "facts.pl").write_text("capital(peru, lima).\n")
    rule = "rules.rule(remove=c(X), then=prolog.capital('peru', X))"
    store = load_handler(module(f"{START}rules.directive(prolog.consult('facts'))\n{rule}\n")).store(engine)
    city = store.var()
    store.add("c", city)
    assert store.value(city) == "lima"


# Each mistake, the text that the caret points at, and a part of the message.
MISTAKES = [
    ("rules.rule(remove=c(X), when=0 < X < 9)", "0 < X < 9", "write [a < b, b < c]"),
    ("rules.rule(remove=c(X), when=X > 0 and X < 9)", "X > 0 and", "`and`, `or`"),
    ("rules.rule(remove=c(X), when=X in (1, 2))", "X in", "no values while the rule is being written"),
    ("if X: pass", ("if X", "X:"), "if_(...)"),  # Python versions differ in the place that they record
    ("rules.rule(remove=c(X), then=c(max(X, 1)))", "max(", "@function"),
    ("rules.rule(remove=c(X), then=c(math.sqrt(X)))", "math.sqrt", "@function"),
    ("rules.rule(remove=c(X), then=c(len(X)))", "len(", "@function"),
    ("rules.rule(remove=c(X), then=c(f'{X}'))", ("f'", "{X}"), "@function"),
    ("rules.rule(remove=c(X), when=(X > 0) | (X < 9))", "(X > 0) |", "either(a, b)"),
    ("rules.rule(remove=c(X), when=X is Y)", "rules.rule", "is there an `is`"),
    ("rules.rule(remove=c(X), when='X > 0')", "rules.rule", "expected a goal, found 'X > 0'"),
    ("rules.rule(remove=c(X), when=X)", "rules.rule", "found the variable X"),
    ("rules.rule(remove=c(X), when=lambda x: x)", "rules.rule", "needs @function"),
    ("rules.rule(remove=c(X), when=Y == X + 1)", "Y == X", "nothing has given Y a value"),
    ("rules.rule(remove=c(X, Y))", "c(X, Y)", "wrong number of arguments for c/1: found 2"),
    ("rules.rule(remove=c(X), then=c)", "rules.rule", "expected a goal, found 'c'"),
    ("rules.rule(remove=c(X), when=function(len)(X, X))", "function(len)", "arguments for len()"),
    ("rules.rule(remove=c(X), when=not_(c(1)))", "c(1)", "c/1 is a constraint, and a guard only tests"),
    ("rules.rule(remove=c(X + 1))", "X + 1", "a head only matches"),
    ("rules.rule(remove=[c(X), X > 0])", "rules.rule", "tests belong in `when`"),
    ("rules.rule(remove=term('d', X))", "term(", "d/1 is not a declared constraint"),
    ("rules.rule(then=c(1))", "rules.rule", "a rule needs a head"),
    ("rules.rule(c(X))", "rules.rule", "expected a str as the name"),
    ("rules.rule(remove=c({}))", "c({})", "this dict is mutable"),
    ("rules.directive(prolog.print(None))", "rules.directive", "cannot hold the Python value None"),
    ("rules.rule(remove=c([*X, Y]))", "[*X", "only at the end of a list"),
    ("rules.rule(remove=c(variables('N')))", "c(variables", '(X,) = variables("X")'),
    ("rules.rule(remove=c(X), then=c(X + 'a'))", "X + 'a'", "found a str"),
    ("rules.rule(remove=c(X), then=c(1).passive())", "c(1)", "only a rule's head can be passive"),
    ("rules.rule(remove=c(X), pragma=term('fast'))", "term(", "unknown pragma"),
    ("rules.clause(c(1))", "c(1)", "cannot have a clause"),
    ("rules.constraint('c', 1)", "rules.constraint", "c/1 is already declared"),
    ("rules.constraint('d', 'int')", "rules.constraint", "a mode and a type"),
    ("rules.operator(7000, 'xfx', 'in')", "rules.operator", "priority from 0 to 1200"),
    ("rules.directive(function(print)(1))", "rules.directive", "cannot call a Python function"),
]


@pytest.mark.parametrize(("line", "culprit", "message"), MISTAKES)
def test_a_mistake_is_shown_where_it_was_made(line, culprit, message, module):
    path = module(f"{START}{line}\nhandler = rules.handler()\n")
    with pytest.raises(SourceError) as raised:
        load_handler(path)
    error = raised.value
    assert message in error.cause
    assert (str(error.position), error.line_text) == (f"{path}:6", line)
    assert line[error.position.column - 1 :].startswith(culprit)
