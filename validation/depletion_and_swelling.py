"""Depletion and swelling, for which we have no measurements: balances, and another program."""

import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tieline import Client, Fluid, load_fluid
from tieline.v1.experiment_pb2 import ExperimentStage, SimulateExperimentResponse
from validation.laboratory import NEQSIM_FIGURES, column
from validation.page import blocks, paragraph, table

NEQSIM = json.loads(NEQSIM_FIGURES.read_text())

# Our field: heading, and the shown units in one of ours.
_HEADINGS = {
    "relative_liquid_volume": ("Liquid dropout (%)", 100),
    "produced_fraction": ("Produced (mol %)", 100),
    "gas_z_factor": ("Gas Z", 1),
    "pressure_pa": ("Saturation pressure (bar)", 1e-5),
    "relative_volume": ("Swelling factor", 1),
}


def simulate(client: Client, experiment: str) -> tuple[Fluid, SimulateExperimentResponse]:
    """What NeqSim was given for "depletion" or "swelling"."""
    test = dict(NEQSIM[experiment]["inputs"])
    fluid = load_fluid(test.pop("fluid"))
    if gas := test.get("injection_gas"):
        test["injection_gas"] = [{"name": name, "amount": amount} for name, amount in gas.items()]
    return fluid, client.simulate_experiment(fluid, **{experiment: test})


def pairs(experiment: str, response: SimulateExperimentResponse) -> dict[str, tuple[Any, Any]]:
    """NeqSim's column and ours, by field."""
    stages = [stage for stage in response.stages if not stage.added]
    outputs = NEQSIM[experiment]["outputs"]
    return {f: (np.array(outputs[f]), column(stages, f)) for f in _HEADINGS if f in outputs}


def largest_difference(experiment: str, response: SimulateExperimentResponse) -> float:
    """Relative, in any column."""
    columns = pairs(experiment, response).values()
    return max(np.abs(ours / theirs - 1).max() for theirs, ours in columns)


def _moles_per_m3(stage: ExperimentStage, molar_mass: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """Of each component, in the oil and in the gas."""
    oil, gas = (
        density * np.array(x) / (x @ molar_mass) if x else np.zeros_like(molar_mass)
        for density, x in (
            (stage.oil_density_kg_per_m3, stage.oil_composition),
            (stage.gas_density_kg_per_m3, stage.gas_composition),
        )
    )
    return oil, gas


def _molar_masses(fluid: Fluid) -> NDArray[np.float64]:
    return np.array([component.molar_mass_kg_per_mol for component in fluid.components])


def depletion_imbalance(fluid: Fluid, response: SimulateExperimentResponse) -> float:
    """The most that any component's moles are out, per mole of an explicit fluid.

    From the reported columns alone: the cell's contents and the gas produced must make the feed.
    """
    molar_mass = _molar_masses(fluid)
    first = next(row for row, stage in enumerate(response.stages) if stage.added)
    saturated, *stages = response.stages[first:]
    feed = np.add(*_moles_per_m3(saturated, molar_mass))
    produced, before, worst = np.zeros_like(feed), 0.0, 0.0
    for stage in stages:
        oil, gas = _moles_per_m3(stage, molar_mass)
        produced += (stage.produced_fraction - before) * np.array(stage.gas_composition)
        before = stage.produced_fraction
        held = stage.relative_liquid_volume * oil + (1 - stage.relative_liquid_volume) * gas
        worst = max(worst, np.abs((held - feed) / feed.sum() + produced).max())
    return worst


def swelling_imbalance(fluid: Fluid, response: SimulateExperimentResponse, gas: Any) -> float:
    """The same for swelling: each swollen volume must hold the feed and the gas, given as mole
    fractions of the fluid's components."""
    molar_mass = _molar_masses(fluid)
    feed = np.add(*_moles_per_m3(response.stages[0], molar_mass))
    worst = 0.0
    for stage in response.stages:
        held = stage.relative_volume * np.add(*_moles_per_m3(stage, molar_mass))
        added = stage.injected_fraction / (1 - stage.injected_fraction) * np.array(gas)
        worst = max(worst, np.abs((held - feed) / feed.sum() - added).max())
    return worst


def _beside(heading: str, labels: Any, columns: dict[str, tuple[Any, Any]]) -> str:
    rows = [[f"{label:g}"] for label in labels]
    for field, (theirs, ours) in columns.items():
        scale = _HEADINGS[field][1]
        for row, their, our in zip(rows, scale * theirs, scale * ours, strict=True):
            row.append(f"{their:#.6g} / {our:#.6g}")
    return table([heading, *(_HEADINGS[field][0] for field in columns)], rows)


def _verdict(experiment: str, response: SimulateExperimentResponse, imbalance: float) -> str:
    # Rounding differs between processors, and the page should not.
    bound = 10 ** np.ceil(np.log10(max(imbalance, 1e-12)))
    return f"""The largest relative difference is {largest_difference(experiment, response):.1e}.
        Rebuilt from the reported densities, volumes and compositions, every component balances at
        every stage within {bound:.0e} mol per mole of feed."""


def section(client: Client) -> str:
    depletion, swelling = (NEQSIM[name]["inputs"] for name in ("depletion", "swelling"))
    condensate, depleted = simulate(client, "depletion")
    oil, swollen = simulate(client, "swelling")
    gas = [swelling["injection_gas"].get(name, 0.0) for name in swollen.component_names]
    recipe = ", ".join(f"{100 * x:g} % {name}" for name, x in swelling["injection_gas"].items())
    return blocks(
        "## Depletion and swelling",
        paragraph(
            f"""We have no measurements of these. The comparison is with the output of NeqSim
            {NEQSIM["version"]} on the same Peng-Robinson constants, which checks the procedure and
            says nothing of real fluids. Each cell is NeqSim / tieline.
            `python -m validation.neqsim_reference` records NeqSim's again, and needs Java."""
        ),
        "### Constant volume depletion",
        paragraph(
            f"""The bundled condensate `{depletion["fluid"]}` at {depletion["temperature_k"]} K. Its
            dew point is {NEQSIM["depletion"]["outputs"]["saturation_pressure_pa"] / 1e5:.4f} /
            {depleted.summary.saturation_pressure_pa / 1e5:.4f} bar.
            {_verdict("depletion", depleted, depletion_imbalance(condensate, depleted))}"""
        ),
        _beside(
            "Pressure (bar)", np.divide(depletion["pressure_pa"], 1e5), pairs("depletion", depleted)
        ),
        "### Swelling",
        paragraph(
            f"""The bundled oil `{swelling["fluid"]}` at {swelling["temperature_k"]} K, with a gas
            of {recipe}. {_verdict("swelling", swollen, swelling_imbalance(oil, swollen, gas))}"""
        ),
        _beside("Injected fraction", swelling["injected_fraction"], pairs("swelling", swollen)),
    )
