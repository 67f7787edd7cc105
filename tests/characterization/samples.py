"""Laboratory compositions, and what must be conserved."""

import numpy as np

from tieline import Component, Fluid

# Each is amount, molar mass in g/mol and specific gravity, as far as they are known.
OIL = {
    "N2": 0.2,
    "CO2": 0.9,
    "C1": 36.5,
    "C3": 16.6,
    "C4": 8.2,
    "C6": 4.3,
    "C7+": (33.3, 218, 0.8515),
}
EXTENDED = {
    **{"N2": 0, "CO2": 1.005, "H2S": 0, "C1": 24.62, "C2": 2.704, "C3": 2.706},
    **{"iC4": 1.309, "nC4": 2.031, "iC5": 2.047, "nC5": 1.49},
    "C6": (3.176, 85.3, 0.6649),
    "C7": (5.331, 93.2, 0.7266),
    "C8": (7.796, 105.1, 0.7607),
    "C9": (5.179, 119.4, 0.7812),
    "C10+": (40.616, 268, 0.865),
}


def component(name, amount, molar_mass=None, gravity=None, **more):
    mass = molar_mass and molar_mass / 1e3
    return Component(
        name=name, amount=amount, molar_mass_kg_per_mol=mass, specific_gravity=gravity, **more
    )


def laboratory_fluid(rows, eos=None, basis=None, kij=None, **choices):
    components = [component(name, *np.atleast_1d(row)) for name, row in rows.items()]
    return Fluid(components=components, eos=eos, basis=basis, kij=kij, characterization=choices)


def column(fluid, field):
    return np.array([getattr(each, field) for each in fluid.components])


def totals(components):
    """Moles, mass in g and liquid volume in units of a gram of water."""
    masses = np.array([each.amount * each.molar_mass_kg_per_mol * 1e3 for each in components])
    gravities = [each.specific_gravity for each in components]
    return sum(each.amount for each in components), masses.sum(), (masses / gravities).sum()
