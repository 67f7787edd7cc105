"""From a description to a fluid."""

import numpy as np

from tieline_engine.errors import InputError
from tieline_engine.fluids.description import Description, check
from tieline_engine.fluids.model import Fluid, estimate_critical_volume

_REQUIRED = (
    "molar_mass_kg_per_mol",
    "critical_temperature_k",
    "critical_pressure_pa",
    "acentric_factor",
)


def characterize(description: Description) -> Fluid:
    check(description)
    components = description.components
    for index, component in enumerate(components):
        for field in _REQUIRED:
            if getattr(component, field) is None:
                raise InputError(f"components[{index}].{field}", "got nothing, expected a value.")
    mass, tc, pc, omega = (np.array([getattr(c, field) for c in components]) for field in _REQUIRED)
    moles = np.array([c.amount for c in components]) / (mass if description.mass_basis else 1)
    n = len(components)
    kij = np.reshape(description.kij, (n, n)) if description.kij else np.zeros((n, n))
    volumes = [
        c.critical_volume_m3_per_mol or estimate_critical_volume(tc[i], pc[i], omega[i])
        for i, c in enumerate(components)
    ]
    return Fluid(
        eos=description.eos,
        names=tuple(c.name for c in components),
        composition=moles / (moles.sum() or 1),
        molar_mass=mass,
        critical_temperature=tc,
        critical_pressure=pc,
        acentric_factor=omega,
        critical_volume=np.array(volumes),
        volume_shift=np.array([c.volume_shift or 0.0 for c in components]),
        kij=(kij + kij.T) / 2,
    )
