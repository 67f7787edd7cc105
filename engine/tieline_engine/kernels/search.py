"""What the stability test and the phase split share: both walk downhill in ln K.

A search holds its last accepted point and a step from it. Each iteration evaluates the end of
the step, and either moves there or shortens the step. Since the objective never rises, a search
can't cycle, and a split can't slide back to the trivial solution.
"""

from typing import NamedTuple

from tieline_engine.kernels.compiler import allocator, inlined, kernel
from tieline_engine.kernels.eos import Bulk, Conditions, Phase, new_conditions, new_phase
from tieline_engine.kernels.lanes import Mask, Real, Reals, any_lane, uniform, where
from tieline_engine.kernels.linear import System, factor, new_system, solve
from tieline_engine.kernels.storage import new_lanes

# The rows of Feed.state.
TEMPERATURE = 0
PRESSURE = 1
LIQUID = 2  # 1 if the phase, or the lighter of a split's two, would be called a liquid, else 0
SUSPECT = 3  # the two components most likely to form another liquid
SECOND_SUSPECT = 4
BLENDS = 5  # a bit for each start that blends directions, and is to be tried
START = 6  # the number of the next trial's starting point
DEPTH = 7  # how far below the tangent plane a trial must lie to count
OWN_Z = 8  # the compressibility factors of this phase and of the one that coexists with it
OTHER_Z = 9  # 0 if there is none
REACH = 10  # the relative move within which the trials so far would end the same way
LOOSENESS = 11  # the free volume (v − b)/b of the lighter of a split's two phases
FEED_SCALARS = 12
FEED_VECTORS = 4

# The rows of Search.state.
OUTCOME = 0
OBJECTIVE = 1  # at the accepted point, over RT
DAMPING = 2  # the Hessian's shift, in residuals
ROOT = 3  # stability test: the root for the next evaluation
TRIAL_REACH = 4  # stability test: this trial's bound on the feed's REACH
APART = 5  # ... and 1 unless it has fallen into a known phase
FRACTION = 4  # split: the amounts of the phases Kx and x, ...
REMAINDER = 5
FIRST_Z = 6  # ... and their compressibility factors
SECOND_Z = 7
SEARCH_SCALARS = 8

# Outcomes.
RUNNING = 0.0
STABLE = 1.0
UNSTABLE = 2.0
SPLIT = 3.0
ABANDONED = 4.0

LONGEST_REACH = 0.1

_BACKTRACK = 0.35
_STIFFEN = 3.0
_RELAX = 0.4
_LARGEST_SHIFT = 10.0
_ROUNDING = 1e-14


class Feed(NamedTuple):
    """The phase that is tested or split. The other fields are views of `record`."""

    record: Reals
    state: Reals
    composition: Reals
    ln_phi: Reals
    attraction: Reals
    to_other: Reals  # ln(y/x) toward the phase y that coexists with this one; else zeros


class Search(NamedTuple):
    """All that a search needs in order to go on. The other fields are views of `record`."""

    record: Reals
    state: Reals
    ln_k: Reals
    step: Reals


class Work(NamedTuple):
    """The work arrays for one group of lanes."""

    feed: Feed
    search: Search
    at: Conditions
    first: Phase
    second: Phase
    candidate: Reals  # ln K at the end of the step
    k: Reals
    next_step: Reals
    system: System
    reduced: System  # of three directions
    reduced_step: Reals


@allocator
def new_work(n: int) -> Work:
    feed = new_lanes(FEED_SCALARS + FEED_VECTORS * n)
    z, rest = feed[FEED_SCALARS : FEED_SCALARS + n], feed[FEED_SCALARS + n :]
    search = new_lanes(SEARCH_SCALARS + 2 * n)
    return Work(
        Feed(feed, feed[:FEED_SCALARS], z, rest[:n], rest[n:-n], rest[-n:]),
        Search(search, search[:SEARCH_SCALARS], search[SEARCH_SCALARS:-n], search[-n:]),
        new_conditions(n),
        new_phase(n),
        new_phase(n),
        new_lanes(n),
        new_lanes(n),
        new_lanes(n),
        new_system(n),
        new_system(3),
        new_lanes(3),
    )


@inlined
def phase_of(feed: Feed) -> Phase:
    return Phase(feed.composition, feed.ln_phi, feed.attraction)


@inlined
def rounding_error(bulk: Bulk) -> Real:
    """How far rounding may move a phase's Gibbs energy: its largest terms cancel."""
    return _ROUNDING * (1.0 + bulk.b + bulk.a * bulk.integral)


@inlined
def largest(values: Reals, z: Reals) -> Real:
    """The largest magnitude among the components that are present."""
    result = uniform(0.0, z)
    for i in range(len(z)):
        result = max(where(z[i] > 0.0, abs(values[i]), 0.0), result)
    return result


@inlined
def solve_damped(
    system: System, search: Search, accepted: Mask, residual: Real, floor: Real, step: Reals
) -> Real:
    """Solve for Newton's step, bent toward substitution as much as past steps called for.

    The shift grows with each rejected step and each indefinite Hessian (Marquardt, 1963), and
    vanishes with the residual. Return the least pivot without it.
    """
    damping = search.state[DAMPING]
    shift = min(damping * residual, _LARGEST_SHIFT)
    least_pivot = factor(system, floor, shift)
    convex = least_pivot > 0.0
    search.state[DAMPING] = where(accepted & ~convex, 2.0 * _STIFFEN * damping + 1.0, damping)
    solve(system, step)
    return least_pivot - shift


@kernel
def limit_step(step: Reals, z: Reals, spread: Real, residual: Real) -> None:
    """Keep a Newton step to the `spread` in ln K, which shrinks toward a critical point."""
    reach = spread + 2.0 * residual
    length = largest(step, z)
    if any_lane(length > reach):
        scale = where(length > reach, reach / length, 1.0)
        for i in range(len(z)):
            step[i] *= scale


@kernel
def commit(
    search: Search, candidate: Reals, next_step: Reals, objective: Real, accepted: Mask
) -> None:
    """Move to the candidate where it is accepted, and backtrack in the other running lanes."""
    state = search.state
    running = state[OUTCOME] == RUNNING
    shrink = where(running, _BACKTRACK, 1.0)
    for i in range(len(candidate)):
        search.ln_k[i] = where(accepted, candidate[i], search.ln_k[i])
        search.step[i] = where(accepted, next_step[i], shrink * search.step[i])
    state[OBJECTIVE] = where(accepted, objective, state[OBJECTIVE])
    relaxed = where(accepted, _RELAX * state[DAMPING], _STIFFEN * state[DAMPING] + 1.0)
    state[DAMPING] = where(running, relaxed, state[DAMPING])
