"""Kinds of fault that users of other programs have met."""

import pytest

from tests.characterization.samples import EXTENDED, component, laboratory_fluid, totals
from tieline import Fluid, InvalidRequest


def test_zero_amounts_change_nothing(client):
    present = {name: row for name, row in EXTENDED.items() if row != 0}
    full, short = (
        client.flash(laboratory_fluid(rows, "EOS_SRK"), 353.15, 50e5)
        for rows in (EXTENDED, present)
    )
    assert full.phase_count == 2
    assert full.phase_fraction == pytest.approx(short.phase_fraction, abs=1e-10)


@pytest.mark.parametrize("lumps", [0, 2])
def test_a_zero_plus_fraction_changes_nothing(client, lumps):
    gas = {"C1": 5, "nC5": 5}
    fluid = laboratory_fluid(gas | {"C7+": (0, 200, 0.84)}, lump_count=lumps)
    expected = client.flash(laboratory_fluid(gas), 300, 50e5).phase_fraction
    assert client.flash(fluid, 300, 50e5).phase_fraction == pytest.approx(expected, abs=1e-10)


def test_twelve_lumps_are_twelve_and_keep_the_measured_cuts(client):
    fluid = laboratory_fluid(EXTENDED, lump_count=12)
    result = client.characterize(fluid).fluid.components
    assert len(result[11:]) == 12
    for before, after in zip(fluid.components[10:14], result[10:14], strict=True):
        assert (after.name, after.molar_mass_kg_per_mol) == (
            before.name,
            before.molar_mass_kg_per_mol,
        )
    scale = sum(each.amount for each in fluid.components)
    assert [scale * each for each in totals(result[10:])] == pytest.approx(
        totals(fluid.components[10:])
    )


def test_one_lump_holds_everything(client):
    fluid = laboratory_fluid({"C1": 0.9, "C7+": (0.1, 105.3, 0.737)}, lump_count=1)
    _, lump = client.characterize(fluid).fluid.components
    assert lump.name == "C7+"
    assert totals([lump]) == pytest.approx(totals(fluid.components[1:]))


def test_a_plus_fraction_that_is_too_light(client):
    with pytest.raises(InvalidRequest, match=r"too light for C7\+"):
        client.characterize(laboratory_fluid({"C1": 0.95, "C7+": (0.05, 90, 0.72)}))


def test_a_boiling_point_in_celsius(client):
    fluid = Fluid(
        components=[component("C1", 0.99), component("C10", 0.01, 136, boiling_point_k=174)]
    )
    with pytest.raises(InvalidRequest, match=r"boiling_point_k: got 174, expected .* K .*°C"):
        client.characterize(fluid)


@pytest.mark.parametrize("mass", [None, 140])
def test_a_supplied_acentric_factor_is_kept(client, mass):
    values = {
        "critical_temperature_k": 617.7,
        "critical_pressure_pa": 2.11e6,
        "acentric_factor": 0.49,
    }
    fluid = Fluid(components=[component("C10", 1, mass, **values)])
    (result,) = client.characterize(fluid).fluid.components
    assert {field: getattr(result, field) for field in values} == values
