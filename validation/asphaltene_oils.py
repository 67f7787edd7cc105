"""Jamshidnezhad's two oils, matched to their bubble points, and their measured precipitate."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tieline import Client, Fluid
from tieline.v1.asphaltene_pb2 import AsphalteneOnsetResponse
from tieline.v1.tune_pb2 import TuneRequest
from validation.laboratory import load_report
from validation.studies import jamshidnezhad


class Sample(NamedTuple):
    fluid: Fluid
    temperature: float  # K
    bubble_point: float  # Pa, as measured
    measurements: list[dict[str, float]]


def reported(oil: int) -> Sample:
    """Oil 1 or 2 as printed, with the differential liberation's bubble point."""
    report = load_report(f"asphaltene_jamshidnezhad_oil{oil}")
    found = report["asphaltene"]
    points = zip(found["pressure_MPa"], found["precipitated_wt_percent"], strict=True)
    return Sample(
        jamshidnezhad(oil).fluid,
        report["temperature_K"],
        1e6 * report["dl"]["saturation_pressure_MPa"],
        [{"pressure_pa": 1e6 * p, "precipitated_mass_fraction": w / 100} for p, w in points],
    )


def matched(client: Client, oil: int) -> Sample:
    """Oil 1's composition holds more gas than its PVT tables allow, so that gas is flashed off.
    Oil 2 is tuned."""
    sample = reported(oil)
    return sample._replace(fluid=(_degassed if oil == 1 else _tuned)(client, sample))


def residuals(
    response: AsphalteneOnsetResponse, measurements: list[dict[str, float]]
) -> NDArray[np.float64]:
    """The calculated less the measured mass fractions."""
    pairs = zip(response.calculated, measurements, strict=True)
    return np.array(
        [c.precipitated_mass_fraction - m["precipitated_mass_fraction"] for c, m in pairs]
    )


def _degassed(client: Client, sample: Sample) -> Fluid:
    fluid = client.characterize(sample.fluid).fluid
    _, liquid = client.flash(fluid, sample.temperature, sample.bubble_point).phase_composition
    for component, amount in zip(fluid.components, liquid, strict=True):
        component.amount = amount
    return fluid


def _tuned(client: Client, sample: Sample) -> Fluid:
    request = TuneRequest(fluid=sample.fluid)
    request.saturation_points.add(temperature_k=sample.temperature, pressure_pa=sample.bubble_point)
    return client.tune(request).fluid
