"""From a plus fraction to its pseudocomponents."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from tieline_engine.errors import InputError
from tieline_engine.fluids import correlations, gamma, library
from tieline_engine.fluids.constants import Constants, given_values
from tieline_engine.fluids.description import Component, Description
from tieline_engine.fluids.estimates import CUT_GRAVITIES, beyond, check_cut, complete_cut
from tieline_engine.fluids.gamma import Distribution, Split
from tieline_engine.fluids.gravity import mixed_gravity, share_gravity
from tieline_engine.fluids.lumping import can_be_lumped
from tieline_engine.fluids.member import Member, part_names
from tieline_engine.fluids.names import Kind, identify
from tieline_engine.fluids.options import GravityCorrelation, Options, SplitMethod

_DEFAULT_COUNT = 5
_FEWEST_CUTS_TO_FIT = 3
_SMALLEST_FITTED_SHARE = 1e-8
_LEAST_WIDTH = 1.0  # g/mol from a distribution's start to its mean
_LEAST_FITTED_WIDTH = 10.0
_ASSUMED_WIDTH = 100.0
_FALLING_PRESSURE_FROM = 200.0  # g/mol; among light cuts a rise in gravity can outweigh size
_LIGHT_STARTS = {5: 70.0, 6: 78.0}  # g/mol, where the table of cuts has no neighbour below
# Any other value describes one component, and could not be given back after a split.
_SHARED_FIELDS = {"molar_mass_kg_per_mol", "specific_gravity", "volume_shift", "omega_a", "omega_b"}


def reasons_not_to_split(component: Component) -> list[str]:
    return sorted(given_values(component).keys() - _SHARED_FIELDS)


def split_plus_fraction(
    description: Description, index: int, others: list[Member], warnings: list[str]
) -> tuple[list[Member], Distribution]:
    """The pseudocomponents, which conserve moles, mass and volume, and their distribution."""
    component, options = description.components[index], description.options
    check_cut(component)
    carbon_number = identify(component.name).carbon_number
    start = _start(carbon_number, options)
    mean = _molar_mass(component, start, warnings)
    moles = component.amount / (mean / 1e3 if description.mass_basis else 1)
    distribution = Distribution(options.gamma_shape or 1.0, start, start, mean)
    if options.gamma_shape is None and options.gamma_origin_kg_per_mol is None:
        distribution = _fitted(distribution, moles, _cuts_before(carbon_number, others))
    count = _count(carbon_number, options, others)
    by_cuts = options.split_method is SplitMethod.CUTS
    split = (gamma.split_into_cuts if by_cuts else gamma.split_by_quadrature)(distribution, count)
    cuts = _cuts(component, split, options.gravity_correlation, warnings)
    if count > 1:
        component = replace(component, molar_mass_kg_per_mol=None, specific_gravity=None)
    parts = _complete(component, cuts, description)
    names = part_names(carbon_number, count) if count > 1 else [component.name]
    members = [
        Member(name, identify(name), constants, moles * fraction, {index: 1.0})
        for name, constants, fraction in zip(names, parts, split.fractions, strict=True)
    ]
    return members, distribution


def _start(carbon_number: int, options: Options) -> float:
    """In g/mol: halfway between the typical first cut and the one before it."""
    if options.gamma_origin_kg_per_mol is not None:
        return options.gamma_origin_kg_per_mol * 1e3
    if carbon_number in _LIGHT_STARTS:
        return _LIGHT_STARTS[carbon_number]
    return sum(library.typical_cut(carbon_number - step).molar_mass for step in (0, 1)) / 2


def _molar_mass(component: Component, start: float, warnings: list[str]) -> float:
    """In g/mol."""
    field, name, mass = "molar_mass_kg_per_mol", component.name, component.molar_mass_kg_per_mol
    if mass is None:
        if component.amount:
            raise InputError(field, f"got nothing, expected the measured molar mass of {name}.")
        warnings.append(
            f"{name} has no amount and no molar mass. {start + _ASSUMED_WIDTH:g} g/mol is assumed."
        )
        return start + _ASSUMED_WIDTH
    if mass * 1e3 < start + _LEAST_WIDTH:
        raise InputError(
            field,
            f"got {mass:g}, expected at least {(start + _LEAST_WIDTH) / 1e3:g} kg/mol. That is too "
            f"light for {name}, whose lightest molecules have {start:g} g/mol. Check the value, "
            "name it as a single cut, or lower characterization.gamma_origin_kg_per_mol.",
        )
    return mass * 1e3


def _cuts_before(carbon_number: int, others: list[Member]) -> list[Member]:
    """The unbroken run of cuts, from C7 at the lightest, that ends at the plus fraction."""
    cuts = {each.identity.carbon_number: each for each in others if each.identity.kind is Kind.CUT}
    run: list[Member] = []
    for number in range(carbon_number - 1, 6, -1):
        if number not in cuts or not cuts[number].moles:
            break
        run.insert(0, cuts[number])
    return run


def _fitted(default: Distribution, plus_moles: float, cuts: list[Member]) -> Distribution:
    """The tail of a distribution fitted to the cuts too, or the default if they can't fix one."""
    moles = np.array([*(cut.moles for cut in cuts), plus_moles])
    masses = np.array([*(cut.constants.molar_mass_kg_per_mol * 1e3 for cut in cuts), default.mean])
    if (
        len(cuts) < _FEWEST_CUTS_TO_FIT
        or moles.min() <= _SMALLEST_FITTED_SHARE * moles.sum()
        or np.any(np.diff(masses) <= 0)
        or masses[0] >= default.start
        or default.mean - default.start < _LEAST_FITTED_WIDTH
    ):
        return default
    shape, origin = gamma.fit(moles, masses)
    return default._replace(shape=shape, origin=origin, fitted=True)


def _count(carbon_number: int, options: Options, others: list[Member]) -> int:
    if options.pseudocomponent_count:
        return options.pseudocomponent_count
    for_lumps = options.lump_count - sum(map(can_be_lumped, others))
    by_cuts = options.split_method is SplitMethod.CUTS
    to_last_cut = library.LAST_TABULATED_CUT + 1 - carbon_number if by_cuts else 0
    return max(_DEFAULT_COUNT, for_lumps, to_last_cut)


def _cuts(
    component: Component, split: Split, correlation: GravityCorrelation, warnings: list[str]
) -> list[library.Cut]:
    masses, gravity = split.molar_masses.tolist(), component.specific_gravity
    if gravity is None:
        typical = np.array([library.typical_gravity(mass) for mass in masses])
        gravity = mixed_gravity(split.fractions * split.molar_masses, typical)
        warnings.append(
            f"{component.name} has no specific gravity. {gravity:.3f} is assumed, which is typical "
            "of its molar mass."
        )
    gravities = share_gravity(split, gravity, correlation).tolist()
    if not CUT_GRAVITIES[0] <= gravities[0] <= gravities[-1] <= CUT_GRAVITIES[1]:
        raise InputError(
            "specific_gravity",
            f"got {gravity:g}, which by {correlation.value} gives pseudocomponents from "
            f"{gravities[0]:.3f} to {gravities[-1]:.3f}; expected {CUT_GRAVITIES[0]} to "
            f"{CUT_GRAVITIES[1]}. Check it, or choose another gravity correlation.",
        )
    by_watson = correlation is GravityCorrelation.WATSON
    boils = correlations.watson_boiling_point if by_watson else correlations.soreide_boiling_point
    return [library.Cut(*pair, boils(*pair)) for pair in zip(masses, gravities, strict=True)]


def _complete(
    component: Component, cuts: list[library.Cut], description: Description
) -> list[Constants]:
    """Refuses a correlation that has turned over, so that heavier parts would act as lighter."""
    options = description.options
    correlation = options.critical_correlation
    parts = [complete_cut(component, cut, description.eos, correlation) for cut in cuts]
    for cut, (lighter, heavier) in zip(cuts[1:], pairwise(parts), strict=True):
        if heavier.critical_temperature_k < lighter.critical_temperature_k:
            raise beyond(correlation, cut, "a lower critical temperature than for a lighter one")
        if heavier.acentric_factor < lighter.acentric_factor:
            raise beyond(correlation, cut, "a lower acentric factor than for a lighter one")
        rises = heavier.critical_pressure_pa > lighter.critical_pressure_pa
        if rises and cut.molar_mass > _FALLING_PRESSURE_FROM:
            raise beyond(correlation, cut, "a higher critical pressure than for a lighter one")
    return parts
