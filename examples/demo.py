"""Start a server, and flash 100,000 cells of the SPE5 oil under gas injection through it."""

import subprocess
import sys
import time

import numpy as np

import tieline
from serving import TIELINE, local_server

CELLS = 100_000
INJECTION_GAS = np.array([0.77, 0.20, 0.03, 0, 0, 0])


def main() -> None:
    fluid = tieline.load_fluid("spe5")
    oil = np.array([component.amount for component in fluid.components])
    rng = np.random.default_rng(0)
    gas_share = rng.uniform(0, 0.9, (CELLS, 1))
    composition = (1 - gas_share) * oil + gas_share * INJECTION_GAS
    pressure = rng.uniform(50e5, 300e5, CELLS)

    with local_server() as address, tieline.Client(address) as client:
        print(flush=True)
        state = ["--temperature", "71C", "--pressure", "120bar"]
        subprocess.run([*TIELINE, "flash", "spe5", *state, "--server", address], check=True)
        started = time.perf_counter()
        result = client.flash(fluid, 344.26, pressure, composition)
        seconds = time.perf_counter() - started

    if not result.ok.all():
        sys.exit(f"{np.sum(~result.ok)} cells were not answered.")
    split = np.mean(result.phase_count == 2)
    print(f"\nOil and injection gas at 50 to 300 bar: {split:.0%} of the cells have two phases")
    print(
        f"{CELLS:,} cells through gRPC in {seconds:.3f} s: {CELLS / seconds:,.0f} flashes a second"
    )


if __name__ == "__main__":
    main()
