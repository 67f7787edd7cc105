"""Other programs, set up to solve exactly tieline's equations."""

from typing import Any

import numpy as np

from tieline_engine.fluids.model import Eos, Fluid


def thermopack(fluid: Fluid) -> Any:
    from thermopack.cubic import cubic

    names = ",".join(["PSEUDO"] * len(fluid.names))
    model = cubic(names, "SRK" if fluid.eos is Eos.SRK else "PR")
    acentric = fluid.acentric_factor
    if fluid.eos is Eos.PR78:
        # It has only the 1976 slope, so give it the acentric factor that yields ours.
        excess = fluid.eos.alpha_slope(acentric) - 0.37464
        acentric = (1.54226 - np.sqrt(1.54226**2 - 4 * 0.26992 * excess)) / (2 * 0.26992)
    model.init_pseudo(
        names, fluid.critical_temperature, fluid.critical_pressure, acentric, fluid.molar_mass
    )
    for i, j in zip(*np.tril_indices(len(fluid.names), -1), strict=True):
        model.set_kij(int(i) + 1, int(j) + 1, float(fluid.kij[i, j]))
    model.set_pmax(1e9)
    return model
