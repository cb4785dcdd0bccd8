"""Clocks and statistics, halt, and the goals that have nothing to do on these engines."""

from __future__ import annotations

import time
from collections.abc import Callable

from hybrid.builtins.arguments import atom
from hybrid.builtins.registry import Call, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.writing import written
from hybrid.language.evaluation import evaluate
from hybrid.language.prolog_errors import HaltError, domain_error
from hybrid.language.terms import Term, Value, make_list

_STARTED = time.monotonic()
_NAP_SECONDS = 0.001  # sleep/1 takes many of these, so that a time limit can end it
# These give a total, and the part of it since the key was last read.
_CLOCKS: dict[str, Callable[[], float]] = {
    "runtime": lambda: time.process_time() * 1000,
    "system_time": lambda: 0,
    "walltime": lambda: (time.monotonic() - _STARTED) * 1000,
    "real_time": time.time,
}
_MEASURES: dict[str, Callable[[Session], Value]] = {
    "cputime": lambda _: time.process_time(),
    "process_cputime": lambda _: time.process_time(),
    "epoch": lambda _: time.time() - (time.monotonic() - _STARTED),
    "inferences": lambda session: session.firings(),
    **dict.fromkeys(
        ("stack", "global", "globalused", "local", "localused", "trail", "trailused"), lambda _: 0
    ),
    **dict.fromkeys(
        ("memory", "core", "program", "global_stack", "local_stack"), lambda _: make_list([0, 0])
    ),
    "garbage_collection": lambda _: make_list([0, 0, 0, 0]),
}
_WITHOUT_EFFECT = """
    chr_trace/0 chr_notrace/0 chr_leash/1 trace/0 gtrace/0 notrace/0 debug/0 nodebug/0 spy/1 nospy/1
    nospyall/0 leash/1 visible/1 garbage_collect/0 garbage_collect_atoms/0 trim_stacks/0 set_prolog_stack/2
    style_check/1 discontiguous/1 meta_predicate/1
"""

for _indicator in _WITHOUT_EFFECT.split():
    _name, _arity = _indicator.split("/")
    builtin(_name, int(_arity))(lambda *_: True)
builtin("get_time", 1)(lambda _, now: [(now, time.time())])


@builtin("statistics", 2)
def _statistic(session: Session, key: Value, value: Value) -> Outcome:
    if atom(key) in _MEASURES:
        return [(value, _MEASURES[key](session))]
    if key not in _CLOCKS:
        raise domain_error("statistics_key", key)
    readings, now = session.table("clocks"), int(_CLOCKS[key]())
    before, readings[key] = readings.get(key, now if key == "real_time" else 0), now
    return [(value, make_list([now, now - before]))]


@builtin("sleep", 1)
def _sleep(_: Session, seconds: Value) -> Outcome:
    return Call(Term("$sleep_until", evaluate(Term("+", time.monotonic(), seconds))))


@builtin("$sleep_until", 1)
def _sleep_until(_: Session, end: Value) -> Outcome:
    if time.monotonic() >= end:
        return True
    time.sleep(_NAP_SECONDS)
    return Call(Term("$sleep_until", end))


@builtin("halt", 0)
@builtin("halt", 1)
@builtin("abort", 0)
def _halt(_: Session, _status: Value = 0) -> Outcome:
    raise HaltError("the handler stopped the goal, by halt or abort")


@builtin("debug", 1)
def _debug(session: Session, topic: Value) -> bool:
    session.table("debug topics")[written(session, topic)] = True
    return True


@builtin("nodebug", 1)
def _nodebug(session: Session, topic: Value) -> bool:
    session.table("debug topics").pop(written(session, topic), None)
    return True


builtin("debugging", 1)(lambda session, topic: written(session, topic) in session.table("debug topics"))
