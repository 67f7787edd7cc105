"""Cold flashes with three slots on one thread, beside open-darts-flash."""

from benchmarks import peers
from benchmarks.comparison import comparison_headings, comparison_row
from benchmarks.measure import print_table


def main() -> None:
    print_table(
        "Cold flash with three slots, per cell. The peer's time includes its Python call.",
        comparison_headings("open-darts-flash"),
        [comparison_row("nwe_co2", peers.darts_three_phase, max_phases=3)],
    )
