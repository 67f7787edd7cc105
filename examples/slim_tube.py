"""A slim tube: rich gas displaces the SPE5 oil from a sand-packed tube, at several pressures.

The simulator is fully implicit. A cell's unknowns are its pressure above the outlet's, in Pa, and
the amount of each component, in mol per m³ of pores. Its equations are that the fluid fills the
pores, and a balance for each component. Each Newton iteration flashes all the cells in one call.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import tieline
from numerics import Dual, Floats, solve_block_tridiagonal
from serving import connect

FLUID = tieline.load_fluid("spe5")
OIL = np.array([component.amount for component in FLUID.components])
GAS = np.array([0.77, 0.20, 0.03, 0, 0, 0])
# Molar masses of C6 and heavier, which the gas lacks, so whatever comes out of them was oil.
OIL_ONLY_MASS = (GAS == 0) * [component.molar_mass_kg_per_mol for component in FLUID.components]
TEMPERATURE_K = 344.26
PRESSURES_BAR = [160, 180, 200, 220, 240, 260, 280]

LENGTH_M = 12.0
POROSITY = 0.35
PERMEABILITY_M2 = 5e-12
SECONDS_PER_PORE_VOLUME = 6 * 3600.0
PORE_VOLUMES_INJECTED = 1.2
SNAPSHOT_PORE_VOLUMES = 0.5
# Phases whose densities differ by much less than this flow as if they were one.
MISCIBLE_CONTRAST_KG_PER_M3 = 100.0

TOLERANCE = 1e-10
MOST_ITERATIONS = 12
MOST_HALVINGS = 6


@dataclass(frozen=True)
class Cells:
    """What the flow equations need to know about the fluid."""

    filled: Dual  # the fluid's volume over the pores' [cell]
    saturation: Dual  # [cell, phase]
    mobility: Dual  # Σ x ρ kr / μ over the phases, in mol/(m³ Pa s) [cell, component]


@dataclass(frozen=True)
class Step:
    """A solved time step."""

    before: Floats  # the unknowns at its start [cell, 1 + component]
    pore_volumes: float  # of gas injected
    unknowns: Floats  # at its end
    gas_saturation: Floats  # [cell]
    produced: Floats  # during the step, in mol per m³ of the tube's pores [component]
    residuals: list[float]  # the largest scaled residual at each Newton iteration


class StepFailed(Exception):
    """The time step was too long."""


def relative_permeability(saturation: Dual, mass_density: Dual) -> Dual:
    """S² for unlike phases, straightening to S as they become alike. [cell, phase]

    Both phases share one curve, so nothing jumps when a lone phase changes its label. The curve is
    straight at a critical point, so nothing jumps when that phase splits into two equal ones.
    """
    contrast = mass_density[:, 1:] - mass_density[:, :1]
    unlike = contrast * contrast / (contrast * contrast + MISCIBLE_CONTRAST_KG_PER_M3**2)
    return saturation - unlike * (saturation - saturation * saturation)


def describe_cells(grid: tieline.Grid, pressure_pa: Floats, amounts: Floats) -> Cells:
    """Flash every cell, and carry the service's derivatives over to our unknowns."""
    total = amounts.sum(axis=1)
    outputs = ["density", "viscosity", "derivatives"]
    flash = grid.flash(TEMPERATURE_K, pressure_pa, amounts / total[:, None], outputs=outputs)
    if not flash.ok.all():
        raise StepFailed(f"The flash did not answer cells {np.flatnonzero(~flash.ok)}.")

    # The service differentiates by (P, T, z) and normalizes z itself, so ∂/∂amount = ∂/∂z / total.
    per_unknown = np.column_stack([np.ones_like(total), *[1 / total] * len(OIL)])

    def dual(value: Any, derivative: Any) -> Dual:
        isothermal = np.delete(derivative, 1, axis=-1)
        return Dual(value, np.einsum("c...u,cu->c...u", isothermal, per_unknown))

    fraction = dual(flash.phase_fraction, flash.phase_fraction_derivative)
    composition = dual(flash.phase_composition, flash.phase_composition_derivative)
    density = dual(flash.molar_density_mol_per_m3, flash.molar_density_derivative)
    mass_density = dual(flash.mass_density_kg_per_m3, flash.mass_density_derivative)
    viscosity = dual(flash.viscosity_pa_s, flash.viscosity_derivative)
    moles = Dual(total, np.tile([0.0, *np.ones_like(OIL)], (len(total), 1)))

    volume = fraction / density
    saturation = volume / volume.sum()[:, None]
    phase_mobility = density * relative_permeability(saturation, mass_density) / viscosity
    mobility = (composition * phase_mobility[:, :, None]).sum()
    return Cells(moles * volume.sum(), saturation, mobility)


def molar_density(client: tieline.Client, pressure_pa: float, composition: Floats) -> Floats:
    """Of each mixture over all its phases, in mol/m³."""
    flash = client.flash(FLUID, TEMPERATURE_K, pressure_pa, composition, outputs=["density"])
    if not flash.ok.all():
        raise ValueError(f"The flash has no answer at {pressure_pa:g} Pa.")
    assert flash.molar_density_mol_per_m3 is not None
    return 1 / (flash.phase_fraction / flash.molar_density_mol_per_m3).sum(axis=-1)


def pressure_drop(unknowns: Floats) -> Floats:
    """From each cell to the next, and from the last to the outlet, in Pa. [cell, 1]"""
    return -np.diff(unknowns[:, :1], axis=0, append=0.0)


class Tube:
    """Gas enters at a fixed rate and the outlet is held at `outlet_pa`, so flow is one way."""

    def __init__(self, client: tieline.Client, outlet_pa: float, cell_count: int) -> None:
        self.outlet_pa = outlet_pa
        self.cell_count = cell_count
        self.grid = tieline.Grid(client, FLUID, stability_bypass=True)
        oil_density, gas_density = molar_density(client, outlet_pa, np.array([OIL, GAS]))
        self.oil, self.gas = oil_density * OIL, gas_density * GAS  # in mol/m³
        self.initial = np.tile([0.0, *self.oil], (cell_count, 1))
        self.equation_scale = np.array([1.0, *np.full_like(OIL, oil_density)])

    def describe(self, unknowns: Floats) -> Cells:
        return describe_cells(self.grid, self.outlet_pa + unknowns[:, 0], unknowns[:, 1:])

    def conductance(self, pore_volumes: float) -> float:
        """Darcy's law: outflow per m³ of a cell's pores over mobility and pressure drop, in s."""
        seconds = pore_volumes * SECONDS_PER_PORE_VOLUME
        return seconds * PERMEABILITY_M2 / POROSITY / (LENGTH_M / self.cell_count) ** 2

    def outflow(self, unknowns: Floats, cells: Cells, pore_volumes: float) -> Floats:
        """What leaves each cell during a step, in mol per m³ of its pores. [cell, component]"""
        return self.conductance(pore_volumes) * cells.mobility.value * pressure_drop(unknowns)

    def residual(
        self, unknowns: Floats, before: Floats, cells: Cells, pore_volumes: float
    ) -> Floats:
        """Excess volume over the pores', and excess moles over the oil's. [cell, equation]"""
        outflow = self.outflow(unknowns, cells, pore_volumes)
        inflow = np.vstack([self.gas * pore_volumes * self.cell_count, outflow[:-1]])
        balance = (unknowns - before)[:, 1:] + outflow - inflow
        return np.column_stack([cells.filled.value - 1, balance]) / self.equation_scale

    def jacobian(self, unknowns: Floats, cells: Cells, pore_volumes: float) -> Floats:
        """The residual's slopes. [cell, previous or own or next cell, equation, unknown]"""
        conductance = self.conductance(pore_volumes)
        outflow_per_pa = conductance * cells.mobility.value
        outflow_slope = conductance * cells.mobility.slope * pressure_drop(unknowns)[..., None]
        outflow_slope[..., 0] += outflow_per_pa

        size = unknowns.shape[1]
        blocks = np.zeros((self.cell_count, 3, size, size))
        by_previous, by_own, by_next = blocks.swapaxes(0, 1)
        by_own[:, 0] = cells.filled.slope
        by_own[:, 1:] = np.eye(size)[1:] + outflow_slope
        by_next[:, 1:, 0] = -outflow_per_pa
        # A cell's inflow is the previous cell's outflow.
        by_previous[1:, 1:] = -outflow_slope[:-1]
        by_own[1:, 1:, 0] += outflow_per_pa[:-1]
        return blocks / self.equation_scale[:, None]

    def newton(self, before: Floats, pore_volumes: float, guess: Floats) -> Step:
        """Solve a time step that injects `pore_volumes` of gas."""
        unknowns, residuals = guess, []
        for _ in range(MOST_ITERATIONS):
            cells = self.describe(unknowns)
            residual = self.residual(unknowns, before, cells, pore_volumes)
            residuals.append(float(np.abs(residual).max()))
            if residuals[-1] < TOLERANCE:
                produced = self.outflow(unknowns, cells, pore_volumes)[-1] / self.cell_count
                gas_saturation = cells.saturation.value[:, 0]
                return Step(before, pore_volumes, unknowns, gas_saturation, produced, residuals)
            jacobian = self.jacobian(unknowns, cells, pore_volumes)
            unknowns = unknowns - solve_block_tridiagonal(jacobian, residual)
            unknowns[:, 1:] = unknowns[:, 1:].clip(min=0)
        raise StepFailed(f"The residual is still {residuals[-1]:.1e}.")

    def advance(self, before: Floats, pore_volumes: float, halvings: int = 0) -> list[Step]:
        """One time step, or two of half the length if it fails."""
        try:
            return [self.newton(before, pore_volumes, guess=before)]
        except StepFailed:
            if halvings == MOST_HALVINGS:
                raise
        first = self.advance(before, pore_volumes / 2, halvings + 1)
        return first + self.advance(first[-1].unknowns, pore_volumes / 2, halvings + 1)


@dataclass(frozen=True)
class Flood:
    """One displacement. Amounts are in mol per m³ of the tube's pores."""

    tube: Tube
    steps: list[Step]
    snapshot: Step  # at SNAPSHOT_PORE_VOLUMES

    @property
    def produced(self) -> Floats:
        return np.sum([step.produced for step in self.steps], axis=0)

    @property
    def recovery(self) -> float:
        """The share of the oil's C6+ that was produced, by mass."""
        return float(self.produced @ OIL_ONLY_MASS / (self.tube.oil @ OIL_ONLY_MASS))

    @property
    def imbalance(self) -> float:
        """The largest share of any component that is neither in the tube nor produced."""
        supplied = self.tube.oil + PORE_VOLUMES_INJECTED * self.tube.gas
        remaining = self.steps[-1].unknowns[:, 1:].mean(axis=0)
        return float(np.abs((remaining + self.produced) / supplied - 1).max())

    def convergence_order(self) -> float:
        """The median over some of the early steps, while the front is in the tube."""
        sample = self.steps[: len(self.steps) // 2 : 5]
        return float(np.median([order_of_newton(self.tube, step) for step in sample]))


def order_of_newton(tube: Tube, step: Step) -> float:
    """Solve a step again from two near guesses. An iteration turns a residual r into C r^order.

    The step's own residuals won't do: too few lie between the first guess and the flash's noise.
    """
    guesses = [step.unknowns + share * (step.before - step.unknowns) for share in (0.01, 0.003)]
    far, near = (tube.newton(step.before, step.pore_volumes, guess).residuals for guess in guesses)
    return float(np.log(far[1] / near[1]) / np.log(far[0] / near[0]))


def flood(client: tieline.Client, outlet_pa: float, cell_count: int) -> Flood:
    """Inject PORE_VOLUMES_INJECTED of gas, half a cell's pore volume at a time."""
    tube = Tube(client, outlet_pa, cell_count)
    step_count = round(2 * cell_count * PORE_VOLUMES_INJECTED)
    pore_volumes = PORE_VOLUMES_INJECTED / step_count
    steps = tube.advance(tube.initial, pore_volumes)
    snapshot = steps[-1]
    for number in range(2, step_count + 1):
        steps += tube.advance(steps[-1].unknowns, pore_volumes)
        if number <= round(SNAPSHOT_PORE_VOLUMES / pore_volumes):
            snapshot = steps[-1]
    return Flood(tube, steps, snapshot)


def report(floods: list[Flood]) -> None:
    print("\nPressure, bar  Recovery, %  Imbalance  Steps  Iterations a step  Order")
    for run in floods:
        iterations = np.mean([len(step.residuals) - 1 for step in run.steps])
        print(
            f"{run.tube.outlet_pa / 1e5:13g}  {100 * run.recovery:11.1f}  {run.imbalance:9.1e}  "
            f"{len(run.steps):5}  {iterations:17.1f}  {run.convergence_order():5.2f}"
        )
    residuals = (f"{residual:.1e}" for residual in floods[0].steps[0].residuals)
    print("\nResiduals of the first step:", *residuals)


def plot(floods: list[Flood], path: Path) -> None:
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    saturation, oil, recovery = figure.subplots(1, 3)
    for run in floods:
        tube, label = run.tube, f"{run.tube.outlet_pa / 1e5:g} bar"
        distance = (np.arange(tube.cell_count) + 0.5) * LENGTH_M / tube.cell_count
        oil_left = run.snapshot.unknowns[:, 1:] @ OIL_ONLY_MASS / (tube.oil @ OIL_ONLY_MASS)
        # A lone phase's saturation is only its label, so it isn't drawn.
        gas = np.ma.masked_outside(run.snapshot.gas_saturation, 1e-12, 1 - 1e-12)
        saturation.plot(distance, gas, ".-")
        oil.plot(distance, 100 * oil_left, label=label)
        recovery.plot(tube.outlet_pa / 1e5, 100 * run.recovery, "o")
    early = f"After {SNAPSHOT_PORE_VOLUMES} pore volumes"
    late = f"After {PORE_VOLUMES_INJECTED} pore volumes"
    saturation.set(title=early, xlabel="Distance, m", ylabel="Gas saturation of two-phase cells")
    oil.set(title=early, xlabel="Distance, m", ylabel="C6+ in place, % of the initial mass")
    recovery.set(title=late, xlabel="Pressure, bar", ylabel="C6+ recovered, % by mass")
    oil.legend()
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--server", metavar="ADDRESS", help="default: start one for this run")
    parser.add_argument("--pressures", metavar="BAR", type=float, nargs="+", default=PRESSURES_BAR)
    parser.add_argument("--cells", type=int, default=50)
    parser.add_argument("--plot", metavar="PATH", type=Path, default="slim_tube.png")
    options = parser.parse_args()
    if options.cells < 1:
        parser.error("--cells must be at least 1")

    with connect(options.server) as client:
        floods = [flood(client, bar * 1e5, options.cells) for bar in options.pressures]
        report(floods)
    plot(floods, options.plot)
    print(f"Wrote {options.plot}")


if __name__ == "__main__":
    main()
