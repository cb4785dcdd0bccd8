"""The baseline: chronological backtracking in SWI-Prolog."""

import itertools
import random
import subprocess

import pytest

from hybrid.bridge import CBT_FILE, run_cbt
from hybrid.errors import UsageError
from hybrid.sat.dimacs import read_dimacs
from hybrid.sat.formula import Formula

pytestmark = pytest.mark.usefixtures("prolog")


@pytest.mark.parametrize(
    ("count", "clauses", "outcome"),
    [
        (0, [], ("sat", 0, ())),
        (2, [], ("sat", 0, (0, 0))),
        (1, [()], ("unsat", 0, None)),
        (1, [(1,), (-1,)], ("unsat", 0, None)),
        # V1=0 fails at once.
        (2, [(1, 2), (1, -2)], ("sat", 1, (1, 0))),
        # Both values of V1 fail, and the last dead end is no step.
        (3, [(1, 2), (1, -2), (-1, 3), (-1, -3)], ("unsat", 2, None)),
        # The same under each value of an unconstrained V1, with a step for each retreat.
        (4, [(2, 3), (2, -3), (-2, 4), (-2, -4)], ("unsat", 6, None)),
    ],
)
def test_steps_are_undone_assignments(count, clauses, outcome):
    result = run_cbt(Formula(count, tuple(clauses)))
    assert (result.status, result.steps, result.values) == outcome


def test_finds_the_first_model_of_random_formulas():
    rng = random.Random(2)
    verdicts = set()
    for _ in range(60):
        literals = [sign * variable for variable in range(1, 6) for sign in (1, -1)]
        clauses = tuple(tuple(rng.choices(literals, k=rng.randint(1, 6))) for _ in range(rng.randint(3, 20)))
        formula = Formula(5, clauses)
        first = next(filter(formula.is_satisfied_by, itertools.product((0, 1), repeat=5)), None)
        result = run_cbt(formula)
        assert result.values == first, clauses
        verdicts.add(result.status)
    assert verdicts == {"sat", "unsat"}


@pytest.mark.parametrize(("name", "steps"), [("aim-50-1_6-yes1-3", 3), ("aim-50-1_6-yes1-4", 22684)])
def test_steps_are_those_of_wolfs_table_2(aim_dir, name, steps):
    assert run_cbt(read_dimacs(aim_dir / f"{name}.cnf")).steps == steps


def test_timeout_reports_the_steps_so_far():
    hopeless = Formula(63, ((61, 62), (61, -62), (-61, 63), (-61, -63)))
    result = run_cbt(hopeless, timeout=0.3)
    assert (result.status, result.values) == ("timeout", None)
    assert result.steps > 0 and result.seconds > 0 and result.peak_bytes > 0
    assert run_cbt(hopeless, timeout=0).status == "timeout"
    assert run_cbt(Formula(1, ((1,),)), timeout=1e30).values == (1,)


@pytest.mark.parametrize("literal", [0, 3, -3, "halt", 1.5])
def test_bad_literals_are_refused(literal):
    class Unchecked:
        variable_count = 2
        clauses = ((1, literal),)

    with pytest.raises(UsageError):
        run_cbt(Unchecked())


@pytest.mark.parametrize(
    ("file", "goal", "output"),
    [
        ("bool.chr", "or(A,B,1), A=0, print(B)", "1"),
        (
            "cbt.pl",
            "cbt(2, [[1,2],[-1,-2]], Status, Steps, Values), print(Status/Steps/Values)",
            "sat/0/[0,1]",
        ),
    ],
)
def test_files_load_in_plain_swipl(file, goal, output):
    command = ["swipl", "-f", "none", "-g", goal, "-t", "halt", CBT_FILE.with_name(file)]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120, stdin=subprocess.DEVNULL)
    assert (run.returncode, run.stdout, run.stderr) == (0, output, "")
