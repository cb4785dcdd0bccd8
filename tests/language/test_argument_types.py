"""A goal that breaks a declared type warns exactly where SWI-Prolog raises a type error."""

import warnings

import pytest

from hybrid import Handler, bridge
from hybrid.errors import HybridWarning

TYPED = """:- use_module(library(chr)).
:- chr_constraint count(+natural), weight(?float, ?number), route(?path), anything(+any, ?).
:- chr_type list(T) ---> [] ; [T|list(T)].
:- chr_type side ---> left ; right.
:- chr_type step ---> side-int ; rest.
:- chr_type path == list(step).
count(0) <=> true.
"""
FITTING = ["count(3)", "weight(1.5, 2), weight(_, 2.5)", "route([left-1, rest, _-2|_])", "anything(f(x), 1)"]
BREAKING = [
    "count(-1)",
    "count(a)",
    "weight(1, 2)",
    'route("left")',
    "route([up-1])",
    "route([rest, left-a])",
]


@pytest.mark.parametrize("goal", FITTING + BREAKING)
def test_a_warning_stands_for_each_type_error(goal, prolog):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        Handler.parse(TYPED).store("python").run(goal)
    raised = "Type error" in (bridge.run_goal(goal, text=TYPED, optimise=False).error or "")
    assert bool(caught) == raised == (goal in BREAKING)


def test_the_warning_names_the_declaration_and_the_rules_still_run():
    store = Handler.parse(TYPED).store("python")
    with pytest.warns(HybridWarning, match="<text>:2: argument 1 of count/1 is declared as natural.* has -1"):
        store.run("count(0), count(-1)")
    assert list(map(str, store.constraints())) == ["count(-1)"]


@pytest.mark.filterwarnings("error")
def test_a_circle_of_aliases_admits_anything():
    store = Handler.parse(":- chr_type a == b.\n:- chr_type b == a.\n:- chr_constraint c(+a).").store(
        "python"
    )
    store.run("c(1)")
    assert len(store.constraints()) == 1
