"""Compares all answers and output of a random program's predicates, on both engines and SWI-Prolog."""

import io
import re
from contextlib import redirect_stdout
from typing import NamedTuple

from twin_subjects import renumbered

from hybrid import LimitError, bridge
from hybrid.errors import HybridError
from hybrid.store.store import engine_of

MOST_FIRINGS = 3000  # in a call
END = "end_of_query\n"


class Outcome(NamedTuple):
    result: str  # or the error
    output: str
    firings: int


def attempt(store, call):
    """The engines need not notice a limit at the same point, so a call that passes it gives None."""
    before = engine_of(store).firings()
    with redirect_stdout(io.StringIO()) as output:
        try:
            with store.limits(firings=MOST_FIRINGS):
                result = call()
        except LimitError:
            return None
        except HybridError as error:
            result = f"{type(error).__name__}: {error}"
    shown = re.sub(r"\b_G?\d+", lambda name: "_G" + name[0].lstrip("_G"), str(result))
    return Outcome(renumbered(shown), output.getvalue(), engine_of(store).firings() - before)


def reported(store, query, by):
    return attempt(store, lambda: list(store.answers(f"report({query})", by=by)))


def listed(store, query):
    """Errors are not caught, so they show their message and their line."""
    return attempt(store, lambda: [(each, store.constraints()) for each in store.answers(f"reset, {query}")])


def differences_of_engines(program, engines, queries):
    """A label changes how an engine works, but not what it finds."""
    stores = [program.handler.store(engine) for engine in engines]
    for query in queries:
        plain, labelled = ([reported(store, query, by) for store in stores] for by in (None, "label"))
        outputs = [each and each.output for each in (plain[0], labelled[0])]
        for outcomes in (plain, labelled, outputs, [listed(store, query) for store in stores]):
            if len(set(outcomes)) > 1:
                yield "\n".join([program.excerpt(query), f"?- {query}.", *map(str, outcomes)])
                break


def differences_from_swi_prolog(program, engine, queries):
    """Without the queries that would make a cyclic term, which SWI-Prolog allows."""
    store = program.handler.store(engine)
    ours = {query: reported(store, query, None) for query in queries}
    ours = {query: each.output for query, each in ours.items() if each and "acyclic_term" not in each.output}
    goal = ", ".join(f"\\+ \\+ report({query}), write({END.strip()}), nl" for query in ours) or "true"
    theirs = bridge.run_goal(goal, text=program.text, timeout=60)
    assert theirs.success and not theirs.load_errors, (program.name, theirs.error, theirs.load_errors)
    for (query, output), expected in zip(ours.items(), theirs.output.split(END)[:-1], strict=True):
        if output != expected:
            yield f"{program.excerpt(query)}?- {query}.\n{engine}:\n{output}SWI-Prolog:\n{expected}"
