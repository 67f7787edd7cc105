import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.optimize import brentq

from pipeline import WAXY_OIL, Pipeline, find_wax, march


def feed_properties(client, temperature_k, pressure_pa):
    """Enthalpy in J/kg by a flash at given temperature, and that flash."""
    outputs = ["enthalpy", "density", "viscosity"]
    flash = client.flash(WAXY_OIL, temperature_k, pressure_pa, outputs=outputs)
    molar_mass = flash.mass_density_kg_per_m3 / flash.molar_density_mol_per_m3
    enthalpy = (flash.phase_fraction * flash.enthalpy_j_per_mol).sum(axis=-1)
    return enthalpy / (flash.phase_fraction * molar_mass).sum(axis=-1), flash


def test_the_heat_through_the_wall_is_the_enthalpy_lost(client):
    pipe = Pipeline()
    profile = march(client, WAXY_OIL, pipe, segments=100)
    assert profile.gas_volume_fraction[0].max() == 0 < profile.gas_volume_fraction[-1].min()

    enthalpy, _ = feed_properties(client, profile.temperature_k, profile.pressure_pa)
    kelvin_metres = simpson(profile.temperature_k - pipe.sea_k, x=profile.distance_m, axis=0)
    through_wall = np.pi * pipe.diameter_m * kelvin_metres * pipe.heat_transfer_w_per_m2_k
    lost = pipe.mass_rate_kg_per_s * (enthalpy[0] - enthalpy[-1])
    # The midpoint rule's error, at 100 segments.
    np.testing.assert_allclose(lost, through_wall, rtol=1e-3)


def test_a_perfectly_insulated_pipe_keeps_its_enthalpy_and_friction_warms_the_oil(client):
    pipe = Pipeline(inlet_pa=200e5, heat_transfer_w_per_m2_k=(0.0,))
    profile = march(client, WAXY_OIL, pipe, segments=5)
    enthalpy, _ = feed_properties(client, profile.temperature_k, profile.pressure_pa)
    np.testing.assert_allclose(enthalpy, enthalpy[0, 0], rtol=1e-8)
    assert np.all(np.diff(profile.temperature_k[:, 0]) > 0.1)


def test_a_slow_stream_a_little_above_the_sea_cools_exponentially(client):
    pipe = Pipeline(
        length_m=1e3,
        mass_rate_kg_per_s=0.5,
        inlet_k=300.1,
        sea_k=300.0,
        heat_transfer_w_per_m2_k=(1.0, 2.0),
    )
    profile = march(client, WAXY_OIL, pipe, segments=40)
    _, flash = feed_properties(client, pipe.sea_k, pipe.inlet_pa)
    molar_mass = flash.mass_density_kg_per_m3[1] / flash.molar_density_mol_per_m3[1]
    capacity_w_per_k = pipe.mass_rate_kg_per_s * flash.heat_capacity_j_per_mol_k[1] / molar_mass
    wall_w_per_k = np.outer(profile.distance_m, pipe.heat_transfer_w_per_m2_k)
    wall_w_per_k *= np.pi * pipe.diameter_m
    np.testing.assert_allclose(
        profile.temperature_k - pipe.sea_k,
        0.1 * np.exp(-wall_w_per_k / capacity_w_per_k),
        rtol=1e-3,
    )


def prandtl_friction_factor(reynolds):
    return brentq(lambda f: f**-0.5 - 2 * np.log10(reynolds * f**0.5) + 0.8, 1e-3, 1)


@pytest.mark.parametrize(
    ("reynolds", "friction_factor", "tolerance"),
    [(500, 64 / 500, 1e-5), (3e4, prandtl_friction_factor(3e4), 0.02)],
    ids=["Poiseuille", "Prandtl"],
)
def test_friction_in_a_smooth_pipe(client, reynolds, friction_factor, tolerance):
    _, flash = feed_properties(client, Pipeline.inlet_k, Pipeline.inlet_pa)
    density, viscosity = flash.mass_density_kg_per_m3[1], flash.viscosity_pa_s[1]
    diameter = Pipeline.diameter_m
    speed = reynolds * viscosity / (density * diameter)
    pipe = Pipeline(
        roughness_m=0,
        mass_rate_kg_per_s=density * speed * np.pi * diameter**2 / 4,
        heat_transfer_w_per_m2_k=(0.0,),
    )
    drop = pipe.inlet_pa - march(client, WAXY_OIL, pipe, segments=2).pressure_pa[-1, 0]
    expected = friction_factor * pipe.length_m / diameter * density * speed**2 / 2
    assert drop == pytest.approx(expected, rel=tolerance)


def test_a_pipe_too_narrow_for_its_flow_is_reported(client):
    with pytest.raises(ValueError, match="INVALID_PRESSURE"):
        march(client, WAXY_OIL, Pipeline(diameter_m=0.1), segments=10)


def test_wax_begins_where_the_stream_first_carries_some(client):
    profile = march(client, WAXY_OIL, Pipeline(), segments=20)
    wax = find_wax(client, WAXY_OIL, profile)
    assert [each is None for each in wax.begins_m] == [True, True, False, False]
    for begins_m, carried in zip(wax.begins_m, wax.mass_fraction.T, strict=True):
        np.testing.assert_array_equal(carried > 0, profile.distance_m > (begins_m or np.inf))
