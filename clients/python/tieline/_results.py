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
    temperature_k: Floats | None = None
    warm_start: NDArray[np.float32] | None = None  # [..., 2n + 4]
    z_factor: Floats | None = None  # [..., slot]
    molar_density_mol_per_m3: Floats | None = None  # [..., slot]
    mass_density_kg_per_m3: Floats | None = None  # [..., slot]
    saturation: Floats | None = None  # [..., slot]
    viscosity_pa_s: Floats | None = None  # [..., slot]
    enthalpy_j_per_mol: Floats | None = None  # [..., slot]
    heat_capacity_j_per_mol_k: Floats | None = None  # [..., slot]
    interfacial_tension_n_per_m: Floats | None = None  # [..., pair]
    ln_fugacity_coefficient: Floats | None = None  # [..., slot, component]
    phase_fraction_derivative: Floats | None = None  # [..., slot, variable]
    molar_density_derivative: Floats | None = None  # [..., slot, variable]
    mass_density_derivative: Floats | None = None  # [..., slot, variable]
    viscosity_derivative: Floats | None = None  # [..., slot, variable]
    enthalpy_derivative: Floats | None = None  # [..., slot, variable]
    phase_composition_derivative: Floats | None = None  # [..., slot, component, variable]


@dataclass(frozen=True, kw_only=True)
class SaturationResult(_BatchResult):
    """See SaturationPressureResponse."""

    pressure_pa: Floats
    kind: Integers
    incipient_composition: Floats  # [..., component]


def flash_result(gathered: Gathered, shape: tuple[int, ...]) -> FlashResult:
    slots, n = gathered.arrays["phase_fraction"].shape[1], len(gathered.component_names)
    axes: dict[str, tuple[int, ...]] = {
        field: (slots, n + 2) if field.endswith("_derivative") else values.shape[1:]
        for field, values in gathered.arrays.items()
        if field not in ("status", "phase_count", "path", "temperature_k")
    }
    axes["phase_composition"] = axes["ln_fugacity_coefficient"] = (slots, n)
    axes["phase_composition_derivative"] = (slots, n, n + 2)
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
