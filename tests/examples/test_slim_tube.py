from dataclasses import replace

import numpy as np
import pytest

import slim_tube
from numerics import Dual, solve_block_tridiagonal
from slim_tube import GAS, OIL, Tube
from tieline import Grid

CELLS = 15


@pytest.fixture(scope="module")
def floods(client):
    """From below the oil's bubble point to nearly first-contact miscible."""
    return [slim_tube.flood(client, bar * 1e5, CELLS) for bar in (120, 170, 220, 270)]


def test_each_component_is_conserved(floods):
    for run in floods:
        gained = (run.steps[-1].unknowns - run.tube.initial)[:, 1:].mean(axis=0)
        produced = sum(step.produced for step in run.steps)
        np.testing.assert_allclose(
            produced, slim_tube.PORE_VOLUMES_INJECTED * run.tube.gas - gained, rtol=1e-9
        )
        assert run.imbalance < 1e-9


def test_the_imbalance_shows_a_lost_step(floods):
    assert replace(floods[0], steps=floods[0].steps[1:]).imbalance > 1e-3


def test_the_fluid_fills_the_pores_by_a_cold_flash(client, floods):
    for run in floods:
        pressure, amounts = run.snapshot.unknowns[:, 0], run.snapshot.unknowns[:, 1:]
        density = slim_tube.molar_density(client, run.tube.outlet_pa + pressure, amounts)
        np.testing.assert_allclose(amounts.sum(axis=1), density, rtol=1e-9)


def test_flow_is_always_towards_the_outlet(floods):
    drops = [slim_tube.pressure_drop(step.unknowns) for run in floods for step in run.steps]
    assert np.min(drops) > 0


def test_newton_converges_quadratically(floods):
    for run in floods:
        assert run.convergence_order() == pytest.approx(2, abs=0.1)


def test_a_slightly_wrong_jacobian_converges_only_linearly(client, monkeypatch):
    exact = Tube.jacobian
    monkeypatch.setattr(Tube, "jacobian", lambda *arguments: 1.01 * exact(*arguments))
    assert slim_tube.flood(client, 170e5, 5).convergence_order() < 1.2


def test_the_jacobian_undoes_a_small_change(floods):
    """Central differences of the residual, solved with the Jacobian, give the change back."""
    tube, unknowns = floods[1].tube, floods[1].snapshot.unknowns
    change = 1e-5 * unknowns * np.random.default_rng(0).uniform(0.5, 1, unknowns.shape)
    above, below = (
        tube.residual(moved, unknowns, tube.describe(moved), 0.03)
        for moved in (unknowns + change, unknowns - change)
    )
    jacobian = tube.jacobian(unknowns, tube.describe(unknowns), 0.03)
    found = solve_block_tridiagonal(jacobian, (above - below) / 2)
    scale = np.abs(change).max(axis=0)
    np.testing.assert_allclose(found / scale, change / scale, atol=1e-5)


def test_recovery_rises_with_pressure(floods):
    recoveries = [run.recovery for run in floods]
    assert np.all(np.diff(recoveries) > 0.02)
    assert recoveries[0] < 0.7 and 0.9 < recoveries[-1] < 1


def test_mobility_is_continuous_where_a_lone_phase_changes_label(client):
    gas_share = np.linspace(0.8, 1, 2001)[:, None]
    amounts = (1 - gas_share) * OIL + gas_share * GAS
    pressure = np.full(len(amounts), 400e5)
    cells = slim_tube.describe_cells(Grid(client, slim_tube.FLUID), pressure, amounts)
    assert set(cells.saturation.value[:, 0]) == {0.0, 1.0}
    assert np.abs(np.diff(np.log(cells.mobility.value.sum(axis=1)))).max() < 0.01


@pytest.mark.parametrize(("liquid_density", "expected"), [(400, [0.3, 0.7]), (1e6, [0.09, 0.49])])
def test_relative_permeability_is_straight_only_for_like_phases(liquid_density, expected):
    saturation, density = (
        Dual(np.array([values]), np.zeros((1, 2, 1)))
        for values in ([0.3, 0.7], [400, liquid_density])
    )
    found = slim_tube.relative_permeability(saturation, density)
    np.testing.assert_allclose(found.value, [expected], rtol=1e-6)


def test_a_step_that_fails_is_halved_and_injects_as_much(client, monkeypatch):
    monkeypatch.setattr(slim_tube, "MOST_ITERATIONS", 6)
    tube = Tube(client, 200e5, CELLS)
    steps = tube.advance(tube.initial, 0.2)
    assert len(steps) > 1
    accounted = steps[-1].unknowns[:, 1:].mean(axis=0) + sum(step.produced for step in steps)
    np.testing.assert_allclose(accounted, tube.oil + 0.2 * tube.gas, rtol=1e-9)


def test_halving_ends(client, monkeypatch):
    monkeypatch.setattr(slim_tube, "MOST_ITERATIONS", 1)
    with pytest.raises(slim_tube.StepFailed, match="residual is still"):
        slim_tube.flood(client, 200e5, CELLS)
