"""Wax in mixtures of known paraffins, and in eight North Sea oils."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tieline import Client, Component, Fluid
from tieline.v1.fluid_pb2 import BASIS_MASS
from tieline_cli.plots import figure
from validation.laboratory import load_report
from validation.page import PAGE, blocks, paragraph, table

Floats = NDArray[np.float64]

ATMOSPHERE = 101325.0
MIXTURES = ("bim0", "bim5", "bim13")
BINARIES = ("nC28", "nC36")
MODELS = ("Wilson", "UNIQUAC", "Ideal", "Multisolid")
NORTH_SEA = load_report("wax_north_sea_cloud_points")
_LIQUIDS = {"eos": "Equation of state", "ideal": "Ideal", "free_volume": "Free volume"}
_CELSIUS = 273.15
# Of methane to n-hexane, as the paper's kij need them.
_LIGHT_END_VOLUMES = (98.6, 145.5, 200.0, 262.7, 255.0, 306.0, 313.0, 368.0)  # cm³/mol


class MixtureErrors(NamedTuple):
    onset: float  # K
    curve: float  # mean absolute, in % of the feed's mass


def mixture(name: str) -> tuple[Fluid, dict[str, Any]]:
    report = load_report(f"wax_dauphin_{name}")
    pairs = zip(report["composition"]["names"], report["composition"]["amount"], strict=True)
    components = [Component(name=each, amount=amount) for each, amount in pairs]
    return Fluid(basis=BASIS_MASS, components=components), report


def mixture_errors(client: Client, name: str, model: str, liquid: str = "eos") -> MixtureErrors:
    fluid, report = mixture(name)
    curve = report["wax_curve"]
    temperatures = np.add(curve["temperature_C"], _CELSIUS)
    settings = {"liquid": liquid}
    result = client.wax_curve(fluid, temperatures, ATMOSPHERE, model=model, settings=settings)
    misses = 100 * result.wax_mass_fraction - curve["solid_mass_percent_of_feed"]
    measured = report["wax_appearance"]["temperature_C"] + _CELSIUS
    return MixtureErrors(_onsets(result).item() - measured, np.abs(misses).mean())


def binary_errors(client: Client, solute: str, liquid: str = "eos") -> Floats:
    """In the saturation temperature, in K, of each measured solution in heptane."""
    data = load_report(f"wax_binary_{solute}_in_nC7")["solubility"]
    fluid = Fluid(components=[Component(name="nC7"), Component(name=solute)])
    x = np.array(data["solute_mole_fraction"])
    feeds = np.column_stack([1 - x, x])
    result = client.wax_curve(fluid, None, ATMOSPHERE, feeds, settings={"liquid": liquid})
    return _onsets(result) - data["temperature_K"]


def north_sea_oil(oil: dict[str, Any]) -> Fluid:
    """As the laboratory reported it, with every choice left to the defaults."""
    cuts = zip(oil["cuts"], oil["cuts_mole_percent"], oil["cuts_molar_mass"], strict=True)
    components = _light_ends(oil) + [
        Component(name=name, amount=amount, molar_mass_kg_per_mol=mass / 1e3)
        for name, amount, mass in cuts
    ]
    components[-1].specific_gravity = oil["plus_specific_gravity"]
    return Fluid(components=components)


def published_oil_1() -> Fluid:
    """Lira-Galeana's own pseudocomponents, with his kij between every pair."""
    oil, rows = NORTH_SEA["oil"][0], NORTH_SEA["oil_1_characterization"]["rows"]
    components = _light_ends(oil, 100 / oil["mole_percent_sum_inferred"]) + [
        Component(
            name=f"P{index + 1}",
            amount=amount,
            molar_mass_kg_per_mol=mass / 1e3,
            critical_temperature_k=temperature,
            critical_pressure_pa=bar * 1e5,
            acentric_factor=omega,
        )
        for index, (amount, mass, temperature, bar, omega, _) in enumerate(rows)
    ]
    size = np.cbrt([*_LIGHT_END_VOLUMES, *(row[-1] for row in rows)])
    kij = 1 - 2 * np.sqrt(np.outer(size, size)) / np.add.outer(size, size)
    np.fill_diagonal(kij, 0)
    return Fluid(components=components, kij=kij.ravel())


def _light_ends(oil: dict[str, Any], scale: float = 1.0) -> list[Component]:
    pairs = zip(NORTH_SEA["light_ends"], oil["light_ends_mole_percent"], strict=True)
    return [Component(name=name, amount=scale * amount) for name, amount in pairs]


def cloud_point(client: Client, fluid: Fluid, model: str, measured: float | None = None) -> float:
    """The onset in K at 1 atm, after calibration if a measured one is given."""
    measurements = [] if measured is None else [{"temperature_k": measured}]
    result = client.wax_curve(fluid, None, ATMOSPHERE, model=model, measurements=measurements)
    return _onsets(result).item()


def _onsets(result: Any) -> Floats:
    return result.appearance_temperature_k.filled(np.nan)


def _known_paraffins(client: Client) -> list[str]:
    cases = [(model, "eos") for model in MODELS] + [("Wilson", "ideal"), ("Wilson", "free_volume")]
    rows = []
    for model, liquid in cases:
        errors = [mixture_errors(client, name, model, liquid) for name in MIXTURES]
        rows.append([model, _LIQUIDS[liquid], *(f"{e.onset:+.2f} / {e.curve:.2f}" for e in errors)])
    binaries = []
    for liquid, label in _LIQUIDS.items():
        misses = [binary_errors(client, solute, liquid) for solute in BINARIES]
        binaries.append([label, *(f"{e.mean():+.2f} / {max(e, key=abs):+.2f}" for e in misses)])
    return [
        "### Known paraffins, nothing fitted",
        paragraph(
            """Three mixtures of nC18 to nC36 in decane (Dauphin et al., 1999). Each cell is the
            error in the onset in K, then the mean absolute error of the curve in % of the mass.
            The curves were read from figures, to about 0.7 %."""
        ),
        table(["Solid", "Liquid", *(name.title() for name in MIXTURES)], rows),
        _plot_mixtures(client),
        paragraph(
            """Saturation temperatures in heptane (Provost et al., 1998, or Madsen and Boistelle,
            1979). Each cell is the mean error, then the largest, in K."""
        ),
        table(["Liquid", *BINARIES], binaries),
    ]


def _plot_mixtures(client: Client) -> str:
    title, path = "Wax in Dauphin's mixtures", PAGE.parent / "validation" / "wax.png"
    celsius = np.linspace(-12, 45, 115)
    with figure(path, title, len(MIXTURES)) as axes:
        for panel, name in zip(axes, MIXTURES, strict=True):
            fluid, report = mixture(name)
            for model in MODELS:
                result = client.wax_curve(fluid, celsius + _CELSIUS, ATMOSPHERE, model=model)
                panel.plot(celsius, 100 * result.wax_mass_fraction, label=model)
            curve, onset = report["wax_curve"], report["wax_appearance"]["temperature_C"]
            measured = [*curve["temperature_C"], onset], [*curve["solid_mass_percent_of_feed"], 0]
            panel.plot(*measured, "ko", markersize=4, label="Measured")
            panel.set(title=name.title(), xlabel="Temperature (°C)", ylabel="Wax (% by mass)")
    return f"![{title}](validation/{path.name})"


def _north_sea(client: Client) -> list[str]:
    oils = NORTH_SEA["oil"]
    fluids = [north_sea_oil(oil) for oil in oils]
    measured = np.array([oil["cloud_point_measured"] for oil in oils])

    def row(label: str, values: Any) -> list[str]:
        errors = np.subtract(values, measured)
        summary = f"{np.abs(errors).mean():.1f}", f"{np.abs(errors).max():.1f}"
        return [label, *(f"{value:.2f}" for value in values), *summary]

    rows = [["Measured", *row("", measured)[1:-2], "", ""]]
    rows += [row(model, [cloud_point(client, each, model) for each in fluids]) for model in MODELS]
    rows += [
        row("Multisolid, as published", [oil["cloud_point_published_model"] for oil in oils]),
        row("Always 308 K", np.full(len(oils), 308.0)),
    ]
    for model in MODELS:
        pairs = zip(fluids, measured, strict=True)
        onsets = [cloud_point(client, fluid, model, target) for fluid, target in pairs]
        rows.append(row(f"{model}, calibrated", onsets))
    published = cloud_point(client, published_oil_1(), "multisolid")
    return [
        "### Eight North Sea oils",
        paragraph(
            """Cloud points in K of stock-tank oils whose paraffins were not measured (Pedersen et
            al., 1991, as tabulated by Lira-Galeana et al., 1996). Each is its reported composition
            with every default. No prediction here beats a constant. A calibrated row is fitted to
            the measurement above it, so it shows only that the fit gets there."""
        ),
        table(["Oil", *(str(oil["number"]) for oil in oils), "Mean error", "Worst"], rows),
        paragraph(
            f"""The published multisolid figures rest on a characterization made for each oil, of
            which only oil 1's was printed. On that one tieline finds **{published:.1f} K**, against
            the paper's {oils[0]["cloud_point_published_model"]} K."""
        ),
        _oil_1_curve(client, fluids[0], measured[0]),
    ]


def _oil_1_curve(client: Client, fluid: Fluid, onset: float) -> str:
    curve = load_report("wax_north_sea_oil1")["wax_curve"]
    temperatures, percent = curve["temperature_K"], np.array(curve["solid_mass_percent_of_feed"])
    cloud = [{"temperature_k": onset}]
    amounts = [
        {"temperature_k": temperature, "wax_mass_fraction": amount / 100}
        for temperature, amount in zip(temperatures, percent, strict=True)
    ]

    def error(model: str, measurements: list[Any]) -> str:
        result = client.wax_curve(
            fluid, temperatures, ATMOSPHERE, model=model, measurements=measurements
        )
        return f"{np.abs(100 * result.wax_mass_fraction - percent).mean():.1f}"

    return "\n\n".join(
        [
            paragraph(
                f"""Oil 1's wax curve has {len(percent)} points, of {percent.min()} to
                {percent.max()} % by mass. The mean absolute errors, in % of the mass:"""
            ),
            table(
                ["Solid", "Predicted", "Calibrated to the cloud point", "And to the curve"],
                [[m, *(error(m, each) for each in ([], cloud, cloud + amounts))] for m in MODELS],
            ),
        ]
    )


def section(client: Client) -> str:
    introduction = paragraph("Errors in this section are calculated − measured. See [Wax](wax.md).")
    return blocks("## Wax", introduction, *_known_paraffins(client), *_north_sea(client))
