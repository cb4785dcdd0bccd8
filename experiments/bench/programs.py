"""Handlers as users write them, with helper clauses and library predicates, and programs of plain Prolog."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from experiments.bench import answers
from experiments.bench.comparison import at_scale, on_each, speed_table
from experiments.bench.display import Table
from experiments.bench.harness import HANDLERS, Harness, scaled
from experiments.bench.queries import Call, time_call


def _linear(full: int, share: float) -> int:
    return scaled(full, share, least=1)


def _quadratic(full: int, share: float) -> int:
    return scaled(full, math.sqrt(share))


def exponential(factor: float) -> Callable[[int, float], int]:
    """For a size of which one more multiplies the work by the factor: about 5 for a queen."""
    return lambda full, share: full + round(math.log(share, factor))


@dataclass(frozen=True)
class Program:
    """A file that defines `main(Size, Answer)`."""

    file: str
    answer: Callable[[int], int | str]
    full: int  # the size at scale 1
    least: int  # the size of the warm-up, which must reach every clause
    shrink: Callable[[int, float], int] = _linear  # the size that does a share of the full size's work

    def call(self, size: int) -> Call:
        return Call("main", size, str(self.answer(size)))

    def size(self, scale: float) -> int:
        # The square keeps `--quick` quick on `python`, which is slowest on clauses.
        return max(self.shrink(self.full, max(scale**2, math.ulp(0))), self.least)


REALISTIC = {
    "sudoku": Program("sudoku.chr", answers.sudoku, 70, 1),
    "queens": Program("queens.chr", answers.queens, 11, 5, exponential(5)),
    "intervals": Program("intervals.chr", answers.intervals, 380, 13, _quadratic),
    "types": Program("types.chr", answers.types, 60_000, 30),
    "dijkstra": Program("dijkstra.chr", answers.dijkstra, 18_000, 20),
    "parser": Program("parser.chr", answers.parser, 10_000, 5),
    "words": Program("words.chr", answers.words, 150_000, 50),
    "mergesort": Program("mergesort.chr", answers.mergesort, 250_000, 20),
    "mandelbrot": Program("mandelbrot.chr", answers.mandelbrot, 360, 6, _quadratic),
}
PLAIN = {
    "nrev": Program("nrev.pl", answers.nrev, 70_000, 2),
    "plain-queens": Program("plain_queens.pl", answers.queens, 12, 5, exponential(5)),
    "zebra": Program("zebra.pl", answers.zebra, 300, 1),
    "deriv": Program("deriv.pl", answers.deriv, 35_000, 2),
}


def compare_calls(harness: Harness, title: str, programs: Mapping[str, Program]) -> Iterator[Table]:
    for scale in harness.scales:
        groups = {}
        for name, program in programs.items():
            call, warm_up = program.call(program.size(scale)), program.call(program.least)
            task = partial(time_call, HANDLERS / program.file, call=call, warm_up=warm_up)
            groups[f"{name} {call.size:,}"] = on_each(harness.fast_engines, name, f"{call.size:,}", task)
        notes = ["The work shrinks with the square of the scale."] if scale < 1 else []
        yield speed_table(at_scale(title, scale), harness.measure(groups), notes)
