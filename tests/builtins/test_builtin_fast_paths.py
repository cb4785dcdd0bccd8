"""A built-in's version in C cannot be told from its definition in Python."""

import re
from itertools import islice
from random import Random

import pytest
from random_calls import CLASSES, IN_C, KINDS, RandomCall
from sample_sizes import share_of

from hybrid import Handler, HybridError
from hybrid.store.store import engine_of

CALLS = 10  # times the square of the arity, as more arguments make more modes
MOST_FIRINGS = 100  # some calls never end
# The constraint shows the order of bindings, and refuses one. The rule makes a call rest on what it reads.
HANDLER = """
:- chr_constraint watch/2, saw/2, try/1.
:- dynamic fact/1.
watch(_, X) <=> X == b | fail.
watch(Name, X) <=> nonvar(X) | saw(Name, X).
try(Goal) <=> call(Goal).
"""
START = "nb_setval(k, f(_)), set_flag(k, 1), assertz(fact(a)), assertz(fact(f(_))), assertz(fact(1))"
MEMORY = "findall(F, fact(F), Facts), get_flag(k, K), findall(N-G, nb_current(N, G), Globals)"


def shown(thing):
    """Unnamed variables are numbered in the order in which they appear."""
    numbers = {}
    return re.sub(r"_G?\d+", lambda name: f"_{numbers.setdefault(name[0], len(numbers))}", repr(thing))


def behaviour(handler, engine, call, labelled, capsys):
    store = handler.store(engine)
    names = {*re.findall(r"\b[A-Z]\w*", " ".join([call.text_of_goal, *call.bindings])), "X"}
    variables = {name: store.var(name) for name in sorted(names)}
    remembers = re.search("etval|et_flag|nb_|global|assert|retract", call.text_of_goal)
    if remembers:
        store.run(START)
    for name, variable in variables.items():
        if name.startswith(("Argument", "Watched")):
            store.add("watch", name, variable)
    for number, binding in enumerate(call.bindings):
        store.run(binding, by=number if labelled else None, variables=variables)
    goal, label, seen = f"try({call.text_of_goal})", "call" if labelled else None, []
    try:
        with store.limits(firings=MOST_FIRINGS):
            for _ in islice(store.answers(f"catch({goal}, f(Ball), true)", label, variables), 5):
                bound = [each for each in variables.values() if labelled and store.is_bound(each)]
                reasons = [sorted(map(str, store.why(each).labels)) for each in bound]
                values = store.value(list(variables.values()))
                seen.append((values, store.constraints(), reasons, engine_of(store).firings()))
            seen.append(engine_of(store).firings())
            store.run(f"{goal}, X = 1", label, variables)
            seen.append((store.is_consistent(), sorted(map(str, store.explanation()))))
    except HybridError as error:
        seen.append(error)
    if remembers:
        seen.append(store.value(list(store.run(MEMORY).values())))
    return shown((seen, capsys.readouterr().out))


@pytest.fixture(scope="module")
def handler():
    return Handler.parse(HANDLER)


def test_every_version_in_c_has_random_calls():
    assert sorted(KINDS) == IN_C


@pytest.mark.parametrize(("name", "arity"), IN_C)
def test_the_engines_agree_on_random_calls(native, handler, name, arity, capsys):
    random = Random(f"{name}/{arity}")
    for number in range(share_of(CALLS * min(max(arity, 2), 4) ** 2)):
        call, labelled = RandomCall(random, name, arity), number % 2
        expected = behaviour(handler, "python", call, labelled, capsys)
        assert behaviour(handler, native, call, labelled, capsys) == expected, (
            call.text_of_goal,
            call.bindings,
        )


def test_the_engines_agree_on_the_classes_of_all_ascii(native, handler):
    kinds = ",".join([*CLASSES.split(), "digit(_)"])
    goal = f"findall(K-C, (member(K, [{kinds}]), between(0, 128, C), code_type(C, K)), Found)"
    expected, found = (next(handler.store(each).answers(goal))["Found"] for each in ("python", native))
    assert found == expected
