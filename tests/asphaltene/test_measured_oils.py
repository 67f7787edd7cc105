"""Jamshidnezhad's (2008) two oils."""

import numpy as np
import pytest

from tieline import Component
from tieline.v1.asphaltene_pb2 import AsphalteneOnsetRequest
from validation.asphaltene import calculate, errors
from validation.asphaltene_oils import reported

PRESSURES = np.linspace(1e5, 9e7, 900)
BOTH_OILS = pytest.mark.parametrize("number", [1, 2])
MODELS_WITH_ONSETS = pytest.mark.parametrize("model", ["pure_solid", "flory_huggins"])


@BOTH_OILS
def test_pure_solid_fits_within_two_hundredths_of_a_percent_and_predicts_best(client, oils, number):
    solid, *others = (
        errors(client, oils[number], model)
        for model in ("pure_solid", "flory_huggins", "jamshidnezhad")
    )
    assert solid.fitted < 0.02
    assert solid.left_out < min(each.left_out for each in others)


@BOTH_OILS
def test_a_printed_composition_and_amounts_are_enough(stub, number):
    oil = reported(number)
    pressure, measured = np.transpose([list(each.values()) for each in oil.measurements])
    request = AsphalteneOnsetRequest(
        fluid=oil.fluid,
        temperature_k=oil.temperature,
        pressure_pa=pressure,
        measurements=oil.measurements,
    )
    found = stub.AsphalteneOnset(request)
    residuals = found.precipitated_mass_fraction - measured
    assert np.abs(residuals).mean() < 2e-4
    assert [each.pressure_pa for each in found.calculated] == pressure.tolist()
    calculated = [each.precipitated_mass_fraction for each in found.calculated]
    np.testing.assert_allclose(calculated - measured, residuals, atol=1e-15)
    assert found.upper_onset_pressure_pa > pressure.max()
    assert any("upper onset" in each and "extrapolation" in each for each in found.warnings)


@BOTH_OILS
@MODELS_WITH_ONSETS
def test_precipitate_peaks_at_the_bubble_point(client, oils, number, model):
    found = calculate(client, oils[number], model=model, pressure_pa=PRESSURES)
    peak = PRESSURES[np.argmax(found.precipitated_mass_fraction)]
    assert peak == pytest.approx(oils[number].bubble_point, abs=1e5)


@MODELS_WITH_ONSETS
def test_precipitate_lies_between_the_onsets(ask, model):
    found = ask(model=model)
    lower, upper = found.lower_onset_pressure_pa, found.upper_onset_pressure_pa
    pressure = np.append(PRESSURES, np.outer([lower, upper], [1 - 1e-7, 1 + 1e-7]))
    amounts = np.array(ask(model=model, pressure_pa=pressure).precipitated_mass_fraction)
    np.testing.assert_array_equal(amounts > 0, (lower < pressure) & (pressure < upper))


def test_precipitate_that_returns_as_the_oil_boils_away_leaves_no_lower_onset(client, oils):
    found = calculate(client, oils[1], pressure_pa=[1e5, 3e5, 1e6])
    assert [amount > 0 for amount in found.precipitated_mass_fraction] == [True, False, True]
    assert not found.HasField("lower_onset_pressure_pa")
    assert any("vanishes or returns at" in each for each in found.warnings)


@BOTH_OILS
@MODELS_WITH_ONSETS
def test_methane_adds_precipitate_and_raises_the_onset(client, oils, number, model):
    gas = {"injection_gas": [Component(name="methane", amount=1)], "pressure_pa": PRESSURES}
    found = calculate(client, oils[number], model=model, injected_fraction=[0, 0.1, 0.3], **gas)
    amounts = np.array([each.precipitated_mass_fraction for each in found.injections])
    np.testing.assert_array_equal(amounts[0], found.precipitated_mass_fraction)
    assert (np.diff(amounts.max(1)) > 0).all()
    assert (np.diff([each.upper_onset_pressure_pa for each in found.injections]) > 0).all()
    undersaturated = found.injections[-1].saturation_pressure_pa < PRESSURES
    assert (np.diff(amounts[:, undersaturated], axis=0) >= 0).all()
    assert any("not been validated" in each for each in found.warnings)


def test_jamshidnezhad_gives_amounts_only_and_says_why(ask):
    gas = {"injection_gas": [Component(name="C1", amount=1)], "injected_fraction": [0.2]}
    found = ask(
        model="jamshidnezhad", pressure_pa=[1e6, 5e7], onsets=[{"pressure_pa": 45e6}], **gas
    )
    assert min(found.precipitated_mass_fraction) > 0
    assert not found.HasField("upper_onset_pressure_pa")
    assert not found.injections
    assert any("amounts only" in each for each in found.warnings)
