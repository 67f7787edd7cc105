"""Data simulated for a known fluid lead back to it."""

import numpy as np
import pytest

from tieline import Fluid, load_fluid
from validation import studies
from validation.tuning import kind_of, known_cases


def values(response):
    return {kind_of(each): each.value for each in response.parameters}


def named(*kinds):
    return [{"kind": f"TUNING_PARAMETER_KIND_{kind.upper()}"} for kind in kinds]


@pytest.mark.parametrize("case", ["Good Oil", "SPE5 oil", "Gas 5"])
def test_the_data_find_the_altered_parameters(client, case):
    start, truth, known = known_cases(client)[case]
    response = client.tune(start, **studies.synthetic(client, truth, 370))
    assert {kind: values(response)[kind] for kind in known} == pytest.approx(known, rel=5e-3)
    assert max(each.mean_after for each in response.property_errors) < 5e-3
    assert not response.warnings


def test_named_parameters_change_nothing_else_of_an_explicit_fluid(client):
    start = client.characterize(load_fluid("spe5")).fluid
    truth = studies.with_heavy_end_scaled(
        client, start, critical_pressure_pa=0.85, acentric_factor=1.1
    )
    response = client.tune(
        start,
        parameters=named("critical_pressure", "acentric_factor"),
        **studies.synthetic(client, truth, 350),
    )
    assert list(values(response).values()) == pytest.approx([0.85, 1.1], rel=1e-3)
    for before, after in zip(start.components, response.fluid.components, strict=True):
        after.critical_pressure_pa = before.critical_pressure_pa
        after.acentric_factor = before.acentric_factor
    assert response.fluid == start


def test_peneloux_coefficients_come_back(client):
    start = load_fluid("spe5")
    truth = client.characterize(start).fluid
    for each in truth.components:
        rackett = 0.29056 - 0.08775 * each.acentric_factor
        each.volume_shift = 0.3 * (0.27 - rackett) / 0.077796
    data = studies.synthetic(client, truth, 350)
    response = client.tune(start, parameters=named("peneloux_a", "peneloux_b"), **data)
    assert list(values(response).values()) == pytest.approx([0.3, 0.27], rel=2e-3)


def test_a_swelling_test_finds_the_kij_of_a_gas_that_the_fluid_lacked(client):
    start = load_fluid("spe5")
    test = {
        "temperature_k": 344,
        "injection_gas": [{"name": "CO2", "amount": 1}],
        "injected_fraction": [0, 0.2, 0.4, 0.6],
    }
    unchanged = client.tune(start, experiments=[studies.reported(client, start, swelling=test)])
    truth = Fluid()
    truth.CopyFrom(unchanged.fluid)
    assert (truth.components[-1].name, truth.components[-1].amount) == ("CO2", 0)
    kij = np.reshape(truth.kij, (7, 7))
    kij[6, 3:6] = kij[3:6, 6] = kij[6, 3:6] - 0.03
    truth.kij[:] = kij.ravel()
    response = client.tune(start, experiments=[studies.reported(client, truth, swelling=test)])
    assert response.fluid.kij == pytest.approx(truth.kij, abs=1e-3)


def test_uncertainties_match_the_scatter_of_repeated_fits(client):
    start, truth = load_fluid("good_oil"), load_fluid("good_oil")
    truth.characterization.kij_exponent = 1.5
    temperatures = np.linspace(320, 400, 8)
    exact = client.saturation_pressure(truth, temperatures).pressure_pa
    found = []
    for noise in np.random.default_rng(0).normal(1, 0.01, (25, len(exact))):
        points = [
            {"temperature_k": t, "pressure_pa": p}
            for t, p in zip(temperatures, exact * noise, strict=True)
        ]
        fit = client.tune(start, saturation_points=points, parameters=named("kij_exponent"))
        found.append((fit.parameters[0].value, fit.parameters[0].uncertainty))
    exponents, uncertainties = np.transpose(found)
    assert exponents.mean() == pytest.approx(1.5, abs=uncertainties.mean() / 2)
    assert uncertainties.mean() == pytest.approx(exponents.std(ddof=1), rel=0.35)
