"""Times a query or a call on any of the three engines, and checks its answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from experiments.bench.harness import Sample, expect, timed
from hybrid import Handler, Var, bridge

# A constraint's name, then its arguments. As in Prolog, a capital starts a variable.
Constraint = tuple[str, *tuple[int | str, ...]]
Answer = tuple[Mapping[str, str], list[str]]


@dataclass(frozen=True)
class Query:
    """Constraints to add, with the store and the bindings that they must leave."""

    constraints: Sequence[Constraint]
    store: Sequence[Constraint]
    bindings: Mapping[str, int | str] = field(default_factory=dict)


@dataclass(frozen=True)
class Call:
    """The goal `predicate(size, Answer)`, with the answer that it must give, as text without spaces."""

    predicate: str
    size: int
    answer: str

    def __str__(self) -> str:
        return f"{self.predicate}({self.size}, Answer)"


def time_query(file: Path, engine: str, query: Query, warm_up: Query) -> Sample:
    """`warm_up` runs first, on a store of its own, so that nothing is loaded while the clock runs."""
    if engine == "prolog":
        _in_prolog(file, warm_up)
        sample, (bindings, store) = _in_prolog(file, query)
    else:
        handler = Handler.load(file)
        _in_store(handler, engine, warm_up)
        sample, (bindings, store) = _in_store(handler, engine, query)
    expect(bindings, {name: str(value) for name, value in query.bindings.items()}, "bindings")
    expect(sorted(store), sorted(map(text_of, query.store)), "store")
    return sample


def time_call(file: Path, engine: str, call: Call, warm_up: Call, label: str | None = None) -> Sample:
    """Like `time_query`, but the predicate may be one of clauses, and the store is not checked."""
    if engine == "prolog":
        _call_in_prolog(file, warm_up)
        return _call_in_prolog(file, call)
    handler = Handler.load(file)
    _call_in_store(handler, engine, warm_up, label)
    return _call_in_store(handler, engine, call, label)


def text_of(constraint: Constraint) -> str:
    return f"{constraint[0]}({','.join(map(str, constraint[1:]))})"


def _in_prolog(file: Path, query: Query) -> tuple[Sample, Answer]:
    return run_in_prolog(file, ", ".join(map(text_of, query.constraints)))


def _call_in_prolog(file: Path, call: Call) -> Sample:
    sample, (bindings, _) = run_in_prolog(file, str(call))
    expect(bindings.get("Answer"), call.answer, "answer")
    return sample


def run_in_prolog(file: Path, goal: str, timeout: float | None = None) -> tuple[Sample, Answer]:
    result = bridge.run_goal(goal, path=file, optimise=True, timeout=timeout)
    expect((*result.load_errors, result.error or result.success), (True,), "success")
    return Sample(result.seconds, result.peak_bytes), (result.bindings, list(result.store))


def _call_in_store(handler: Handler, engine: str, call: Call, label: str | None) -> Sample:
    store = handler.store(engine=engine)
    sample, variables = timed(lambda: store.run(str(call), by=label))
    expect(store.is_consistent(), True, "success")
    expect(str(store.value(variables["Answer"])).replace(" ", ""), call.answer, "answer")
    return sample


def _in_store(handler: Handler, engine: str, query: Query) -> tuple[Sample, Answer]:
    store = handler.store(engine=engine)
    arguments = (argument for constraint in query.constraints for argument in constraint[1:])
    names = dict.fromkeys(each for each in arguments if isinstance(each, str) and each[0].isupper())
    variables: dict[int | str, Var] = {name: store.var(name) for name in names}
    calls = [(name, [variables.get(each, each) for each in rest]) for name, *rest in query.constraints]

    def add_all() -> None:
        for name, values in calls:
            store.add(name, *values)

    sample, _ = timed(add_all)
    expect(store.is_consistent(), True, "success")
    values = {name: str(store.value(variables[name])) for name in names}
    bindings = {name: value for name, value in values.items() if value != name}
    return sample, (bindings, [str(constraint) for constraint in store.constraints()])
