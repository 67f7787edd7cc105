"""Untuned fluids against laboratory reports, and explicit ones against NeqSim's output."""

import numpy as np
import pytest

from validation import depletion_and_swelling, good_oil, saturation
from validation.laboratory import reported_fluid


def test_untuned_saturation_pressures(client):
    points = saturation.points(client)
    assert len(points) >= 4
    assert np.mean([abs(point.error) for point in points]) < 5
    assert all(point.calculated_kind == point.measured_kind for point in points)


@pytest.mark.parametrize(
    ("experiment", "limits"),
    [
        (good_oil.expansion, {"relative_volume": 2, "density_g_cm3": 3}),
        (good_oil.liberation, {"rsd_scf_stb": 30, "bod": 5, "btd": 10, "oil_density_g_cm3": 3}),
        (good_oil.liberation, {"gas_z": 3, "bg_ft3_scf": 3, "gas_gravity": 5}),
        (good_oil.separators, {"total_gor_scf_stb": 4, "bofb": 3, "stock_tank_api": 3}),
    ],
)
def test_good_oil_untuned(client, experiment, limits):
    """The limits guard today's accuracy, which docs/validation.md tabulates."""
    comparisons = experiment(client, reported_fluid(good_oil.REPORT))
    for key, percent in limits.items():
        assert comparisons[key].mean_error < percent, key


def test_the_best_separator_pressure_is_the_laboratorys(client):
    ratios = good_oil.separators(client, reported_fluid(good_oil.REPORT))["total_gor_scf_stb"]
    assert ratios.calculated.argmin() == ratios.measured.argmin()


@pytest.mark.parametrize("experiment", ["depletion", "swelling"])
def test_neqsim_agrees_on_the_same_constants(client, experiment):
    _, response = depletion_and_swelling.simulate(client, experiment)
    assert depletion_and_swelling.largest_difference(experiment, response) < 5e-4
