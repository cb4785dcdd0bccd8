"""Random sequences of add, equal and delete, each call checked against the naive interpreter.

The native engine runs beside the Python engine and must agree with it exactly. tests/support/long_run.py
runs any number of the seeded sequences. HYBRID_EXAMPLES sets the number of Hypothesis examples for each
scenario, and lets it shrink a failure, which can take minutes.
"""

import os

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test
from live_machine import LiveMachine
from sample_sizes import share_of
from store_machine import Machine
from store_scenarios import SCENARIOS

SEQUENCES = share_of(40)  # of each scenario
EXAMPLES = int(os.environ.get("HYBRID_EXAMPLES", share_of(6)))
SEED = int(os.environ.get("HYBRID_SEED", "0"))

pytestmark = pytest.mark.parametrize("scenario", SCENARIOS)


def test_seeded_sequences(scenario, engines):
    for number in range(SEQUENCES):
        Machine(scenario, engines).run_sequence(f"{SEED} {scenario} {number}")


def test_seeded_sequences_through_the_interpreter(scenario, engines):
    for number in range(SEQUENCES // 4):
        Machine(scenario, engines, interpreted=True).run_sequence(f"{SEED} {scenario} {number}")


@pytest.mark.parametrize(
    ("share", "in_file", "interpreted", "sequences"),
    [(1, True, False, 1), (1, False, False, 3), (0.25, False, False, 4), (0.5, True, True, 1)],
)
def test_seeded_sequences_of_a_live_store(scenario, engines, share, in_file, interpreted, sequences):
    for number in range(share_of(sequences)):
        name = f"{SEED} {scenario} {share} {in_file} {number}"
        LiveMachine(scenario, engines, interpreted, name, share, in_file).run_sequence(name)


def picker(data):
    return lambda options: options[data.draw(st.integers(0, len(options) - 1))]


def test_state_machine(scenario, engines):
    @seed(SEED)
    class StoreMachine(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.machine = Machine(scenario, engines)

        @rule(data=st.data())
        def add_or_equal(self, data):
            self.machine.tell_something(picker(data))

        @rule(data=st.data())
        def delete(self, data):
            self.machine.delete_something(picker(data))

        @rule(data=st.data())
        def grow_or_repair(self, data):
            self.machine.step(picker(data))

    options = settings(
        max_examples=EXAMPLES,
        stateful_step_count=25,
        phases=[Phase.generate, Phase.shrink] if "HYBRID_EXAMPLES" in os.environ else [Phase.generate],
        report_multiple_bugs=False,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(StoreMachine, settings=options)
