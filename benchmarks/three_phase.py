"""Cold flashes with three slots on one thread, beside open-darts-flash."""

from functools import partial

import numpy as np

from benchmarks import peers
from benchmarks.measure import best_seconds, microseconds, print_table, workload
from tieline_engine.equilibrium.flash import flash

CELLS = 30_000
PEER_CELLS = 300


def _row(name: str) -> list[object]:
    load, states = workload(name, CELLS), workload(name, PEER_CELLS)
    ours = flash(load.fluid, *states.cells, max_phases=3).phase_count
    with peers.silenced():
        count_phases = peers.darts_three_phase(load.fluid)
        calls = [partial(count_phases, *state) for state in zip(*states.cells, strict=True)]
        agreeing = ours == [call() for call in calls]
        engine, *theirs = best_seconds(
            lambda: flash(load.fluid, *load.cells, max_phases=3), *calls, repeats=5
        )
    # A few states on which the peer struggles dominate its mean, so give its median too.
    typical = [float(average(theirs)) for average in (np.mean, np.median)]
    ratios = (f"{seconds * CELLS / engine:.0f}" for seconds in typical)
    times = map(microseconds, (*typical, engine / CELLS))
    return [name, *times, *ratios, f"{agreeing.sum()}/{PEER_CELLS}"]


def main() -> None:
    headings = ["Fluid", "open-darts-flash mean, µs", "Its median, µs", "Engine mean, µs"]
    print_table(
        "Cold flash with three slots, per cell. The peer's time includes its Python call.",
        [*headings, "Ratio to mean", "Ratio to median", "Same phase count"],
        [_row("nwe_co2")],
    )
