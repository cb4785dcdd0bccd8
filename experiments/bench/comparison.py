"""The table that most sections share: programs, and how many times as fast as SWI-Prolog we run them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

from experiments.bench.display import MEAN, SpeedUp, Table, milliseconds, name_of, times, whole
from experiments.bench.harness import Entry, Measurement, Sample
from experiments.bench.rounds import Rounds, mean_ratio, ratio
from experiments.bench.turns import Pieces

ByEngine = Mapping[str, Measurement]
_Pair = tuple[str, str]  # one of our engines, and what it is compared with


def on_each(
    engines: Iterable[str], benchmark: str, case: str, task: Callable[[str], Sample | Pieces[Sample]]
) -> dict[str, Entry]:
    """A group in which `task` is given each engine's name."""
    return {engine: Entry(benchmark, case, engine, partial(task, engine)) for engine in engines}


def at_scale(title: str, scale: float) -> str:
    return title if scale == 1 else f"{title} at scale {scale:g}"


def speed_table(title: str, measured: Mapping[str, ByEngine], notes: Sequence[str] = ()) -> Table:
    """A row for each program, and one for the mean of their speed-ups if there are several."""
    ratios = {name: speed_ups(each) for name, each in measured.items()}
    rows = [{"program": name, **speed_cells(each), **memory_cells(each)} for name, each in measured.items()]
    first, *others = ratios.values()
    if first and others:
        ratios[MEAN] = {pair: mean_ratio([each[pair] for each in (first, *others)]) for pair in first}
        rows.append({"program": MEAN, **_ratio_cells(ratios[MEAN])})
    return Table(title, rows, notes, for_the_chart(title, ratios))


def speed_ups(by_engine: ByEngine) -> dict[_Pair, Rounds]:
    ours = [engine for engine in by_engine if engine in ("native", "python")]
    return {
        (engine, other): ratio(by_engine[other].seconds, by_engine[engine].seconds)
        for other in by_engine
        if other not in ours
        for engine in ours
    }


def for_the_chart(title: str, ratios: Mapping[str, Mapping[_Pair, Rounds]]) -> list[SpeedUp]:
    return [
        SpeedUp(title, row, engine, rounds)
        for row, by_pair in ratios.items()
        for (engine, other), rounds in by_pair.items()
        if other == "prolog" and rounds and all(rounds)
    ]


def speed_cells(by_engine: ByEngine) -> dict[str, str]:
    cells = {f"{name_of(engine)}, ms": milliseconds(each) for engine, each in by_engine.items()}
    return cells | _ratio_cells(speed_ups(by_engine))


def memory_cells(by_engine: ByEngine, engines: Sequence[str] = ()) -> dict[str, str]:
    """`engines` are those of the whole table, if this row lacks some."""
    sizes = {engine: whole([size / 2**20 for size in each.peak_bytes]) for engine, each in by_engine.items()}
    shown = engines or [*by_engine]
    return {f"MiB: {' / '.join(map(name_of, shown))}": " / ".join(sizes.get(each, "-") for each in shown)}


def _ratio_cells(ratios: Mapping[_Pair, Rounds]) -> dict[str, str]:
    return {
        f"{engine}, times as fast as {name_of(other)}": times(rounds)
        for (engine, other), rounds in ratios.items()
    }
