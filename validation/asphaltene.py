"""The three asphaltene models, fitted to Jamshidnezhad's two oils."""

from typing import Any, NamedTuple

import numpy as np

from tieline import Client, Component
from tieline.v1.asphaltene_pb2 import AsphalteneOnsetResponse
from tieline_cli.plots import figure
from validation.asphaltene_oils import Sample, matched, reported, residuals
from validation.page import PAGE, blocks, paragraph, table

MODELS = {
    "pure_solid": "Pure solid",
    "flory_huggins": "Flory-Huggins",
    "jamshidnezhad": "Jamshidnezhad",
}
_METHANE_FRACTIONS = (0.0, 0.1, 0.2, 0.3)
_PRESSURES = np.linspace(1e5, 7e7, 700)


class Errors(NamedTuple):
    """Mean absolute errors in wt%."""

    fitted: float
    left_out: float  # of each point, from a fit to the others
    from_one: float  # of the others, from the largest amount alone


def calculate(client: Client, sample: Sample, **fields: Any) -> AsphalteneOnsetResponse:
    fields = {"measurements": sample.measurements} | fields
    return client.asphaltene_onset(sample.fluid, sample.temperature, **fields)


def errors(client: Client, sample: Sample, model: str) -> Errors:
    points = sample.measurements

    def misses(fitted: list[dict[str, float]]) -> list[float]:
        calibration = calculate(client, sample, model=model, measurements=fitted).calibration
        return list(residuals(calculate(client, sample, calibration=calibration), points))

    left_out = [misses(points[:row] + points[row + 1 :])[row] for row in range(len(points))]
    peak = int(np.argmax([point["precipitated_mass_fraction"] for point in points]))
    from_one = np.delete(misses([points[peak]]), peak)
    return Errors(*(100 * np.abs(each).mean() for each in (misses(points), left_out, from_one)))


def _megapascals(pressure: float) -> str:
    return f"{pressure / 1e6:.1f}" if pressure else "none"


def _fits(client: Client, samples: dict[str, Sample]) -> str:
    rows = []
    for name, sample in samples.items():
        for model, label in MODELS.items():
            found = calculate(client, sample, model=model)
            onsets = found.lower_onset_pressure_pa, found.upper_onset_pressure_pa
            misses = (f"{error:.3f}" for error in errors(client, sample, model))
            rows.append([f"{name}, {label}", *misses, *map(_megapascals, onsets)])
    headings = ["Oil and model", "Fitted", "Each left out", "From one point"]
    return table([*headings, "Lower onset (MPa)", "Upper onset (MPa)"], rows)


def _injections(client: Client, samples: dict[str, Sample]) -> str:
    gas = {"injection_gas": [Component(name="C1", amount=1)], "pressure_pa": _PRESSURES}
    rows = []
    for name, sample in samples.items():
        found = calculate(client, sample, injected_fraction=_METHANE_FRACTIONS, **gas)
        cells = (
            f"{_megapascals(each.upper_onset_pressure_pa)} / "
            f"{100 * max(each.precipitated_mass_fraction):.3f}"
            for each in found.injections
        )
        rows.append([name, *cells])
    return table(["Methane (mol%)", *(f"{100 * each:g}" for each in _METHANE_FRACTIONS)], rows)


def _plot(client: Client, samples: dict[str, Sample]) -> str:
    path, title = PAGE.parent / "validation" / "asphaltene.png", "Asphaltene precipitation"
    with figure(path, title, len(samples)) as axes:
        for panel, (name, sample) in zip(axes, samples.items(), strict=True):
            for model, label in MODELS.items():
                found = calculate(client, sample, model=model, pressure_pa=_PRESSURES)
                amounts = np.array(found.precipitated_mass_fraction)
                panel.plot(_PRESSURES / 1e6, 100 * amounts, label=label)
            pressure, amount = np.transpose([list(each.values()) for each in sample.measurements])
            panel.plot(pressure / 1e6, 100 * amount, "ko", label="Measured")
            panel.set(
                title=name, xlabel="Pressure (MPa)", ylabel="Precipitate (wt%)", ylim=(0, 0.6)
            )
    return f"![{title}](validation/{path.name})"


def section(client: Client) -> str:
    samples = {f"Oil {oil}": matched(client, oil) for oil in (1, 2)}
    printed = [errors(client, reported(oil), "pure_solid") for oil in (1, 2)]
    return blocks(
        "## Asphaltene precipitation",
        paragraph(
            """Jamshidnezhad (2008) gives five amounts for each of two oils at 399.81 K, from 0.18
            to 0.46 wt%. They are taken to be of the live oil, which the paper doesn't say. Oil 2 is
            tuned to its bubble point. Oil 1's printed composition holds more gas than its PVT
            tables allow, so it is first flashed at its bubble point, and the liquid is kept."""
        ),
        paragraph(
            """The table has mean absolute errors in wt%. The pure solid fits four settings to five
            points and the others three, which flatters them all. So each point is also calculated
            from a fit to the other four. The last errors are those of the other four points from
            the largest amount alone. They rest on typical settings that were chosen with these
            oils in view, so expect more on another. No onset was measured: all are
            extrapolations."""
        ),
        _fits(client, samples),
        _plot(client, samples),
        paragraph(
            f"""On the printed compositions, untuned, the pure solid fits within
            {printed[0].fitted:.3f} and {printed[1].fitted:.3f} wt%, and within
            {printed[0].left_out:.3f} and {printed[1].left_out:.3f} with each point left out."""
        ),
        paragraph(
            """Injected methane raises the pure solid's upper onset in MPa, and its largest amount
            in wt% of the original oil. There are no measurements to compare these with."""
        ),
        _injections(client, samples),
    )
