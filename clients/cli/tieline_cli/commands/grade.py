"""tieline grade"""

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from tieline import (
    CellStatus,
    ColumnPhase,
    ColumnResult,
    ContactKind,
    SaturationKind,
    TielineError,
    load_fluid,
    save_zmfvd,
)
from tieline_cli import options, units
from tieline_cli.commands import grade_report
from tieline_cli.connect import connect
from tieline_cli.output import no_answer, print_json, print_warnings
from tieline_cli.report import UnitSystem, print_columns, write_csv

_BESIDE_CONTACT = 0.01  # m


class Method(StrEnum):
    DISCRETE = "discrete"
    MOMENTS = "moments"


def grade(
    source: options.FluidSource,
    temperature: options.Temperature,
    pressure: options.Pressure,
    reference_depth: Annotated[
        float,
        typer.Option(
            "--at",
            parser=units.depth,
            metavar="VALUE",
            help="The depth of the sample, its temperature and its pressure: 2500m, 8200ft.",
        ),
    ],
    depth: Annotated[
        list[str],
        typer.Option(
            "--depth",
            "-d",
            metavar="VALUES",
            help="Positive downward: 2400m; a list, 2400,2450,2600m; or first:last:count, "
            "2300:2700:21m.",
        ),
    ],
    gradient: Annotated[
        float | None,
        typer.Option(
            parser=units.temperature_gradient,
            metavar="VALUE",
            help="The rise of temperature with depth: 0.025K/m, 25C/km, 1.4F/100ft.",
        ),
    ] = None,
    method: Annotated[
        Method, typer.Option(help="The plus fraction as pseudocomponents, or as a distribution.")
    ] = Method.DISCRETE,
    zmfvd: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write ZMFVD for Eclipse 300, in m or by --units."),
    ] = None,
    system: options.Units = UnitSystem.METRIC,
    server: options.Server = None,
    as_json: options.Json = False,
    csv: options.Csv = None,
    plot: options.Plot = None,
) -> None:
    """The fluid at each depth of a reservoir, from one sample. --csv adds the compositions."""
    depths = units.several(units.depth, depth)
    fluid = load_fluid(source)
    with connect(server) as client:
        grade_at = partial(
            client.grade_column,
            fluid,
            reference_depth_m=reference_depth,
            reference_pressure_pa=pressure,
            reference_temperature_k=temperature,
            temperature_gradient_k_per_m=gradient or 0.0,
            method=method,
        )
        column = grade_at(depths)
        print_warnings(column.warnings)
        _report_gaps(column, system)
        outline = grade_at(_outline_depths(column)) if plot or zmfvd else column
    title = f"Fluid column of {source}"
    if as_json:
        _print_json(column)
    else:
        print_columns(title, grade_report.columns(column), system)
        print(grade_report.contact_line(column, system))
    if csv:
        write_csv(csv, grade_report.columns(column) + grade_report.compositions(column), system)
    if zmfvd:
        save_zmfvd(outline, zmfvd, units="field" if system is UnitSystem.FIELD else "metric")
    if plot:
        grade_report.draw(plot, title, outline, system)


def _report_gaps(column: ColumnResult, system: UnitSystem) -> None:
    gaps = []
    for status in np.unique(column.status[~column.ok]):
        first, *others = column.depth_m[column.status == status]
        where = grade_report.DEPTH.text(first, system)
        where += f" and {len(others)} more of the depths" if others else ""
        gaps.append(no_answer(where, status))
    if not column.ok.any():
        raise TielineError(" ".join(gaps))
    print_warnings(gaps)


def _outline_depths(column: ColumnResult) -> list[float]:
    """The answered depths and each side of a jump, so that lines between them don't smear it."""
    depths, contact = column.depth_m[column.ok].tolist(), column.gas_oil_contact_depth_m
    if contact is not None and column.gas_oil_contact_kind == ContactKind.CONTACT_KIND_SATURATED:
        depths += [contact - _BESIDE_CONTACT, contact + _BESIDE_CONTACT]
    return sorted(depths)


def _print_json(column: ColumnResult) -> None:
    print_json(
        column,
        status=[CellStatus.Name(status) for status in column.status],
        phase=[ColumnPhase.Name(phase) for phase in column.phase],
        saturation_kind=[SaturationKind.Name(kind) for kind in column.saturation_kind],
        gas_oil_contact_kind=ContactKind.Name(column.gas_oil_contact_kind),
    )
