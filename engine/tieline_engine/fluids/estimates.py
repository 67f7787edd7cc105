"""The constants that a caller left out, for each kind of component."""

from dataclasses import replace

from tieline_engine.errors import InputError, require_range
from tieline_engine.fluids import correlations, library
from tieline_engine.fluids.constants import (
    WATER_DENSITY,
    Constants,
    given_values,
    liquid_volume,
    shifted_to,
)
from tieline_engine.fluids.correlations import CriticalPoint
from tieline_engine.fluids.description import Component, check_values, made_plausible
from tieline_engine.fluids.model import Eos, estimate_critical_volume
from tieline_engine.fluids.names import Identity
from tieline_engine.fluids.options import CriticalCorrelation

LIGHTEST_CUT = 0.068  # kg/mol
HEAVIEST_CUT = 5.0
CUT_GRAVITIES = (0.55, 1.35)
_COLD_REDUCED_TEMPERATURE = 0.7
# A value further than this factor from the expected one is taken to be in the wrong unit.
_BOILING_POINT_FACTOR = 1.25
_COMPOUND_FACTORS = {
    "molar_mass_kg_per_mol": (2.0, "kg/mol", "Is it in g/mol?"),
    "critical_temperature_k": (1.3, "K", "Is it in °C, °F or °R?"),
    "critical_pressure_pa": (3.0, "Pa", ""),
    "boiling_point_k": (_BOILING_POINT_FACTOR, "K", "Is it in °C, °F or °R?"),
}


def complete_compound(component: Component, name: str, eos: Eos) -> Constants:
    """A liquid's shift is matched to its gravity, and a gas's to its liquid density at 0.7 Tc."""
    compound = library.COMPOUNDS[name]
    for field, (factor, unit, hint) in _COMPOUND_FACTORS.items():
        if (value := getattr(component, field)) is not None:
            usual = getattr(compound.constants, field)
            require_range(field, value, usual / factor, usual * factor, f"{unit} for {name}", hint)
    constants = compound.constants.overridden_by(component)
    if component.volume_shift is not None:
        return constants
    if compound.cold_density:
        volume = compound.constants.molar_mass_kg_per_mol / compound.cold_density
        temperature = _COLD_REDUCED_TEMPERATURE * constants.critical_temperature_k
        return _accepted(shifted_to(constants, eos, volume, temperature))
    if compound.carbon_number or name == "H2O":
        return _accepted(shifted_to(constants, eos, constants.standard_volume))
    return constants  # hydrogen and helium, whose cryogenic liquids say nothing of the gas


def complete_explicit(component: Component, identity: Identity, eos: Eos) -> Constants:
    """The equation of state gets exactly what was given. The rest serves other properties."""
    given = given_values(component)
    mass, omega = given["molar_mass_kg_per_mol"], given["acentric_factor"]
    critical = CriticalPoint(given["critical_temperature_k"], given["critical_pressure_pa"])
    estimates = {
        "critical_volume_m3_per_mol": estimate_critical_volume(*critical, omega),
        "boiling_point_k": correlations.edmister_boiling_point(critical, omega),
    }
    given = {field: made_plausible(field, value) for field, value in estimates.items()} | given
    if identity.compound:
        return replace(library.COMPOUNDS[identity.compound].constants, **given)
    if mass < LIGHTEST_CUT:
        return replace(library.nearest_compound(mass, critical.temperature), **given)
    gravity = component.specific_gravity or library.typical_gravity(mass * 1e3)
    constants = replace(_like_a_cut(mass, gravity, critical, omega), **given)
    if component.volume_shift and component.specific_gravity is None:
        # A shift was matched to a density, which is better evidence than the molar mass.
        implied = mass / liquid_volume(constants, eos) / WATER_DENSITY
        if CUT_GRAVITIES[0] <= implied <= CUT_GRAVITIES[1]:
            return replace(_like_a_cut(mass, implied, critical, omega), **given)
    return constants


def measured_or_typical(component: Component, typical: library.Cut | None) -> library.Cut:
    """A cut from what was measured. Without a `typical` one, that must include the molar mass."""
    mass, gravity = component.molar_mass_kg_per_mol, component.specific_gravity
    check_cut(component)
    if mass is not None:
        mass, gravity = mass * 1e3, gravity or library.typical_gravity(mass * 1e3)
    elif typical is None:
        raise InputError(
            "molar_mass_kg_per_mol", f"got nothing, expected the molar mass of {component.name}."
        )
    else:
        mass = typical.molar_mass
    if gravity is None:
        assert typical is not None
        cut = typical
    else:
        cut = library.Cut(mass, gravity, correlations.soreide_boiling_point(mass, gravity))
    if component.boiling_point_k is None:
        return cut
    require_range(
        "boiling_point_k",
        component.boiling_point_k,
        round(cut.boiling_point / _BOILING_POINT_FACTOR),
        round(cut.boiling_point * _BOILING_POINT_FACTOR),
        f"K at {mass:.4g} g/mol",
        "Is it in °C, °F or °R?",
    )
    return cut._replace(boiling_point=component.boiling_point_k)


def check_cut(component: Component) -> None:
    if (mass := component.molar_mass_kg_per_mol) is not None:
        unit = "kg/mol for a petroleum fraction"
        require_range("molar_mass_kg_per_mol", mass, LIGHTEST_CUT, HEAVIEST_CUT, unit)
    if (gravity := component.specific_gravity) is not None:
        require_range("specific_gravity", gravity, *CUT_GRAVITIES, "for a petroleum fraction")


def complete_cut(
    component: Component, cut: library.Cut, eos: Eos, correlation: CriticalCorrelation
) -> Constants:
    """From boiling point and gravity, with the shift that reproduces that gravity."""
    critical = _critical_point(component, cut, correlation)
    omega = correlations.acentric_factor(cut.boiling_point, cut.gravity, critical)
    estimated = _like_a_cut(cut.molar_mass / 1e3, cut.gravity, critical, omega, cut.boiling_point)
    constants = estimated.overridden_by(component)
    try:
        if component.volume_shift is None:
            constants = shifted_to(_accepted(constants), eos, constants.standard_volume)
        return _accepted(constants)
    except InputError as error:
        raise beyond(correlation, cut, f"an implausible {error.field}") from None


def beyond(correlation: CriticalCorrelation, cut: library.Cut, outcome: str) -> InputError:
    return InputError(
        "molar_mass_kg_per_mol",
        f"got a fraction of {cut.molar_mass:.4g} g/mol and specific gravity {cut.gravity:.3f}, for "
        f"which {correlation.value} gives {outcome}; expected one within the correlation's range. "
        "Check both values, or choose other correlations or fewer pseudocomponents.",
    )


def _critical_point(
    component: Component, cut: library.Cut, correlation: CriticalCorrelation
) -> CriticalPoint:
    try:
        estimate = correlations.CRITICAL_POINT[correlation](cut.boiling_point, cut.gravity)
    except (ValueError, OverflowError):
        raise beyond(correlation, cut, "no critical point") from None
    if (given := component.critical_temperature_k) is not None:
        limits = round(cut.boiling_point + 1), round(1.5 * estimate.temperature)
        hint = "Is it in °C, °F or °R?"
        require_range("critical_temperature_k", given, *limits, "K, above the boiling point", hint)
    elif not 0 < cut.boiling_point < estimate.temperature:
        raise beyond(correlation, cut, "a critical temperature below the boiling point")
    return CriticalPoint(
        given or estimate.temperature, component.critical_pressure_pa or estimate.pressure
    )


def _like_a_cut(
    mass: float,
    gravity: float,
    critical: CriticalPoint,
    omega: float,
    boiling_point: float | None = None,
) -> Constants:
    """The molar mass is in kg/mol."""
    if boiling_point is None:
        boiling_point = correlations.soreide_boiling_point(mass * 1e3, min(gravity, 1.2))
    watson = correlations.watson_factor(boiling_point, gravity)
    return Constants(
        molar_mass_kg_per_mol=mass,
        specific_gravity=gravity,
        critical_temperature_k=critical.temperature,
        critical_pressure_pa=critical.pressure,
        acentric_factor=omega,
        critical_volume_m3_per_mol=correlations.critical_volume(boiling_point, gravity),
        boiling_point_k=boiling_point,
        parachor=correlations.parachor(mass * 1e3),
        ideal_gas_heat_capacity_j_per_mol_k=correlations.heat_capacity(mass * 1e3, watson, omega),
    )


def _accepted(constants: Constants) -> Constants:
    """Estimates must pass the checks on input, or the explicit fluid could not be sent back."""
    check_values(Component("", **vars(constants)))
    return constants
