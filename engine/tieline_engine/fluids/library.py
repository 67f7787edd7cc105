"""Pure compounds and carbon-number cuts. The tables and their sources are in data/."""

import csv
import math
from dataclasses import astuple, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tieline_engine.fluids import correlations
from tieline_engine.fluids.constants import Constants

DATA = Path(__file__).parent / "data"
HIGHEST_CARBON_NUMBER = 100
LAST_TABULATED_CUT = 45
LAST_MEASURED_PARAFFIN = 36  # the heaviest whose critical point has been measured
_LAST_TABULATED_PARAFFIN = 18
_METHYLENE = 14.027  # g/mol


class Compound(NamedTuple):
    carbon_number: int  # 0 for all but hydrocarbons
    constants: Constants
    cold_density: float | None = None  # of a gas's saturated liquid at 0.7 Tc, in kg/m³
    other_names: tuple[str, ...] = ()


class Cut(NamedTuple):
    molar_mass: float  # g/mol
    gravity: float
    boiling_point: float  # K


def _read(name: str) -> list[dict[str, str]]:
    lines = (DATA / name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def _compound(row: dict[str, str]) -> Compound:
    constants = Constants(
        molar_mass_kg_per_mol=float(row["molar_mass_g_mol"] + "e-3"),
        specific_gravity=float(row["gravity"]),
        critical_temperature_k=float(row["tc_k"]),
        critical_pressure_pa=float(row["pc_bar"] + "e5"),
        acentric_factor=float(row["acentric_factor"]),
        critical_volume_m3_per_mol=float(row["vc_cm3_mol"] + "e-6"),
        boiling_point_k=float(row["tb_k"]),
        parachor=float(row["parachor"]),
        ideal_gas_heat_capacity_j_per_mol_k=tuple(float(row[f"cp{power}"]) for power in range(5)),
    )
    density = float(row["cold_density_kg_m3"]) if row["cold_density_kg_m3"] else None
    other_names = tuple(filter(None, row["other_names"].split("|")))
    return Compound(int(row["carbon_number"]), constants, density, other_names)


def _heavy_paraffin(carbon_number: int, reference: Constants) -> Compound:
    """Twu (1984), with the acentric factor of Morgan and Kobayashi (1994).

    Additive properties are the reference paraffin's, in proportion to molar mass.
    """
    mass = _METHYLENE * carbon_number + 2.016
    boiling_point = correlations.twu_paraffin_boiling_point(mass)
    critical, gravity = correlations.twu_paraffin(boiling_point)
    size = mass / 1e3 / reference.molar_mass_kg_per_mol
    constants = Constants(
        molar_mass_kg_per_mol=mass / 1e3,
        specific_gravity=gravity,
        critical_temperature_k=critical.temperature,
        critical_pressure_pa=critical.pressure,
        acentric_factor=0.052075 + 0.0448946 * carbon_number - 0.000185397 * carbon_number**2,
        critical_volume_m3_per_mol=size * reference.critical_volume_m3_per_mol,
        boiling_point_k=boiling_point,
        parachor=size * reference.parachor,
        ideal_gas_heat_capacity_j_per_mol_k=tuple(
            size * each for each in reference.ideal_gas_heat_capacity_j_per_mol_k
        ),
    )
    return Compound(carbon_number, constants)


def _isomer_mixture(iso: Compound, normal: Compound, name: str) -> Compound:
    """Equal parts of both. The heat capacities are too alike to be worth mixing."""
    pairs = zip(astuple(iso.constants), astuple(normal.constants), strict=True)
    means = {
        field: (first + second) / 2
        for field, (first, second) in zip(vars(normal.constants), pairs, strict=True)
        if isinstance(first, float)
    }
    return normal._replace(constants=replace(normal.constants, **means), other_names=(name,))


def _compounds() -> dict[str, Compound]:
    found = {row["name"]: _compound(row) for row in _read("compounds.csv")}
    found["C4"] = _isomer_mixture(found["iC4"], found["nC4"], "butanes")
    found["C5"] = _isomer_mixture(found["iC5"], found["nC5"], "pentanes")
    reference = found[f"nC{_LAST_TABULATED_PARAFFIN}"].constants
    for number in range(_LAST_TABULATED_PARAFFIN + 1, HIGHEST_CARBON_NUMBER + 1):
        found[f"nC{number}"] = _heavy_paraffin(number, reference)
    return found


COMPOUNDS = _compounds()
_CUTS = {
    int(row["carbon_number"]): Cut(
        float(row["molar_mass_g_mol"]), float(row["gravity"]), float(row["tb_c"]) + 273.15
    )
    for row in _read("cuts.csv")
}
_CUT_MASSES, _CUT_GRAVITIES, _ = np.transpose(list(_CUTS.values()))


def typical_cut(carbon_number: int) -> Cut:
    """Katz and Firoozabadi's (1978) cut, from C6 up, continued beyond their table."""
    if carbon_number in _CUTS:
        return _CUTS[carbon_number]
    mass = _CUTS[LAST_TABULATED_CUT].molar_mass + 14 * (carbon_number - LAST_TABULATED_CUT)
    gravity = typical_gravity(mass)
    return Cut(mass, gravity, correlations.soreide_boiling_point(mass, gravity))


def typical_gravity(molar_mass: float) -> float:
    """Of a cut with this molar mass in g/mol. Beyond the table it follows the trend of Riazi and
    Al-Sahhaf (1996)."""
    nearest = min(max(molar_mass, _CUT_MASSES[0]), _CUT_MASSES[-1])
    inside, outside = (math.exp(3.56073 - 2.93886 * mass**0.1) for mass in (nearest, molar_mass))
    return float(np.interp(nearest, _CUT_MASSES, _CUT_GRAVITIES)) + inside - outside


def nearest_compound(molar_mass_kg_per_mol: float, critical_temperature_k: float) -> Constants:
    return min(
        (compound.constants for compound in COMPOUNDS.values()),
        key=lambda each: math.hypot(
            math.log(each.molar_mass_kg_per_mol / molar_mass_kg_per_mol),
            math.log(each.critical_temperature_k / critical_temperature_k),
        ),
    )
