"""Cold two-phase flashes on one thread, beside thermopack."""

from benchmarks import peers
from benchmarks.measure import best_seconds, microseconds, print_table, workload
from tests.cases import TWO_PHASE_FLUIDS
from tests.servers import running_server
from tieline import Client
from tieline_engine.equilibrium.flash import flash

CELLS = 30_000
PEER_CELLS = 300  # each state once: it flashes one cell per call, so repeating changes nothing


def _row(name: str, client: Client) -> list[object]:
    load, states = workload(name, CELLS), workload(name, PEER_CELLS)
    model = peers.thermopack(load.fluid)

    def peer() -> list[bool]:
        results = map(model.two_phase_tpflash, *states.cells)
        return [result.phase == model.TWOPH for result in results]

    agreeing = sum((flash(load.fluid, *states.cells).phase_count == 2) == peer())
    engine, remote, theirs = best_seconds(
        lambda: flash(load.fluid, *load.cells),
        lambda: client.flash(load.message, *load.cells),
        peer,
    )
    engine, remote, theirs = engine / CELLS, remote / CELLS, theirs / PEER_CELLS
    times = map(microseconds, (theirs, engine, remote))
    ratios = (f"{theirs / seconds:.0f}" for seconds in (engine, remote))
    return [name, len(load.fluid.names), *times, *ratios, f"{agreeing}/{PEER_CELLS}"]


def main() -> None:
    headings = ["Fluid", "Components", "thermopack, µs", "Engine, µs", "gRPC, µs"]
    headings += ["Engine ratio", "gRPC ratio", "Same phase count"]
    with running_server("--threads", "1") as server, Client(server.address) as client:
        print_table(
            "Cold flash, per cell. thermopack's time includes its Python call.",
            headings,
            (_row(name, client) for name in TWO_PHASE_FLUIDS),
        )
