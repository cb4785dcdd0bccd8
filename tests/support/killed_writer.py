"""Makes seeded calls on a store in a file, and writes a byte after each, until it is killed."""

import os
import random
import sys
from contextlib import suppress
from decimal import Decimal
from itertools import count

from hybrid import GoalError, Handler, Term

RULES = Handler.parse("""
:- chr_constraint item/2, bad/1, seen/1.
item(N, _) ==> seen(N).
bad(N) <=> seen(N), between(1, 200, _), fail ; _ is 1 // 0.
""")


def make_call(store, number):
    rng = random.Random(number)
    what = rng.random()
    if what < 0.55:
        store.add("item", number, Decimal(number) / 8, by={f"group {rng.randrange(20)}", number})
    elif what < 0.6:
        store.run(Term(",", Term("item", number, "x" * 9000), Term("seen", -number)), by=number)
    elif what < 0.7:
        store.delete(f"group {rng.randrange(20)}", number - 1)
    elif what < 0.8:
        with suppress(GoalError):
            store.add("bad", number)
    else:
        with store.assuming() as what_if, store.without(number - 1):
            what_if.add("item", number, "assumed")


if __name__ == "__main__":
    with RULES.open(sys.argv[1], sys.argv[2]) as opened:
        for each in count(int(sys.argv[3])):
            make_call(opened, each)
            os.write(1, b".")
