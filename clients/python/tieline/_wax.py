"""The WaxCurve call as arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tieline._batch import Batch, Sender
from tieline._results import Floats, Integers, _BatchResult
from tieline.v1.wax_pb2 import (
    WAX_OUTPUT_FLUIDS,
    WAX_OUTPUT_SOLIDS,
    WaxCurveRequest,
    WaxFormer,
    WaxMeasurement,
    WaxSettings,
)

Temperatures = np.ma.MaskedArray[Any, np.dtype[np.float64]]

# A cell takes so long that a request should hold fewer than would fit in it.
_LEAST_VALUES_PER_CELL = 256
_ISOBARS_PER_CALL = 2048


@dataclass(frozen=True, kw_only=True)
class WaxResult(_BatchResult):
    """See WaxCurveResponse. A field that was not asked for is None.

    The three arrays of the appearance have the shape of the pressures and compositions. Its
    temperatures are masked where there is none.
    """

    wax_mass_fraction: Floats
    wax_mass_fraction_per_k: Floats
    formers: tuple[WaxFormer, ...]
    settings: WaxSettings
    calculated: tuple[WaxMeasurement, ...]
    appearance_status: Integers | None = None
    appearance_temperature_k: Temperatures | None = None
    detection_temperature_k: Temperatures | None = None
    vapour_fraction: Floats | None = None
    liquid_mass_fraction: Floats | None = None
    dissolved_mass_fraction: Floats | None = None  # [..., former]
    solid_mass_fraction: Floats | None = None  # [..., slot]
    solid_mass_composition: Floats | None = None  # [..., slot, former]


def call_wax_curve(
    sender: Sender,
    request: WaxCurveRequest,
    temperature_k: ArrayLike | None,
    pressure_pa: ArrayLike,
    composition: ArrayLike | None,
) -> WaxResult:
    """The first call calibrates. The appearances and then the cells go in chunks."""
    isobars = Batch({"pressure_pa": pressure_pa}, {"composition": composition})
    scalars = {"temperature_k": temperature_k, "pressure_pa": pressure_pa}
    cells = Batch(scalars, {"composition": composition})
    head = sender.call_checked("WaxCurve", request, isobars, _ISOBARS_PER_CALL)
    fields: dict[str, Any] = {
        "component_names": tuple(head.component_names),
        "warnings": tuple(head.warnings),
        "formers": tuple(head.formers),
        "settings": head.settings,
        "calculated": tuple(head.calculated),
    }
    if not request.skip_appearance:
        rows = list(head.appearances)
        for first in range(_ISOBARS_PER_CALL, isobars.cells, _ISOBARS_PER_CALL):
            chunk = isobars.chunk(slice(first, first + _ISOBARS_PER_CALL))
            rows += sender.call("WaxCurve", request, **chunk).appearances
        fields |= _appearance(rows[: isobars.cells], isobars.shape)
    if temperature_k is None:
        empty = np.zeros(0)
        return WaxResult(
            status=np.zeros(0, np.int32),
            wax_mass_fraction=empty,
            wax_mass_fraction_per_k=empty,
            **fields,
        )
    return WaxResult(**fields, **_cells(sender, request, cells, len(head.formers)))


def _appearance(rows: list[Any], shape: tuple[int, ...]) -> dict[str, Any]:
    def temperatures(field: str) -> Temperatures:
        values = np.reshape([getattr(row, field) for row in rows], shape)
        return np.ma.masked_array(values, values == 0)

    return {
        "appearance_status": np.array([row.status for row in rows], np.int32).reshape(shape),
        "appearance_temperature_k": temperatures("temperature_k"),
        "detection_temperature_k": temperatures("detection_temperature_k"),
    }


def _cells(sender: Sender, request: WaxCurveRequest, cells: Batch, formers: int) -> dict[str, Any]:
    request.skip_appearance = True
    width = max(formers**2 * (WAX_OUTPUT_SOLIDS in request.outputs), _LEAST_VALUES_PER_CELL)
    arrays = sender.call_in_chunks("WaxCurve", request, cells, lambda n: width).arrays
    axes: dict[str, tuple[int, ...]] = {}
    if WAX_OUTPUT_FLUIDS in request.outputs:
        axes["dissolved_mass_fraction"] = (formers,)
    if WAX_OUTPUT_SOLIDS in request.outputs:
        slots = arrays["solid_mass_fraction"].shape[1]
        axes |= {"solid_mass_fraction": (slots,), "solid_mass_composition": (slots, formers)}
    # Without formers, the tables that have a column for each are not sent.
    arrays = dict.fromkeys(axes, np.zeros(0)) | arrays
    return {
        field: values.reshape((*cells.shape, *axes.get(field, ())))
        for field, values in arrays.items()
    }
