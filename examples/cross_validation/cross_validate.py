"""Solves DIMACS files by chronological backtracking on all three engines, and compares their steps."""

import argparse
import sys
from pathlib import Path

from hybrid import EngineUnavailableError, HybridError, SearchResult, bridge, sat, solve

ENGINES = ("python", "native", "prolog")


def backtrack(formula: sat.Formula, engine: str) -> SearchResult | bridge.CbtResult:
    if engine == "prolog":
        return bridge.run_cbt(formula)
    store = sat.boolean_handler().store(engine)
    return solve(store, sat.post(formula, store), strategy="cbt")


def engines_agree(formula: sat.Formula) -> bool:
    """Every engine tries the same values in the same order, so the steps and the model must be the same."""
    outcomes = []
    for engine in ENGINES:
        try:
            result = backtrack(formula, engine)
        except EngineUnavailableError as error:
            print(f"  {engine} is left out: {error}")
            continue
        print(f"  {engine}: {result.status} after {result.steps} steps")
        outcomes.append((result.status, result.steps, tuple(result.values or ())))
    if len(outcomes) < 2:
        sys.exit("there is no second engine to compare with")
    return len(set(outcomes)) == 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*", default=[Path(__file__).with_name("pigeons.cnf")])
    for file in parser.parse_args().files:
        try:
            formula = sat.read_dimacs(file)
        except HybridError as error:
            sys.exit(str(error))
        print(f"{file.name}: {formula.variable_count} variables, {len(formula.clauses)} clauses")
        if not engines_agree(formula):
            sys.exit("the engines differ")
    print("the engines agree")


if __name__ == "__main__":
    main()
