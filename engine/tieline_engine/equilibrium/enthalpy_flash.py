"""The flash at given pressure and enthalpy."""

from numpy.typing import ArrayLike

from tieline_engine.equilibrium.batch import Spread, in_one_piece
from tieline_engine.fluids.model import Fluid
from tieline_engine.kernels.answers import Answers
from tieline_engine.kernels.lanes import Floats
from tieline_engine.kernels.warm_start import Record


def enthalpy_flash(
    fluid: Fluid,
    enthalpy: ArrayLike,
    pressure: ArrayLike,
    composition: ArrayLike | None = None,
    *,
    guess: ArrayLike = (),
    max_phases: int = 2,
    warm_start: ArrayLike | None = None,
    bypass: bool = False,
    spread: Spread = in_one_piece,
) -> tuple[Floats, Answers, Record]:
    """Temperatures in K, the phases and the next warm starts, at enthalpies in J/mol."""
    raise NotImplementedError
