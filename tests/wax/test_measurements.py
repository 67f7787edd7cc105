"""Predictions against measured data, and calibration to it."""

import numpy as np
import pytest
from pytest import approx

from tests.wax.samples import ATMOSPHERE, GOOD_OIL, MIXTURE_A, MODELS, onset
from validation import wax


@pytest.mark.parametrize("model", ["wilson", "uniquac"])
@pytest.mark.parametrize("name", wax.MIXTURES)
def test_dauphins_mixtures_with_nothing_fitted(client, name, model):
    errors = wax.mixture_errors(client, name, model)
    assert abs(errors.onset) < 1
    assert errors.curve < 1.6


@pytest.mark.parametrize("solute", wax.BINARIES)
def test_solubility_in_heptane(client, solute):
    assert np.abs(wax.binary_errors(client, solute)).max() < 2.5


def test_the_published_characterization_of_oil_1(client):
    assert wax.cloud_point(client, wax.published_oil_1(), "multisolid") == approx(305.9, abs=2)


@pytest.mark.parametrize("model", MODELS)
def test_calibration_reaches_every_north_sea_cloud_point(client, model):
    for oil in wax.NORTH_SEA["oil"]:
        measured = oil["cloud_point_measured"]
        found = wax.cloud_point(client, wax.north_sea_oil(oil), model, measured)
        assert found == approx(measured, abs=0.2)


@pytest.mark.parametrize(
    ("fluid", "model", "given", "fitted"),
    [
        (GOOD_OIL, "wilson", {}, {"wax_content", "heaviest_carbon_number"}),
        (GOOD_OIL, "wilson", {"wax_content": 0.06}, {"melting_shift_k"}),
        (GOOD_OIL, "multisolid", {}, {"melting_shift_k"}),
        (MIXTURE_A, "uniquac", {}, {"melting_shift_k"}),
    ],
)
def test_calibrated_settings_can_be_sent_back(client, fluid, model, given, fitted):
    cells = fluid, [280, 295], 80e5
    point = {"temperature_k": 303.0, "pressure_pa": 80e5}
    first = client.wax_curve(*cells, model=model, settings=given, measurements=[point])
    assert first.appearance_temperature_k == approx(303, abs=0.01)
    assert first.calculated[0].temperature_k == first.appearance_temperature_k
    assert {field.name for field, _ in first.settings.ListFields()} == fitted | set(given)
    again = client.wax_curve(*cells, model=model, settings=first.settings)
    assert again.appearance_temperature_k == first.appearance_temperature_k
    assert np.array_equal(again.wax_mass_fraction, first.wax_mass_fraction)


def test_a_curve_recovers_the_content_and_decay_that_made_it(client):
    truth = {"wax_content": 0.11, "decay": 0.85, "heaviest_carbon_number": 41.5}
    temperatures = [265, 275, 285, 295, 300]
    amounts = client.wax_curve(GOOD_OIL, temperatures, 50e5, settings=truth).wax_mass_fraction
    points = [
        {"temperature_k": temperature, "pressure_pa": 50e5, "wax_mass_fraction": amount}
        for temperature, amount in zip(temperatures, amounts, strict=True)
    ]
    fit = client.wax_curve(GOOD_OIL, None, 50e5, measurements=points).settings
    assert (fit.wax_content, fit.decay) == approx((0.11, 0.85), rel=0.01)


def test_an_amount_in_the_stock_tank_oil_is_less_of_the_whole_fluid(client):
    point = {"temperature_k": 288.71, "wax_mass_fraction": 0.02}
    cells = GOOD_OIL, 288.71, ATMOSPHERE
    dead = client.wax_curve(*cells, measurements=[point | {"of_stock_tank_oil": True}])
    oil = client.wax_curve(*cells, settings={"wax_content": 0.0}, outputs="fluids")
    assert dead.wax_mass_fraction == approx(0.02 * oil.liquid_mass_fraction, rel=0.01)
    whole = client.wax_curve(*cells, measurements=[point])
    assert whole.wax_mass_fraction == approx(0.02, rel=1e-4)
    assert "shares of the whole fluid" in whole.warnings[-1]


def test_measurements_that_disagree_are_reported(client):
    points = [{"temperature_k": 300.0}, {"temperature_k": 310.0}]
    result = client.wax_curve(MIXTURE_A, None, ATMOSPHERE, measurements=points)
    assert onset(client, MIXTURE_A, settings=result.settings) == approx(305, abs=0.01)
    assert result.warnings == (
        "The calibration misses a measured appearance temperature by 5.0 K.",
    )
