"""Flash random fluids in every way, and count the answers that are missing or wrong.

    python -m validation.sweep [FLASHES] [FIRST_SEED]

Each seed makes a fluid of 2 to 50 components, with states from 150 to 700 K and 1 kPa to 200 MPa,
a third of them crowded against a boundary or a critical point. The checks use tests/reference.py,
which shares no code with the engine.
"""

import itertools
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tests.flash.checks import least_distance
from tests.random_fluids import crowd_at_boundaries, random_fluid, random_states
from tests.reference import ReferenceEos
from tieline import Client, FlashResult, SolverPath

STATES = 2000  # of each fluid, before those at boundaries
SAMPLED = 8  # of each fluid, for the independent stability test

Mask = NDArray[np.bool_]


def _flashes(client: Client, rng: Any, fluid: Any, states: Any) -> dict[str, FlashResult]:
    move = 10 ** rng.uniform(-4, -1.5)
    before = (values * np.exp(rng.normal(0, move, values.shape)) for values in states)
    records = client.flash(fluid, *before, outputs="warm_start").warm_start
    ways: dict[str, dict[str, Any]] = {
        "three slots": {"max_phases": 3},
        "cold": {},
        "warm": {"warm_start": records},
        "bypass": {"warm_start": records, "stability_bypass": True},
    }
    return {way: client.flash(fluid, *states, outputs="path", **ways[way]) for way in ways}


def _broken_and_energy(fluid: Any, states: Any, result: FlashResult) -> tuple[Mask, Any]:
    """Which answers break the material balance or equal fugacities, and their G/RT."""
    temperature, pressure, z = states
    fraction = result.phase_fraction
    x = np.where(result.ok[:, None, None], result.phase_composition, z[:, None])
    balanced = np.isclose(np.einsum("cs,csi->ci", fraction, x), z, 1e-12, 1e-150).all(1)
    ln_f = ReferenceEos.of(fluid).ln_fugacity(temperature[:, None], pressure[:, None], x)
    present = np.ma.masked_array(ln_f, (fraction == 0)[..., None] | (x < 1e-280))
    # The margin is the reference's own rounding, in logarithms as large as several hundred.
    equal = np.ma.filled((present.max(1) - present.min(1)).max(1) < 1e-10 + 5e-12, False)
    return result.ok & ~(balanced & equal), np.einsum("cs,csi,csi->c", fraction, x, ln_f)


def outcomes(client: Client, seed: int) -> Iterator[tuple[str, str, Mask]]:
    """For one fluid: a way to flash, what may have happened, and the states where it did."""
    rng = np.random.default_rng(seed)
    fluid = random_fluid(rng, int(np.exp(rng.uniform(np.log(2), np.log(51)))))
    bulk = random_states(rng, fluid, STATES)
    edges = crowd_at_boundaries(rng, client, fluid, *bulk)
    states = [np.concatenate(pair) for pair in zip(bulk, edges, strict=True)]
    results = _flashes(client, rng, fluid, states)
    thorough = results["three slots"]
    least_energy = _broken_and_energy(fluid, states, thorough)[1]
    fits_two = thorough.ok & (thorough.phase_count < 3)
    for way, result in results.items():
        broken, energy = _broken_and_energy(fluid, states, result)
        yield way, "flashes", np.ones_like(broken)
        yield way, "not converged", ~result.ok
        yield way, "not an equilibrium", broken
        yield way, "phase missed", result.ok & fits_two & (energy > least_energy + 1e-11)

    whole = thorough.ok & (thorough.path != SolverPath.SOLVER_PATH_PHASE_LEFT_OUT)
    cells = rng.choice(np.flatnonzero(whole), SAMPLED, replace=False)
    temperature, pressure, z = (values[cells] for values in states)
    sample = client.flash(fluid, temperature, pressure, z, max_phases=3)
    yield "sample", "flashes", sample.ok
    yield (
        "sample",
        "phase missed",
        least_distance(fluid, temperature, pressure, sample, rng) < -1e-8,
    )


def main(flashes: int = 10_000_000, first_seed: int = 0) -> None:
    tally: Counter[tuple[str, str]] = Counter()
    with Client() as client:
        for seed in itertools.count(first_seed):
            for way, what, where in outcomes(client, seed):
                tally[way, what] += int(where.sum())
                if what != "flashes" and where.any():
                    print(f"seed {seed}, {way}: {what} in {np.flatnonzero(where)[:5]}", flush=True)
            if sum(count for (_, what), count in tally.items() if what == "flashes") >= flashes:
                break
    print(f"\n{seed + 1 - first_seed} fluids")
    for (way, what), count in tally.items():
        print(f"{way}, {what}: {count:,}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
