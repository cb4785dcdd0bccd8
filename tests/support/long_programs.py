"""Checks random Prolog programs and random equations for any number of seeds, and prints each failure."""

import argparse
import sys
import traceback
from collections import Counter

from program_answers import differences_from_swi_prolog, differences_of_engines
from program_sequences import (
    check_engines_agree,
    check_goal_follows_deletions,
    check_jobs_follow_deletions,
    run_sequences,
)
from random_equations import Sequence
from random_programs import FORMS, LEVELS, GuardedProgram, Program

ENGINES = ["python", "native"]


def check_program(program, asks_swi_prolog):
    queries = program.queries(4)
    differences = list(differences_of_engines(program, ENGINES, queries))
    if asks_swi_prolog:
        differences += differences_from_swi_prolog(program, "native", queries)
    assert not differences, min(differences, key=len)
    calls = run_sequences(check_engines_agree, program, ENGINES, 15)
    for engine in ENGINES:
        calls += run_sequences(check_goal_follows_deletions, program, engine, 20)
        calls += run_sequences(check_jobs_follow_deletions, program, engine, 3)
    return Counter({"programs": 1, "queries": len(queries), "calls": calls})


def check_equations(seed):
    cycles = sum(Sequence(engine, f"{seed} {number}").run() for engine in ENGINES for number in range(40))
    return Counter({"cycles refused": cycles})


def checks_of(seed, asks_swi_prolog):
    for at, level in enumerate(LEVELS):
        yield check_program, Program(seed, level, FORMS[(seed + at) % len(FORMS)]), asks_swi_prolog
    yield check_program, GuardedProgram(seed), asks_swi_prolog
    yield check_equations, seed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="?", default=100)
    parser.add_argument("--first", type=int, default=100, help="the first seed")
    parser.add_argument("--without-swi-prolog", action="store_true")
    arguments = parser.parse_args()
    totals = Counter(failures=0)
    for seed in range(arguments.first, arguments.first + arguments.seeds):
        for check, *args in checks_of(seed, not arguments.without_swi_prolog):
            try:
                totals.update(check(*args))
            except Exception:
                totals["failures"] += 1
                print(f"Seed {seed} fails:\n{traceback.format_exc(limit=-1)}")
        print(f"Up to seed {seed}:", *(f"{name} {count:,}" for name, count in totals.items()), flush=True)
    sys.exit(totals["failures"] > 0)


if __name__ == "__main__":
    main()
