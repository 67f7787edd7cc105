"""Every kind of measurement, and the settings that come back."""

import numpy as np
import pytest

from tieline import Component, load_fluid
from validation.asphaltene import MODELS
from validation.asphaltene_oils import residuals

PRESSURES = np.linspace(1e6, 6e7, 30)
LOWER = "BRANCH_LOWER"
MODELS_WITH_ONSETS = pytest.mark.parametrize("model", ["pure_solid", "flory_huggins"])
ONSETS = [
    {"pressure_pa": 42e6, "temperature_k": 420},
    {"pressure_pa": 60e6, "temperature_k": 340},
    {"pressure_pa": 47e6, "temperature_k": 385},
]


def amounts(pressures, values):
    pairs = zip(pressures, values, strict=True)
    return [{"pressure_pa": p, "precipitated_mass_fraction": w} for p, w in pairs]


def says(response, words):
    return any(words in warning for warning in response.warnings)


@pytest.mark.parametrize("model", MODELS)
def test_one_amount_is_reproduced_and_called_screening(ask, oil, model):
    for point in oil.measurements:
        found = ask(model=model, measurements=[point], pressure_pa=[point["pressure_pa"]])
        expected = point["precipitated_mass_fraction"]
        assert found.precipitated_mass_fraction[0] == pytest.approx(expected, rel=1e-9)
        assert says(found, "screening")
    assert not says(ask(model=model), "screening")


@MODELS_WITH_ONSETS
def test_an_onset_alone_is_reproduced_and_its_amounts_are_called_assumed(ask, model):
    fields = {"model": model, "measurements": [], "onsets": [{"pressure_pa": 45e6}]}
    found = ask(**fields)
    assert found.upper_onset_pressure_pa == pytest.approx(45e6, rel=1e-8)
    assert says(found, "assumed to be 1 wt%")
    assert not says(found, "The upper onset")
    assert not says(ask(**fields, total_mass_fraction=0.02), "assumed")


@MODELS_WITH_ONSETS
def test_an_onset_is_kept_exactly_beside_amounts(ask, oil, model):
    found = ask(model=model, onsets=[{"pressure_pa": 45e6}])
    assert found.upper_onset_pressure_pa == pytest.approx(45e6, rel=1e-8)
    assert np.abs(residuals(found, oil.measurements)).mean() < 2e-4


def test_an_onset_an_amount_and_the_total_fix_a_curve(ask, oil):
    fields = {"onsets": [{"pressure_pa": 45e6}], "total_mass_fraction": 0.008}
    found = ask(measurements=oil.measurements[2:3], **fields)
    assert found.calibration.total_mass_fraction == 0.008
    assert abs(residuals(found, oil.measurements[2:3])[0]) < 1e-6
    assert not found.calibration.screening


def test_both_onsets_are_matched(ask):
    onsets = [{"pressure_pa": 12e6, "branch": LOWER}, {"pressure_pa": 45e6}]
    found = ask(measurements=[], onsets=onsets)
    assert found.lower_onset_pressure_pa == pytest.approx(12e6, rel=1e-3)
    assert found.upper_onset_pressure_pa == pytest.approx(45e6, rel=1e-8)


def test_an_onset_that_the_model_cannot_reach_is_reported(ask):
    onsets = [{"pressure_pa": 27e6, "branch": LOWER}, {"pressure_pa": 150e6}]
    assert says(ask(measurements=[], onsets=onsets), "lower onset measured at 399.81 K")


def test_amounts_of_zero_bracket_the_onsets(ask, oil):
    found = ask(measurements=[*oil.measurements, *amounts([44e6, 80e6, 2e6], [0, 0, 0])])
    assert 35e6 < found.upper_onset_pressure_pa < 46e6 < ask().upper_onset_pressure_pa
    assert not says(found, "extrapolation")


@pytest.mark.parametrize(
    ("model", "changes"),
    [
        ("pure_solid", {"volume_ratio": 1.3, "kij_increment": 0.35}),
        ("flory_huggins", {"molar_volume_m3_per_mol": 1e-3}),
    ],
)
def test_known_settings_are_recovered_from_their_own_amounts(ask, model, changes):
    calibration = ask(model=model).calibration
    calibration.isotherms[0].MergeFrom(type(calibration.isotherms[0])(**changes))
    truth = ask(calibration=calibration, pressure_pa=PRESSURES)
    fields = {"model": model, "measurements": amounts(PRESSURES, truth.precipitated_mass_fraction)}
    found = ask(**fields)
    assert found.upper_onset_pressure_pa == pytest.approx(truth.upper_onset_pressure_pa, rel=1e-3)
    assert np.abs(residuals(found, fields["measurements"])).max() < 1e-5
    # A larger total makes up for a weaker slope, so only a known total tells the settings apart.
    found = ask(**fields, total_mass_fraction=calibration.total_mass_fraction)
    for name, value in changes.items():
        assert getattr(found.calibration.isotherms[0], name) == pytest.approx(value, rel=0.002)


@pytest.mark.parametrize("model", MODELS)
def test_a_calibration_sent_back_gives_the_same_response(ask, model):
    first = ask(model=model, pressure_pa=PRESSURES)
    assert ask(calibration=first.calibration, pressure_pa=PRESSURES) == first


def test_a_calibration_for_another_fluid_is_noticed(ask):
    assert says(
        ask(fluid=load_fluid("good_oil"), calibration=ask().calibration), "made for a fluid"
    )


def test_order_does_not_matter(ask, oil):
    order = np.random.default_rng(0).permutation(len(PRESSURES))
    plain = np.array(ask(pressure_pa=PRESSURES).precipitated_mass_fraction)
    mixed = ask(pressure_pa=PRESSURES[order], measurements=oil.measurements[::-1])
    np.testing.assert_allclose(mixed.precipitated_mass_fraction, plain[order], atol=1e-9)


def test_a_gas_that_the_oil_lacks_leaves_the_oil_as_it_was(ask):
    spe5 = {"fluid": load_fluid("spe5"), "measurements": amounts([2e7], [0.004])}
    gas = {"injection_gas": [Component(name="N2", amount=1)], "injected_fraction": [0.1, 0.95]}
    plain, found = ask(**spe5), ask(**spe5, **gas, pressure_pa=PRESSURES)
    assert found.upper_onset_pressure_pa == pytest.approx(plain.upper_onset_pressure_pa)
    assert found.injections[0].upper_onset_pressure_pa > found.upper_onset_pressure_pa
    assert np.isfinite(found.injections[1].precipitated_mass_fraction).all()


@MODELS_WITH_ONSETS
def test_the_envelope_passes_through_the_measured_onsets(ask, model):
    found = ask(model=model, measurements=[], onsets=ONSETS, temperature_k=360)
    upper = {point.temperature_k: point.upper_onset_pressure_pa for point in found.envelope}
    for onset in ONSETS:
        assert upper[onset["temperature_k"]] == pytest.approx(onset["pressure_pa"], rel=1e-8)
    assert list(upper) == sorted(upper)
    assert (np.diff(list(upper.values())) < 0).all()
    assert found.upper_onset_pressure_pa == upper[360]
    assert says(found, "interpolated between 340 and 385 K")
    again = ask(measurements=[], calibration=found.calibration, temperature_k=360)
    assert again.envelope == found.envelope


def test_amounts_at_one_temperature_join_onsets_at_another(ask):
    found = ask(onsets=ONSETS[1:2])
    assert found.calculated == ask().calculated
    assert found.envelope[0].upper_onset_pressure_pa == pytest.approx(60e6, rel=1e-8)
    assert found.envelope[-1].upper_onset_pressure_pa == found.upper_onset_pressure_pa
