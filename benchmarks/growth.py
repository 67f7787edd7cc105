"""How the engine's time for a cold flash grows with cells and with components, on one thread."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.flash import HEADINGS, beside_thermopack
from benchmarks.measure import (
    CELLS,
    PEER_CELLS,
    Workload,
    best_seconds,
    microseconds,
    print_table,
    workload,
)
from tieline import Component, Fluid, load_fluid
from tieline.v1.fluid_pb2 import SPLIT_METHOD_CUTS, Characterization
from tieline_engine.equilibrium.flash import flash
from tieline_engine.fluids.characterize import characterize
from tieline_server.fluids import describe

BATCHES = (1, 16, 100, 1_000, 10_000, 100_000, 1_000_000)
COMPONENT_COUNTS = (3, 6, 10, 20, 30, 50, 80)
TEMPERATURES = (320.0, 450.0)  # K
PRESSURES = (10e5, 300e5)  # Pa
_SMALLEST_SAMPLE = 6_000  # cells, so that batches of any size cover every state alike


def _flash_each(load: Workload, batches: list[slice]) -> None:
    temperature, pressure, composition = load.cells
    for rows in batches:
        flash(load.fluid, temperature[rows], pressure[rows], composition[rows])


def _cell_rows() -> Iterator[list[str]]:
    loads = [workload("my10_co2", max(cells, _SMALLEST_SAMPLE)) for cells in BATCHES]
    calls = [
        [slice(first, first + cells) for first in range(0, len(load.pressure), cells)]
        for load, cells in zip(loads, BATCHES, strict=True)
    ]
    tasks = (partial(_flash_each, *each) for each in zip(loads, calls, strict=True))
    for cells, batches, total in zip(BATCHES, calls, best_seconds(*tasks, repeats=5), strict=True):
        seconds = total / len(batches)
        yield [f"{cells:,}", f"{1e3 * seconds:,.3f}", microseconds(seconds / cells)]


def _oil(components: int) -> Fluid:
    """Good Oil as methane, propane for its other light ends, and lumps of the same C7+ cuts."""
    *light, plus = load_fluid("good_oil").components
    methane = next(each for each in light if each.name == "C1")
    propane = Component(name="C3", amount=sum(each.amount for each in light) - methane.amount)
    return Fluid(
        components=[methane, propane, plus],
        characterization=Characterization(
            split_method=SPLIT_METHOD_CUTS,
            pseudocomponent_count=max(COMPONENT_COUNTS) - 2,
            lump_count=components - 2,
        ),
    )


def _oil_workload(components: int, cells: int) -> Workload:
    """The same states for any count of components, repeated to so many cells."""
    message, rng = _oil(components), np.random.default_rng(0)
    fluid = characterize(describe(message))
    temperature, pressure = (
        np.resize(rng.uniform(*limits, PEER_CELLS), cells) for limits in (TEMPERATURES, PRESSURES)
    )
    return Workload(message, fluid, temperature, pressure, np.tile(fluid.composition, (cells, 1)))


def _component_row(components: int) -> list[object]:
    load, states = (_oil_workload(components, cells) for cells in (CELLS, PEER_CELLS))
    split = np.mean(flash(states.fluid, *states.cells).phase_count == 2)
    return [*beside_thermopack(load, states), f"{split:.0%}"]


def main() -> None:
    print_table(
        "Cold flash of my10_co2 by the engine, against the size of the batch.",
        ["Cells", "Per call, ms", "Per cell, µs"],
        _cell_rows(),
    )
    print_table(
        "Cold flash of one oil at the same states, per cell, against the number of components.",
        [*HEADINGS, "Two-phase cells"],
        map(_component_row, COMPONENT_COUNTS),
    )
