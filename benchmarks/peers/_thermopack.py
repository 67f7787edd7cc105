"""thermopack."""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.measure import Workload
from benchmarks.peers._translation import pr76_acentric_factor
from tieline_engine.fluids.model import Eos, Fluid


def thermopack(fluid: Fluid) -> Any:
    from thermopack.cubic import cubic

    names = ",".join(["PSEUDO"] * len(fluid.names))
    model = cubic(names, "SRK" if fluid.eos is Eos.SRK else "PR")
    acentric = fluid.acentric_factor
    if fluid.eos is Eos.PR78:  # which it lacks
        acentric = pr76_acentric_factor(fluid.eos.alpha_slope(acentric))
    model.init_pseudo(
        names, fluid.critical_temperature, fluid.critical_pressure, acentric, fluid.molar_mass
    )
    for i, j in zip(*np.tril_indices(len(fluid.names), -1), strict=True):
        model.set_kij(int(i) + 1, int(j) + 1, float(fluid.kij[i, j]))
    model.set_pmax(1e9)
    return model


def thermopack_phase_counts(states: Workload) -> Callable[[], list[int]]:
    """A task that flashes all the cells."""
    model = thermopack(states.fluid)

    def count_phases() -> list[int]:
        results = map(model.two_phase_tpflash, *states.cells)
        return [2 if result.phase == model.TWOPH else 1 for result in results]

    return count_phases
