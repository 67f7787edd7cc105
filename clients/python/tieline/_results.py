"""The results of batch calls: a response's fields as arrays, with the cells' axes first."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tieline._batch import Gathered
from tieline.v1.cell_pb2 import CELL_STATUS_OK

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int32]


@dataclass(frozen=True, kw_only=True)
class _BatchResult:
    component_names: tuple[str, ...]
    warnings: tuple[str, ...]
    status: Integers

    @property
    def ok(self) -> NDArray[np.bool_]:
        """Which cells are answered."""
        return self.status == CELL_STATUS_OK


@dataclass(frozen=True, kw_only=True)
class FlashResult(_BatchResult):
    """See FlashResponse. A field that was not asked for is None."""

    phase_count: Integers
    phase_fraction: Floats  # [..., slot]
    phase_composition: Floats  # [..., slot, component]
    path: Integers | None = None


@dataclass(frozen=True, kw_only=True)
class SaturationResult(_BatchResult):
    """See SaturationPressureResponse."""

    pressure_pa: Floats
    kind: Integers
    incipient_composition: Floats  # [..., component]


def flash_result(gathered: Gathered, shape: tuple[int, ...]) -> FlashResult:
    slots, n = gathered.arrays["phase_fraction"].shape[1], len(gathered.component_names)
    axes = {"phase_fraction": (slots,), "phase_composition": (slots, n)}
    return FlashResult(**_fields(gathered, shape, axes))


def saturation_result(gathered: Gathered, shape: tuple[int, ...]) -> SaturationResult:
    axes = {"incipient_composition": (len(gathered.component_names),)}
    return SaturationResult(**_fields(gathered, shape, axes))


def _fields(
    gathered: Gathered, shape: tuple[int, ...], axes: Mapping[str, tuple[int, ...]]
) -> dict[str, Any]:
    arrays = {
        field: values.reshape((*shape, *axes.get(field, ())))
        for field, values in gathered.arrays.items()
    }
    return {"component_names": gathered.component_names, "warnings": gathered.warnings, **arrays}
