"""The table and plot of saturation points, for `tieline saturation` and `tieline envelope`."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from tieline import SaturationKind
from tieline_cli.report import PRESSURE, TEMPERATURE, Column, UnitSystem


def boundary_columns(
    temperatures: Iterable[float], pressures: Iterable[float], kinds: Iterable[Any]
) -> list[Column]:
    names = [SaturationKind.Name(kind).removeprefix("SATURATION_KIND_").lower() for kind in kinds]
    return [
        Column("Temperature", list(temperatures), TEMPERATURE),
        Column("Pressure", [pressure or None for pressure in pressures], PRESSURE),
        Column("Kind", names),
    ]


def draw_boundary(axes: Any, columns: list[Column], system: UnitSystem, marker: str = "") -> None:
    temperature, pressure = (column.plotted(system) for column in columns[:2])
    kinds = np.array(columns[2].values)
    for kind, colour in (("bubble", "tab:green"), ("dew", "tab:red")):
        if (chosen := kinds == kind).any():
            # A line runs on to the next point, so that the two kinds meet.
            chosen[1:] |= chosen[:-1] & (not marker)
            shown = np.where(chosen, pressure, np.nan)
            axes.plot(
                temperature, shown, color=colour, marker=marker, label=f"{kind.title()} point"
            )
    axes.set(xlabel=columns[0].heading(system), ylabel=columns[1].heading(system), ylim=(0, None))
