"""The result of GradeColumn."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tieline._results import Floats, Integers, _BatchResult
from tieline.v1.grading_pb2 import ContactKind, GradeColumnResponse


@dataclass(frozen=True, kw_only=True)
class ColumnResult(_BatchResult):
    """See GradeColumnResponse. Arrays have the depths' axes first. An unset field is None."""

    depth_m: Floats
    pressure_pa: Floats
    temperature_k: Floats
    composition: Floats  # [..., component]
    phase: Integers
    mass_density_kg_per_m3: Floats
    saturation_pressure_pa: Floats
    saturation_kind: Integers
    has_stock_tank_oil: NDArray[np.bool_]
    gas_oil_ratio: Floats
    plus_component_names: tuple[str, ...] = ()
    plus_mole_fraction: Floats
    plus_molar_mass_kg_per_mol: Floats
    plus_gamma_shape: Floats | None = None
    plus_gamma_origin_kg_per_mol: Floats | None = None
    plus_gamma_scale_kg_per_mol: Floats | None = None
    gas_oil_contact_depth_m: float | None = None
    gas_oil_contact_pressure_pa: float | None = None
    gas_oil_contact_kind: ContactKind.ValueType


def column_result(response: GradeColumnResponse, depths: Floats) -> ColumnResult:
    fields: dict[str, Any] = {"depth_m": depths.copy(), "warnings": ()}
    for field, value in response.ListFields():
        if field.type == field.TYPE_STRING:
            fields[field.name] = tuple(value)
        elif field.is_repeated:
            axes = (-1,) if field.name == "composition" else ()
            fields[field.name] = np.asarray(value).reshape((*depths.shape, *axes))
        else:
            fields[field.name] = value
    return ColumnResult(**fields)
