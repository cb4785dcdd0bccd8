"""Handlers for the store's tests, and short ways to look at a store."""

from functools import cache
from pathlib import Path

import hybrid
from hybrid import Handler
from hybrid.store.goals import read_goal
from hybrid.store.store import engine_of

TESTS = Path(__file__).parent.parent
FOLDERS = (
    TESTS / "store" / "handlers",
    TESTS.parent / "examples" / "handlers",
    Path(hybrid.__file__).parent / "prolog",
)


def handler_path(name):
    (path,) = [path for folder in FOLDERS for path in folder.glob(f"{name}.chr")]
    return path


@cache
def handler(name):
    return Handler.load(handler_path(name))


def term_of(store, text, variables):
    """Other variables than those given by name are new."""
    return read_goal(text, engine_of(store).plan.program, variables, store.var)[0]


def shown(store):
    """The constraints as text, sorted."""
    return sorted(str(constraint) for constraint in store.constraints())


def conflict(store):
    """The explanation, or None if the store is consistent."""
    return None if store.is_consistent() else store.explanation()


def aliased(store, left, right):
    return store.value(left) is store.value(right)


def observe(store, *variables):
    """All that a user can see of a store."""
    return store.constraints(), [store.value(each) for each in variables], conflict(store), store.labels()
