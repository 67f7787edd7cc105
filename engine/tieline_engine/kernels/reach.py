"""How far a stable cell's state may move before one of its trials could end differently."""

from tieline_engine.kernels.compiler import inlined
from tieline_engine.kernels.lanes import Mask, Real, Reals, any_lane, sqrt, uniform, where

# Generous rates at which a trial's height falls with a relative move of the state.
_SINKING_BY_LN_K = 2.0
_SINKING_BY_EXPANSION = 8.0
_SINKING_IN_BOWL = 4.5
_LEAST_SINKING = 0.5
_OTHER_ROOT = 3.0  # a ratio of volumes
_LARGEST_SURE_GAIN = 0.1


@inlined
def floor_of_branch(tpd: Real, w: Reals, step: Reals, volume_ratio: Real) -> Real:
    """The tpd, less what substitution would gain on a root that is not the known phase's.

    In a narrow-boiling fluid, the next point may take the known phase's root and never show that.
    """
    other_root = (volume_ratio > _OTHER_ROOT) | (volume_ratio < 1.0 / _OTHER_ROOT)
    if not any_lane(other_root):
        return tpd
    gain = uniform(0.0, w)
    for i in range(len(w)):
        gain += 0.5 * w[i] * step[i] * step[i]
    return where(other_root & (gain < _LARGEST_SURE_GAIN), max(tpd - gain, 0.0), tpd)


@inlined
def reach_of_point(tpd: Real, distance: Real, expansion: Real, stationary: Mask) -> Real:
    """The relative move of the state that could sink this point to the tangent plane.

    A point sinks faster the more it differs from the feed, in composition and in density. Points
    on the way to a known phase count too, for they may lie on a shoulder or on the other root of
    a narrow-boiling fluid. Within the known phase's bowl, their height and rate shrink together.
    """
    rate = _SINKING_BY_LN_K * sqrt(distance) + _SINKING_BY_EXPANSION * min(expansion, 1.0)
    in_bowl = _SINKING_IN_BOWL * (distance + 3.0 * expansion * expansion)
    return tpd / where(stationary, rate + _LEAST_SINKING, min(rate, in_bowl))
