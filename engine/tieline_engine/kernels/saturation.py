"""Saturation pressure with no starting guess.

First find any pressure at which the feed is unstable. Then follow the least tangent-plane
distance outward to its zero, by Newton's method within a bracket. The inner end of the bracket is
always a phase that lowers the Gibbs energy, so the trivial solution can't be the answer.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tieline_engine.kernels.cells import (
    INVALID_COMPOSITION,
    NOT_CONVERGED,
    OK,
    Cells,
    check_state,
    normalize,
    row_of,
)
from tieline_engine.kernels.compiler import entry_point, inlined, kernel
from tieline_engine.kernels.cubic import LIQUID_ROOT
from tieline_engine.kernels.eos import Mixture
from tieline_engine.kernels.isotherm import Isotherm, centre, isotherm_of, ln_pressure_at
from tieline_engine.kernels.lanes import (
    WIDTH,
    Floats,
    Mask,
    Real,
    Reals,
    any_lane,
    uniform,
    where,
)
from tieline_engine.kernels.probe import (
    TIE_BREAK,
    Probe,
    choose,
    compress_feed,
    probe,
    start_at_wilson,
)
from tieline_engine.kernels.search import TEMPERATURE, Work, new_work
from tieline_engine.kernels.stability import normalize_trial
from tieline_engine.kernels.storage import by_lane, new_lanes

# Kinds, numbered as on the wire.
BUBBLE = 1
DEW = 2
NONE = 3
UNBOUNDED = 4  # for the caller to report as NONE: two phases up to HIGHEST_PRESSURE

HIGHEST_PRESSURE = 1e9  # Pa
_LN_HIGHEST = math.log(HIGHEST_PRESSURE)
_LN_LOWEST = math.log(1e-55)  # below this, the equation's derivatives overflow
_TOLERANCE = 1e-11  # in ln P
_MAX_PROBES = 120
_UNKNOWN = 1e3  # the ln P of a bracket's end that has not been found

# Above this pressure, steps are short enough not to leap a one-phase gap below a second region.
_LN_MODERATE = math.log(5e6)
_LONGEST_RISE = 0.45
_LONGEST_FALL = 40.0

# The feed's v/b at which to look for a heavy phase, closely spaced around the critical volume.
_VOLUMES = np.concatenate([np.geomspace(500, 9, 11), np.geomspace(7.5, 3, 16), [2.6, 2.2, 1.8]])


class Saturation(NamedTuple):
    """Outputs. A pressure above 0 on entry is a known unstable point, with its trial phase."""

    status: NDArray[np.uint8]
    kind: NDArray[np.uint8]
    pressure: Floats  # Pa
    incipient: Floats  # [cell, component]


@inlined
def _copy(source: Reals, target: Reals, wanted: Mask) -> None:
    for i in range(len(source)):
        target[i] = where(wanted, source[i], target[i])


@kernel
def _probe_both_sides(
    mixture: Mixture,
    work: Work,
    ln_pressure: Real,
    direction: float,
    ln_k: Reals,
    volatile: Mask,
    wanted: Mask,
    both: Mask,
    found: Reals,
) -> Probe:
    """The lower of the valley at ln K and, if `both`, of Wilson's on the feed's other side."""
    own = compress_feed(mixture, work, ln_pressure, direction)
    _copy(ln_k, work.search.step, True)
    # A liquid would boil at a lower pressure before its composition had time to follow.
    root = uniform(TIE_BREAK if direction > 0.0 else LIQUID_ROOT, ln_k)
    best = probe(mixture, work, own, root, direction, wanted)
    _copy(work.search.ln_k, found, True)
    if any_lane(wanted & both):
        root = start_at_wilson(mixture, work, where(volatile, -1.0, 1.0))
        other = probe(mixture, work, own, root, direction, wanted & both)
        deeper = other.inside & (other.tpd < best.tpd)
        _copy(work.search.ln_k, found, deeper)
        best = choose(deeper, other, best)
    return best


@kernel
def _search_upward(
    mixture: Mixture,
    work: Work,
    isotherm: Isotherm,
    direction: float,
    known: Probe,
    ln_k: Reals,
    wanted: Mask,
) -> Probe:
    """Compress a gas from near vacuum until a liquid can form, if it ever can.

    Once a liquid's valley is seen, it is followed to its lowest point, so that the narrow window
    just below the cricondentherm is not stepped over.
    """
    floor = known  # the last point below the window
    following = wanted & ~wanted
    ceiling = uniform(_UNKNOWN, ln_k)
    for step in range(_MAX_PROBES):
        wanted &= following | (step < len(_VOLUMES))
        if not any_lane(wanted):
            break
        ln_pressure = ln_pressure_at(mixture, isotherm, _VOLUMES[min(step, len(_VOLUMES) - 1)])
        rise = min(1e-8 - 1.1 * floor.tpd / floor.slope, 1.0)
        midway = 0.5 * (floor.ln_pressure + ceiling)
        aimed = where(floor.separation > 0.0, min(floor.ln_pressure + rise, midway), midway)
        own = compress_feed(mixture, work, where(following, aimed, ln_pressure), direction)
        root = start_at_wilson(mixture, work, uniform(-1.0, ln_k))
        _copy(ln_k, work.search.step, following & (floor.separation > 0.0))
        point = probe(mixture, work, own, root, direction, wanted)

        seen = wanted & (point.separation > 0.0)
        below = (
            where(seen, point.slope, where(following & (floor.separation > 0.0), 1.0, -1.0)) < 0.0
        )
        below |= step == 0
        _copy(work.search.ln_k, ln_k, point.inside | (seen & below))
        known = choose(point.inside, point, known)
        floor = choose(below, point, floor)
        ceiling = where(below, ceiling, point.ln_pressure)
        following |= seen & ((step > 0) | (point.slope < 0.0))
        width = ceiling - floor.ln_pressure
        stays_above = (floor.separation > 0.0) & (floor.tpd + 2.0 * floor.slope * width > 0.0)
        exhausted = following & (stays_above | (width < 1e-7) | (point.ln_pressure > _LN_HIGHEST))
        wanted &= ~(point.inside | exhausted)
    return known


@inlined
def _next_pressure(inner: Probe, latest: Probe, outer: Real, direction: float) -> Real:
    """Newton's step from the latest point where that stays in the bracket; else bisect."""
    newton = latest.ln_pressure - latest.tpd / latest.slope
    if direction > 0.0:
        farthest = max(inner.ln_pressure + _LONGEST_RISE, _LN_MODERATE)
    else:
        farthest = max(inner.ln_pressure - _LONGEST_FALL, _LN_LOWEST)
    bracketed = abs(outer) < _UNKNOWN
    limit = where(bracketed, outer, farthest)
    usable = (direction * latest.slope > 0.0) & (
        (newton - inner.ln_pressure) * (limit - newton) > 0.0
    )
    return where(usable, newton, where(bracketed, 0.5 * (inner.ln_pressure + outer), farthest))


@inlined
def _on_boundary(point: Probe, direction: float) -> Mask:
    return (point.separation > 0.0) & (abs(point.tpd) < _TOLERANCE * direction * point.slope)


@kernel
def _follow_outward(
    mixture: Mixture,
    work: Work,
    direction: float,
    inner: Probe,
    ln_k: Reals,
    found: Reals,
    both: Mask,
) -> tuple[Probe, Mask]:
    """From unstable points to the boundary. Return the last points, and which are on it."""
    latest = inner
    outer = uniform(direction * _UNKNOWN, ln_k)
    settled = _on_boundary(inner, direction)
    wanted = inner.inside & ~settled
    for _ in range(_MAX_PROBES):
        wanted &= inner.ln_pressure < _LN_HIGHEST
        if not any_lane(wanted):
            break
        ln_pressure = _next_pressure(inner, latest, outer, direction)
        point = _probe_both_sides(
            mixture, work, ln_pressure, direction, ln_k, inner.volatile, wanted, both, found
        )
        # A point outside guides Newton only if it is still in the same valley.
        same_valley = wanted & (point.inside | (point.separation > 0.1 * inner.separation))
        arrived = same_valley & _on_boundary(point, direction)
        _copy(found, ln_k, point.inside | arrived)
        inner = choose(point.inside | arrived, point, inner)
        latest = choose(same_valley, point, inner)
        outer = where(wanted & ~point.inside, ln_pressure, outer)
        # Next to a critical point, rounding hides the distance before Newton's step gets small.
        closed = wanted & (abs(outer - inner.ln_pressure) < _TOLERANCE)
        settled |= arrived | (closed & (inner.tpd > -1e-10))
        outer = where(closed, direction * _UNKNOWN, outer)
        wanted &= ~settled
    return inner, settled


@kernel
def _saturate(
    mixture: Mixture, work: Work, direction: float, hint: Real, ln_k: Reals, found: Reals
) -> tuple[Real, Real]:
    """Return ln P and the kind, or 0 if unconverged. `hint` is an unstable ln P, or _UNKNOWN."""
    ln_pascal = uniform(0.0, ln_k)
    isotherm = isotherm_of(compress_feed(mixture, work, ln_pascal, direction), ln_pascal)
    ln_centre, jumps = centre(mixture, isotherm)
    hinted = hint < _UNKNOWN
    everywhere = hinted | ~hinted
    ln_pressure = where(hinted, hint, max(ln_centre, _LN_LOWEST))
    start = _probe_both_sides(
        mixture, work, ln_pressure, direction, ln_k, everywhere, everywhere, ~jumps & ~hinted, found
    )
    _copy(found, ln_k, True)
    # Without a jump, a stable start proves nothing about other pressures.
    lost = ~jumps & ~start.inside & ~hinted
    start = _search_upward(mixture, work, isotherm, direction, start, ln_k, lost)
    end, settled = _follow_outward(mixture, work, direction, start, ln_k, found, ~jumps | hinted)

    kind = where(settled, where(end.lighter, BUBBLE, DEW), 0.0)
    kind = where(end.ln_pressure >= _LN_HIGHEST, UNBOUNDED, kind)
    return end.ln_pressure, where(lost & ~start.inside, NONE, kind)


@kernel
def _load(
    cells: Cells, group: NDArray[np.int64], results: Saturation, work: Work, hints: Reals, z: Floats
) -> None:
    """Fill the feeds, and `hints` with ln K and then ln P. Spare lanes repeat the last cell."""
    for lane in range(WIDTH):
        cell = group[min(lane, len(group) - 1)]
        normalize(cells.composition[row_of(cells.composition, cell)], z)
        temperature = cells.temperature[row_of(cells.temperature, cell)]
        by_lane(work.feed.state)[TEMPERATURE, lane] = temperature
        hinted = results.pressure[cell] > 0.0
        by_lane(hints)[-1, lane] = math.log(results.pressure[cell]) if hinted else _UNKNOWN
        for i in range(len(z)):
            by_lane(work.feed.composition)[i, lane] = z[i]
            ratio = results.incipient[cell, i] / z[i] if hinted and z[i] > 0.0 else 1.0
            by_lane(hints)[i, lane] = math.log(max(ratio, 1e-300))


@kernel
def _store(work: Work, group: NDArray[np.int64], outcome: Reals, results: Saturation) -> None:
    for lane, cell in enumerate(group):
        ln_pressure, kind = by_lane(outcome)[0, lane], int(by_lane(outcome)[1, lane])
        found = kind in (BUBBLE, DEW)
        results.status[cell] = OK if kind else NOT_CONVERGED
        results.kind[cell] = kind
        results.pressure[cell] = math.exp(ln_pressure) if found else 0.0
        x = by_lane(work.first.composition if found else work.feed.composition)
        for i in range(len(x)):
            results.incipient[cell, i] = x[i, lane] if kind else 0.0


@entry_point
def saturate(mixture: Mixture, cells: Cells, direction: float, results: Saturation) -> None:
    """The upper (+1) or lower (−1) saturation point of every cell. Pressures are ignored."""
    n = len(mixture.kij)
    work, z = new_work(n), np.zeros(n)
    hints, found, outcome = new_lanes(n + 1), new_lanes(n), new_lanes(2)
    valid, count = np.zeros(len(results.status), np.int64), 0
    for cell in range(len(valid)):
        status = check_state(cells.temperature[row_of(cells.temperature, cell)], 1.0)
        if status == OK and not normalize(cells.composition[row_of(cells.composition, cell)], z):
            status = INVALID_COMPOSITION
        results.status[cell] = status
        valid[count] = cell
        count += status == OK
    for first in range(0, count, WIDTH):
        group = valid[first : min(first + WIDTH, count)]
        _load(cells, group, results, work, hints, z)
        outcome[0], outcome[1] = _saturate(mixture, work, direction, hints[n], hints[:n], found)
        normalize_trial(work.feed.composition, hints[:n], work.first.composition)
        _store(work, group, outcome, results)
