"""A little of `python -m validation.sweep flash`, and the states that it found hard."""

import numpy as np
import pytest

from tests.cases import load_toml
from tests.flash.checks import assert_equilibrium, least_distance
from tieline import SolverPath
from validation.sweep.flash import fluid_of, sweep_fluid

SEEDS = {
    "trials that pass near a critical feed": 0,
    "two dense liquids": 4,
    "two liquids about to merge": 15,
    "azeotrope": 44,
    "two ways to split two liquids": 145,
}


@pytest.mark.parametrize("seed", SEEDS.values(), ids=SEEDS)
def test_nothing_goes_wrong(seed):
    tally = sweep_fluid(seed)
    assert tally["results"] > 8000
    assert (tally["wrong"], tally["unconverged"]) == (0, 0)


@pytest.mark.parametrize(
    "state", load_toml("swept_states.toml")["state"], ids=lambda state: state["name"]
)
@pytest.mark.parametrize("slots", [2, 3])
def test_a_hard_state(client, state, slots):
    rng = np.random.default_rng(state["seed"])
    fluid = fluid_of(rng)
    cell = [np.array([state[key]]) for key in ("temperature_k", "pressure_pa", "composition")]
    result = client.flash(fluid, *cell, max_phases=slots, outputs="path")
    assert_equilibrium(fluid, *cell, result)
    assert result.phase_count[0] == min(state["phase_count"], slots)
    left_out = result.path[0] == SolverPath.SOLVER_PATH_PHASE_LEFT_OUT
    if state["phase_count"] <= slots:
        assert not left_out
        assert least_distance(fluid, *cell[:2], result, rng) > -1e-9
