"""The slim tube's derivatives and linear solver, which have nothing to do with fluids."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_banded

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Dual:
    """Values, with their derivatives by the unknowns of their own cell along one more axis."""

    value: Floats
    slope: Floats

    def __getitem__(self, index: Any) -> "Dual":
        return Dual(self.value[index], self.slope[index])

    def __add__(self, other: "Dual | float") -> "Dual":
        if isinstance(other, Dual):
            return Dual(self.value + other.value, self.slope + other.slope)
        return Dual(self.value + other, self.slope)

    def __sub__(self, other: "Dual") -> "Dual":
        return Dual(self.value - other.value, self.slope - other.slope)

    def __mul__(self, other: "Dual") -> "Dual":
        slope = self.slope * other.value[..., None] + self.value[..., None] * other.slope
        return Dual(self.value * other.value, slope)

    def __truediv__(self, other: "Dual") -> "Dual":
        ratio = self.value / other.value
        return Dual(ratio, (self.slope - ratio[..., None] * other.slope) / other.value[..., None])

    def sum(self) -> "Dual":
        """The sum over each cell's phases."""
        return Dual(self.value.sum(axis=1), self.slope.sum(axis=1))


def solve_block_tridiagonal(blocks: Floats, right_side: Floats) -> Floats:
    """`blocks[cell]` holds its equations' slopes by the previous cell, itself and the next."""
    size = right_side.shape[1]
    width = 2 * size - 1
    cell, neighbour, equation, unknown = np.indices(blocks.shape)
    # A cell's worth of spare columns at each end takes the neighbours that don't exist.
    bands = np.zeros((2 * width + 1, right_side.size + 2 * size))
    band = width + equation - unknown - (neighbour - 1) * size
    bands[band, (cell + neighbour) * size + unknown] = blocks
    solution = solve_banded((width, width), bands[:, size:-size], right_side.ravel())
    return solution.reshape(right_side.shape)
