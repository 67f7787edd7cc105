"""The flash at given temperature and pressure."""

import numpy as np
from numpy.typing import ArrayLike

from tieline_engine.equilibrium.batch import (
    Spread,
    as_column,
    as_compositions,
    count_cells,
    in_one_piece,
    rows_of,
)
from tieline_engine.errors import InputError
from tieline_engine.fluids.model import Fluid
from tieline_engine.kernels import flash as kernels
from tieline_engine.kernels.answers import Answers
from tieline_engine.kernels.cells import Cells


def new_answers(cells: int, slots: int, n: int) -> Answers:
    if slots not in (2, 3):
        raise InputError("max_phases", f"got {slots}, expected 2 or 3.")
    status, phase_count, path = np.zeros((3, cells), np.uint8)
    return Answers(status, phase_count, path, np.zeros((cells, slots)), np.zeros((cells, slots, n)))


def flash(
    fluid: Fluid,
    temperature: ArrayLike,
    pressure: ArrayLike,
    composition: ArrayLike | None = None,
    *,
    max_phases: int = 2,
    spread: Spread = in_one_piece,
    all_careful: bool = False,
) -> Answers:
    """The stable phases at temperatures in K and pressures in Pa, each [cell] or one for all."""
    cells = Cells(as_column(temperature), as_column(pressure), as_compositions(fluid, composition))
    count = count_cells(
        temperature_k=cells.temperature, pressure_pa=cells.pressure, composition=cells.composition
    )
    answers = new_answers(count, max_phases, len(fluid.names))
    mixture = fluid.mixture

    def work(rows: slice) -> None:
        kernels.flash(mixture, rows_of(cells, rows), all_careful, rows_of(answers, rows))

    spread(count, work)
    return answers
