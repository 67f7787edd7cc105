"""Untuned saturation pressures of the laboratory fluids."""

from typing import NamedTuple

import numpy as np

from tieline import Client
from tieline.v1.saturation_pb2 import SaturationKind
from validation.laboratory import PSI, REPORTS, kelvin, load_report, pascals, reported_fluid
from validation.page import blocks, paragraph, table


class Point(NamedTuple):
    fluid: str
    source: str
    fahrenheit: float
    measured_kind: str
    calculated_kind: str
    measured: float  # Pa
    calculated: float

    @property
    def error(self) -> float:
        """In %."""
        return 100 * (self.calculated / self.measured - 1)


def points(client: Client) -> list[Point]:
    return [_point(client, path.stem) for path in sorted(REPORTS.glob("pvt_*.toml"))]


def _point(client: Client, name: str) -> Point:
    report = load_report(name)
    measured = report["saturation"]
    result = client.saturation_pressure(reported_fluid(report), kelvin(measured["temperature_F"]))
    kind = SaturationKind.Name(SaturationKind.ValueType(result.kind.item()))
    return Point(
        report["name"],
        report["source"],
        measured["temperature_F"],
        measured["kind"],
        kind.removeprefix("SATURATION_KIND_").lower(),
        pascals(measured["pressure_psig"]),
        result.pressure_pa.item(),
    )


def section(client: Client) -> str:
    found = points(client)
    rows = [
        [
            point.fluid,
            f"{point.fahrenheit:.0f}",
            f"{point.measured / PSI:.0f}, {point.measured_kind}",
            f"{point.calculated / PSI:.0f}, {point.calculated_kind}",
            f"{point.error:+.1f}",
        ]
        for point in found
    ]
    return blocks(
        "## Saturation pressures, untuned",
        paragraph(
            f"""Each fluid is its reported composition, with the molar mass and gravity of its C7+
            and every default. The mean absolute error is
            **{np.mean([abs(point.error) for point in found]):.1f} %**. These samples are among
            those on which the default interaction parameters were chosen, so expect more on
            another fluid."""
        ),
        table(["Fluid", "°F", "Measured (psia)", "Calculated (psia)", "Error (%)"], rows),
        paragraph(f"Sources: {'. '.join(dict.fromkeys(point.source for point in found))}."),
    )
