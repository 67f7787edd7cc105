"""tieline flash"""

from typing import Annotated

import numpy as np
import typer

from tieline import CellStatus, FlashResult, TielineError, load_fluid
from tieline_cli import options
from tieline_cli.connect import connect
from tieline_cli.output import print_json, print_table, print_warnings

_SLOTS = ("Vapour", "Liquid", "Second liquid")
_OUTPUTS = ("density", "viscosity")
# Each row's label, field and factor from SI.
_PROPERTIES = (
    ("Phase fraction", "phase_fraction", 1),
    ("Saturation", "saturation", 1),
    ("Z", "z_factor", 1),
    ("Density, kg/m³", "mass_density_kg_per_m3", 1),
    ("Viscosity, mPa s", "viscosity_pa_s", 1e3),
)


def flash(
    source: options.FluidSource,
    temperature: options.Temperature,
    pressure: options.Pressure,
    max_phases: Annotated[int, typer.Option(min=2, max=3, help="3 allows a second liquid.")] = 2,
    server: options.Server = None,
    as_json: options.Json = False,
) -> None:
    """Split a fluid into its phases at one temperature and pressure."""
    fluid = load_fluid(source)
    with connect(server) as client:
        result = client.flash(fluid, temperature, pressure, max_phases=max_phases, outputs=_OUTPUTS)
    state = f"{temperature:.2f} K and {pressure / 1e5:.6g} bar"
    status = CellStatus.Name(CellStatus.ValueType(result.status.item()))
    if not result.ok:
        raise TielineError(f"There is no answer at {state}: {status}.")
    print_warnings(result.warnings)
    if as_json:
        print_json(result, status=status, temperature_k=temperature, pressure_pa=pressure)
    else:
        _print_phases(f"{source} at {state}", result)


def _print_phases(title: str, result: FlashResult) -> None:
    present = np.flatnonzero(result.phase_fraction)
    fractions, compositions = result.phase_fraction[present], result.phase_composition[present]
    rows = [
        [label, "", *(f"{factor * value:.6g}" for value in getattr(result, field)[present])]
        for label, field, factor in _PROPERTIES
    ]
    for name, feed, phases in zip(
        result.component_names, fractions @ compositions, compositions.T, strict=True
    ):
        rows.append([name, *(f"{value:.6g}" for value in (feed, *phases))])
    print_table(title, ["", "Feed", *(_SLOTS[slot] for slot in present)], rows)
