"""Columns graded from one sample, beside the samples from other depths."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

from tieline import Client, ColumnResult, Fluid
from tieline_cli.plots import figure
from validation.page import PAGE, blocks, paragraph, table
from validation.reservoirs import (
    EAST_PAINTER,
    NORTH_SEA,
    east_painter,
    north_sea,
    north_sea_reference,
)

DEW_POINT = EAST_PAINTER["dew_point_MPa"] * 1e6  # Pa
_KIJ_RANGE = (-0.15, 0.0)
_HIGHER_PRESSURE = 40e6  # Pa
_USUAL_CO2_KIJ = 0.1
# Headings and decimals.
_NORTH_SEA_COLUMNS = {
    "pressure_bar": ("Pressure (bar)", 0),
    "saturation_pressure_bar": ("Saturation pressure (bar)", 0),
    "c1_mole_percent": ("Methane (mol %)", 1),
    "c7plus_mole_percent": ("C7+ (mol %)", 1),
    "single_stage_gor_m3_m3": ("GOR (Sm³/Sm³)", 0),
}


def grade_east_painter(
    client: Client, fluid: Fluid, pressure: float = DEW_POINT, method: str = "discrete"
) -> ColumnResult:
    """At the three sampled heights above the reference."""
    return client.grade_column(
        fluid,
        np.negative(EAST_PAINTER["measured"]["height_above_reference_m"][1:]),
        reference_depth_m=0,
        reference_pressure_pa=pressure,
        reference_temperature_k=EAST_PAINTER["temperature_K"],
        method=method,
    )


def fit_methane_kij(client: Client) -> float:
    """To the C7+ of the highest sample alone."""
    measured = EAST_PAINTER["measured"]["c7plus_mole_fraction"][-1]

    def excess(kij: float) -> float:
        return grade_east_painter(client, east_painter(kij)).plus_mole_fraction[-1] - measured

    return brentq(excess, *_KIJ_RANGE, xtol=1e-6)


def methane(column: ColumnResult) -> NDArray[np.float64]:
    return column.composition[:, column.component_names.index("C1")]


def east_painter_errors(plus: ArrayLike, light: ArrayLike) -> NDArray[np.float64]:
    """In %, of C7+ and of methane, at each height."""
    measured = [EAST_PAINTER["measured"][f"{name}_mole_fraction"][1:] for name in ("c7plus", "c1")]
    return 100 * np.abs(np.array([plus, light]) / measured - 1)


def grade_north_sea(
    client: Client, depths: ArrayLike, thermal: bool, heavy_co2_kij: float = 0.0
) -> ColumnResult:
    gradient = NORTH_SEA["temperature_gradient_K_m"] * thermal
    return client.grade_column(
        north_sea(heavy_co2_kij),
        depths,
        temperature_gradient_k_per_m=gradient,
        **north_sea_reference(),
    )


def section(client: Client) -> str:
    return blocks("## Compositional grading", *_east_painter(client), *_north_sea(client))


def _east_painter(client: Client) -> list[str]:
    def saturation(fluid: Fluid) -> float:
        return client.saturation_pressure(fluid, EAST_PAINTER["temperature_K"]).pressure_pa.item()

    def row(name: str, pressure: str, plus: ArrayLike, light: ArrayLike) -> list[str]:
        amounts = (", ".join(f"{x:.2f}" for x in np.multiply(100, each)) for each in (plus, light))
        errors = (f"{error:.1f}" for error in east_painter_errors(plus, light).mean(1))
        return [name, pressure, *amounts, *errors]

    def published(source: str) -> list[list[float]]:
        return [EAST_PAINTER[source][f"{name}_mole_fraction"][1:] for name in ("c7plus", "c1")]

    kij, untuned = fit_methane_kij(client), east_painter()
    fitted = east_painter(kij)
    cases = {
        "Untuned, at its own saturation": (untuned, saturation(untuned), "discrete"),
        "Untuned, undersaturated": (untuned, _HIGHER_PRESSURE, "discrete"),
        "One kij fitted": (fitted, DEW_POINT, "discrete"),
        "The same, by moments": (fitted, DEW_POINT, "moments"),
    }
    columns = [grade_east_painter(client, *case) for case in cases.values()]
    rows = [
        [*row("Measured", "", *published("measured"))[:-2], "", ""],
        *(
            row(name, f"{pressure / 1e6:.1f}", column.plus_mole_fraction, methane(column))
            for (name, (_, pressure, _)), column in zip(cases.items(), columns, strict=True)
        ),
        row("Lira-Galeana (1996), fitted", "", *published("thesis")),
    ]
    discrete, moments = columns[-2:]
    unfitted = east_painter_errors(discrete.plus_mole_fraction, methane(discrete))[0, :-1].mean()
    apart = 100 * np.abs(discrete.plus_mole_fraction - moments.plus_mole_fraction).max()
    headings = ["Case", "Reference pressure (MPa)", "C7+ (mol %)", "Methane (mol %)"]
    return [
        "### East Painter",
        paragraph(
            f"""A near-critical gas condensate, sampled by {EAST_PAINTER["source"]} at 77, 154 and
            230 m above the reference. **The reference pressure is not reported, so it is
            assumed**, and the gradient depends strongly on it. Errors are means over the three
            heights."""
        ),
        table([*headings, "C7+ error (%)", "Methane error (%)"], rows),
        paragraph(
            f"""The fitted kij, between methane and C7+, is {kij:.4f}, with all others zero. It is
            fitted to the C7+ at 230 m, and at the other two heights the C7+ error is
            {unfitted:.1f} %. It does not make a good model of the fluid: the sample then has a
            bubble point of {saturation(fitted) / 1e6:.1f} MPa, where a dew point of
            {DEW_POINT / 1e6:.1f} MPa was measured. The two methods differ by at most {apart:.3f}
            mol % of C7+."""
        ),
    ]


def _north_sea(client: Client) -> list[str]:
    measured, published = NORTH_SEA["measured"], NORTH_SEA["published"]
    depths = measured["relative_depth_m"]
    contacts = [
        [
            name,
            *(
                f"{grade_north_sea(client, depths, is_thermal, kij).gas_oil_contact_depth_m:.0f}"
                for kij in (0, _USUAL_CO2_KIJ)
            ),
            f"{published[f'{name.lower()}_gas_oil_contact_m']:.0f}",
        ]
        for name, is_thermal in (("Isothermal", False), ("Thermal", True))
    ]
    calculated = [_readings(grade_north_sea(client, depths, each)) for each in (False, True)]
    rows = [
        [f"{depth:.0f}"]
        + [
            " / ".join(f"{each[key][row]:.{decimals}f}" for each in (measured, *calculated))
            for key, (_, decimals) in _NORTH_SEA_COLUMNS.items()
        ]
        for row, depth in enumerate(depths)
    ]
    return [
        "### North Sea reservoir 1",
        paragraph(
            f"""An oil under a gas cap, from {NORTH_SEA["source"]}, with the authors' equation of
            state, graded from the sample at {NORTH_SEA["reference_depth_m"]:.0f} m. Nothing is
            fitted here, but the authors tuned that equation to the sample, and the default
            reference enthalpies are from the same paper. The contact was observed at
            **{NORTH_SEA["gas_oil_contact_depth_m"]:.0f} m**. Their kij of CO2 with C7+ could not
            be read, and is taken as 0."""
        ),
        table(
            ["Contact (m)", "tieline", f"With that kij at {_USUAL_CO2_KIJ}", "Authors"], contacts
        ),
        paragraph(
            f"""The thermal case has {NORTH_SEA["temperature_gradient_K_m"]} K/m. It moves the
            contact toward the observed one, and why it stops short of the authors' result is not
            known. Below, each cell is measured / isothermal / thermal."""
        ),
        table(["Depth (m)", *(heading for heading, _ in _NORTH_SEA_COLUMNS.values())], rows),
        _plot_north_sea(client),
    ]


def _readings(column: ColumnResult) -> dict[str, NDArray[np.float64]]:
    """Under the names, and in the units, of the measurements."""
    return {
        "pressure_bar": column.pressure_pa / 1e5,
        "saturation_pressure_bar": column.saturation_pressure_pa / 1e5,
        "c1_mole_percent": 100 * methane(column),
        "c7plus_mole_percent": 100 * column.plus_mole_fraction,
        "single_stage_gor_m3_m3": column.gas_oil_ratio,
    }


def _plot_north_sea(client: Client) -> str:
    measured, title = NORTH_SEA["measured"], "North Sea reservoir 1"
    depths = np.linspace(0, max(measured["relative_depth_m"]), 400)
    isothermal, thermal = (
        _readings(grade_north_sea(client, depths, each)) for each in (False, True)
    )
    path = PAGE.parent / "validation" / "north_sea.png"
    keys = ("saturation_pressure_bar", "c1_mole_percent", "c7plus_mole_percent")
    with figure(path, title, len(keys)) as axes:
        for panel, key in zip(axes, keys, strict=True):
            panel.plot(isothermal[key], depths, label="Isothermal")
            panel.plot(thermal[key], depths, label="Thermal")
            panel.plot(measured[key], measured["relative_depth_m"], "ko", label="Measured")
            panel.set(xlabel=_NORTH_SEA_COLUMNS[key][0], ylabel="Depth (m)")
            panel.invert_yaxis()
    return f"![{title}](validation/{path.name})"
