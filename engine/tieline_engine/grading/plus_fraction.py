"""Which of a characterized fluid's components make up its plus fraction."""

import numpy as np
from numpy.typing import NDArray

from tieline_engine.fluids.member import LIGHTEST_HEPTANE
from tieline_engine.fluids.model import Fluid


def is_heavy(fluid: Fluid) -> NDArray[np.bool_]:
    """Whether each component is from C7 up."""
    return fluid.molar_mass >= LIGHTEST_HEPTANE


def is_plus(fluid: Fluid) -> NDArray[np.bool_]:
    """The pseudocomponents. One alone has no distribution, so then all from C7 up count too."""
    parts = np.array(fluid.from_plus_fraction)
    return parts if parts.sum() > 1 else parts | is_heavy(fluid)
