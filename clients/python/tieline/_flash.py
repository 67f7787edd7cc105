"""The result of a flash."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tieline._batch import Gathered
from tieline.v1.cell_pb2 import CELL_STATUS_OK


@dataclass(frozen=True, kw_only=True)
class FlashResult:
    """FlashResponse's fields as arrays, with the cells' axes first. Unrequested ones are None."""

    component_names: tuple[str, ...]
    warnings: tuple[str, ...]
    status: NDArray[np.int32]
    phase_count: NDArray[np.int32]
    phase_fraction: NDArray[np.float64]  # [..., slot]
    phase_composition: NDArray[np.float64]  # [..., slot, component]
    path: NDArray[np.int32] | None = None

    @property
    def ok(self) -> NDArray[np.bool_]:
        """Which cells are answered."""
        return self.status == CELL_STATUS_OK


def flash_result(gathered: Gathered, shape: tuple[int, ...]) -> FlashResult:
    slots = gathered.arrays["phase_fraction"].shape[1]
    axes = {"phase_fraction": (slots,), "phase_composition": (slots, len(gathered.component_names))}
    arrays: dict[str, Any] = {
        field: values.reshape((*shape, *axes.get(field, ())))
        for field, values in gathered.arrays.items()
    }
    return FlashResult(
        component_names=gathered.component_names, warnings=gathered.warnings, **arrays
    )
