"""From the reference up or down the column, a panel at a time.

A panel is as wide as its polynomials stay accurate, so steps are short only where the fluid is
near-critical. A flash checks every node. Where a new phase appears the panel is cut short, and that
phase carries the column on.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tieline_engine.equilibrium.flash import flash
from tieline_engine.fluids.model import Fluid
from tieline_engine.grading import chebyshev
from tieline_engine.grading.discrete import Discrete
from tieline_engine.grading.forces import Forces
from tieline_engine.grading.panel import Panel, solve_panel
from tieline_engine.grading.search import narrow
from tieline_engine.kernels.lanes import Floats

_TOLERANCE = 1e-9  # in the logarithms of pressure and mole fractions
# A narrower panel may err more in proportion, which lets the march pass a critical point.
_STRICT_WIDTH = 1.0  # m
_NARROWEST = 1e-7  # m
_WIDEST_FIRST = 500.0  # m
_MAX_ATTEMPTS = 600
_BOUNDARY_TOLERANCE = 1e-6  # m
_THINNEST_LAYER = 1e-3  # m


class Stretch(NamedTuple):
    """The part of a panel, from its start, in which its phase is stable."""

    panel: Panel
    end: float  # m


class Leg(NamedTuple):
    """The column on one side of the reference."""

    stretches: list[Stretch]
    obstacle: str | None = None  # why it ends early, if it does


def march(fluid: Fluid, forces: Forces, model_of: Callable[[Floats], Discrete], goal: float) -> Leg:
    """To the depth `goal` in m. `model_of` describes a phase, given its composition."""
    depth, model = forces.reference.depth, model_of(fluid.composition)
    first = _known_state(model, forces.reference.pressure)
    direction, width = np.sign(goal - depth), _WIDEST_FIRST
    stretches: list[Stretch] = []
    last_boundary = np.inf
    for _ in range(_MAX_ATTEMPTS):
        remaining = direction * (goal - depth)
        if remaining < _NARROWEST:
            return Leg(stretches)
        if (width := min(width, remaining)) < _NARROWEST:
            break
        panel = solve_panel(model, forces, depth, direction * width, first)
        if panel is None or (excess := _excess_error(panel)) > 1:
            width /= 2
        elif (boundary := _find_boundary(fluid, panel)) is None:
            depth, first = panel.nodes[-1], panel.unknowns[-1]
            stretches.append(Stretch(panel, depth))
            width *= 2 if excess < 0.01 else 1
        elif abs(boundary - last_boundary) < _THINNEST_LAYER:
            return Leg(stretches, "neither of the two phases that meet there is stable beyond it")
        else:
            depth = last_boundary = boundary
            stretches.append(Stretch(panel, depth))
            model, first = _new_phase(fluid, panel, depth, model_of)
    return Leg(stretches, "the equations have no solution that continues it")


def _known_state(model: Discrete, pressure: float) -> Floats:
    return np.append(np.zeros_like(model.known), np.log(pressure))


def _excess_error(panel: Panel) -> float:
    """As a multiple of what is allowed."""
    allowed = _TOLERANCE * max(1, _STRICT_WIDTH / abs(panel.width))
    return chebyshev.interpolation_error(panel.unknowns) / allowed


def _find_boundary(fluid: Fluid, panel: Panel) -> float | None:
    """The first depth at which the panel's phase splits."""

    def splits(depths: Floats) -> Floats:
        return flash(fluid, *panel.states(depths)).phase_count > 1

    nodes = panel.nodes
    # The first node is known to be stable, and may be so only to within rounding.
    unstable = splits(nodes[1:])
    if not unstable.any():
        return None
    last_stable = unstable.argmax()
    return narrow(splits, nodes[last_stable], nodes[last_stable + 1], _BOUNDARY_TOLERANCE)[1]


def _new_phase(
    fluid: Fluid, panel: Panel, boundary: float, model_of: Callable[[Floats], Discrete]
) -> tuple[Discrete, Floats]:
    """The phase of which the first trace appears at the boundary, and its unknowns there."""
    state = panel.states(np.array([boundary]))
    split = flash(fluid, *state)
    model = model_of(split.composition[0, split.fraction[0].argmin()])
    return model, _known_state(model, state.pressure[0])
