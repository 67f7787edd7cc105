"""tieline characterize"""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from tieline import Fluid, load_fluid, save_fluid
from tieline.v1.characterize_pb2 import CharacterizeResponse
from tieline.v1.fluid_pb2 import Characterization, Eos
from tieline_cli import options
from tieline_cli.connect import connect
from tieline_cli.output import print_message, print_note, print_warnings
from tieline_cli.plots import figure
from tieline_cli.report import (
    PRESSURE,
    TEMPERATURE,
    Column,
    Quantity,
    Unit,
    UnitSystem,
    print_columns,
    write_csv,
)

_GRAMS_PER_MOLE = Unit("g/mol", "g/mol")
MOLAR_MASS = Quantity(Unit("kg/mol", "kg/mol"), _GRAMS_PER_MOLE, _GRAMS_PER_MOLE)
_COLUMNS = {
    "name": ("Component", None),
    "amount": ("Mole fraction", None),
    "molar_mass_kg_per_mol": ("Molar mass", MOLAR_MASS),
    "specific_gravity": ("Gravity", None),
    "boiling_point_k": ("Tb", TEMPERATURE),
    "critical_temperature_k": ("Tc", TEMPERATURE),
    "critical_pressure_pa": ("Pc", PRESSURE),
    "acentric_factor": ("Acentric factor", None),
    "volume_shift": ("Shift c/b", None),
}
_PLOTTED = (
    "amount",
    "specific_gravity",
    "boiling_point_k",
    "critical_temperature_k",
    "critical_pressure_pa",
    "acentric_factor",
)


def _choice(text: str, default: str, *names: str, **more: Any) -> Any:
    return typer.Option(
        *names,
        help=text,
        show_default=default,
        rich_help_panel="In place of the fluid's own",
        **more,
    )


def characterize(
    source: options.FluidSource,
    eos: Annotated[
        Literal["pr76", "pr78", "srk"] | None, _choice("The equation of state.", "pr78")
    ] = None,
    split: Annotated[
        Literal["quadrature", "cuts"] | None,
        _choice("How the plus fraction is split.", "quadrature"),
    ] = None,
    pseudocomponents: Annotated[
        int | None, _choice("How many parts it is split into.", "5, or cuts to C45", min=1, max=80)
    ] = None,
    shape: Annotated[
        float | None, _choice("The gamma distribution's α.", "fitted to the cuts, or 1")
    ] = None,
    origin: Annotated[
        float | None, _choice("Its lowest molar mass η, in g/mol.", "90 for C7+", min=68, max=2000)
    ] = None,
    gravity: Annotated[
        Literal["soreide", "watson", "jacoby"] | None,
        _choice("The gravities of the parts.", "soreide"),
    ] = None,
    critical: Annotated[
        Literal["kesler-lee", "riazi-daubert", "twu", "cavett"] | None,
        _choice("The critical properties of cuts and parts.", "kesler-lee"),
    ] = None,
    kij: Annotated[
        Literal["chueh-prausnitz", "katz-firoozabadi"] | None,
        _choice("The kij of methane with C7 and heavier.", "chueh-prausnitz"),
    ] = None,
    kij_exponent: Annotated[float | None, _choice("Chueh and Prausnitz's θ.", "1")] = None,
    lumps: Annotated[
        int | None, _choice("Leave this many components from C7 up.", "all", min=0, max=80)
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save the explicit fluid.")
    ] = None,
    csv: options.Csv = None,
    plot: options.Plot = None,
    units: options.Units = UnitSystem.METRIC,
    server: options.Server = None,
    as_json: options.Json = False,
) -> None:
    """Turn a laboratory composition into components with all their constants."""
    fluid = load_fluid(source)
    if eos:
        fluid.eos = Eos.Value(f"EOS_{eos.upper()}")
    _override(
        fluid.characterization,
        split_method=split,
        pseudocomponent_count=pseudocomponents,
        gamma_shape=shape,
        gamma_origin_kg_per_mol=origin and origin / 1e3,
        gravity_correlation=gravity,
        critical_correlation=critical,
        kij_correlation=kij,
        kij_exponent=kij_exponent,
        lump_count=lumps,
    )
    with connect(server) as client:
        response = client.characterize(fluid)
    print_warnings(response.warnings)
    title = f"{source}, for {Eos.Name(response.fluid.eos).removeprefix('EOS_')}"
    columns = _columns(response.fluid)
    if as_json:
        print_message(response)
    else:
        print_columns(title, [*columns.values(), *_kij_columns(response.fluid)], units)
        _print_distribution(response)
    if output:
        save_fluid(response.fluid, output)
    if csv:
        write_csv(csv, [*columns.values(), *_kij_columns(response.fluid, every=True)], units)
    if plot:
        _draw(plot, title, columns, units)


def _override(message: Characterization, **choices: str | float | None) -> None:
    for field, value in choices.items():
        if isinstance(value, str):
            setattr(message, field, f"{field}_{value}".upper().replace("-", "_"))
        elif value is not None:
            setattr(message, field, value)


def _columns(fluid: Fluid) -> dict[str, Column]:
    return {
        field: Column(name, [getattr(each, field) for each in fluid.components], quantity)
        for field, (name, quantity) in _COLUMNS.items()
    }


def _kij_columns(fluid: Fluid, every: bool = False) -> list[Column]:
    """Every column, or methane's alone, which matters most and fits on a screen."""
    n = len(fluid.components)
    return [
        Column(f"kij with {component.name}", fluid.kij[i * n : (i + 1) * n])
        for i, component in enumerate(fluid.components)
        if every or component.name.lower() in ("c1", "ch4", "methane")
    ]


def _print_distribution(response: CharacterizeResponse) -> None:
    if response.HasField("plus_distribution"):
        gamma = response.plus_distribution
        print_note(
            f"Gamma distribution{', fitted to the cuts' if gamma.fitted else ''}: "
            f"shape {gamma.shape:.3g}, origin {gamma.origin_kg_per_mol * 1e3:.4g} g/mol."
        )


def _draw(path: Path, title: str, columns: dict[str, Column], units: UnitSystem) -> None:
    masses = columns["molar_mass_kg_per_mol"]
    with figure(path, title, len(_PLOTTED)) as panels:
        for panel, field in zip(panels, _PLOTTED, strict=True):
            panel.plot(masses.shown(units), columns[field].shown(units), "o", markersize=4)
            panel.set(xlabel=masses.heading(units), ylabel=columns[field].heading(units))
        if any(columns["amount"].values):
            panels[0].set_yscale("log", nonpositive="mask")
