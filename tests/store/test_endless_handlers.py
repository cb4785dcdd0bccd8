"""A time limit stops a handler whatever it spends its time on."""

import subprocess
import sys

import pytest

from hybrid import Handler, LimitError
from hybrid.store.store import engine_of

DECLARATION = ":- chr_constraint a/1, b/1.\n"
RULES = {
    "growing integers": "a(X) <=> Y is X * X, a(Y).",
    "growing terms": "a(X) <=> a(f(X, X, _)).",
    "a join that finds nothing": """
        a(X) <=> X < 3000 | b(X), Y is X + 1, a(Y).
        a(X), b(Y), b(Z), b(W) ==> Y + Z + W < -X | fail.
    """,
}
SCRIPT = """
import sys
from hybrid import Handler, TimeLimitError
store = Handler.parse(sys.argv[1]).store(sys.argv[2])
try:
    with store.limits(timeout=0.1):
        store.add("a", 3)
except TimeLimitError:
    print(store.constraints())
"""


@pytest.mark.optimised
@pytest.mark.parametrize("work", RULES)
def test_a_time_limit_stops(engine, work):
    """In a process of its own, so that a missed limit fails the test and does not hang the run."""
    text = DECLARATION + RULES[work]
    Handler.parse(text).store(engine)  # compiled here, and cached
    done = subprocess.run([sys.executable, "-c", SCRIPT, text, engine], stdout=subprocess.PIPE, timeout=20)
    assert done.stdout == b"[]\n"


@pytest.mark.parametrize("body", ["count(M)", "relay(M)"])
def test_no_rule_fires_after_the_one_that_passes_the_limit(engine, body):
    rules = f":- chr_constraint count/1, relay/1. count(N) <=> M is N + 1, {body}. relay(N) <=> count(N)."
    store = Handler.parse(rules).store(engine)
    with pytest.raises(LimitError), store.limits(firings=100):
        store.add("count", 0)
    assert engine_of(store).firings() == 101
