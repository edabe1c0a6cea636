"""Time allocation: a heuristic that divides a motion's time among its segments.

Only the proportions matter here. `time_scaling` then scales them until a limit is touched.
"""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory.motion_limits import Limits
from robokin_ros.trajectory.segment_limits import SegmentLimits
from robokin_ros.trajectory.splines.overshoot import Interpolation
from robokin_ros.trajectory.splines.piecewise import POSITION, VELOCITY, Spline

_SHARE = 0.5  # Of the acceleration limit: half for changing speed, half for changing direction.
_ROUNDS = 8  # Each fits a spline, and they need not converge, since the best one is kept.
_FACTOR_RANGE = (0.25, 4.0)  # So that one round at most halves or doubles a duration.
_MIN_DURATION = 1e-5  # [s]; keeps the knots of repeated waypoints apart
_MIN_LENGTH, _MIN_BEND = 1e-9, 1e-12  # Repeated or collinear waypoints would divide by zero.


def allocate_durations(
    states: FloatArray, interpolate: Interpolation, limits: SegmentLimits
) -> Spline:
    """Return the spline whose durations are in proportions that make the whole motion fast.

    The first guess is a trapezoidal profile, plus the time to reach any given velocities. Each
    round then multiplies a duration by the square root of its segment's time-scaling factor; the
    root damps the update, which also changes the neighbouring segments.

    The fastest round that stays within the position limits is returned. If none does, equal
    durations are tried, and failing that the fastest round is returned.

    Args:
        states: (3, waypoints, joints), as for `smoothest_spline`.
        interpolate: Makes the spline.
        limits: Those of each segment.
    """
    # With each joint's values together in memory, NumPy compares the joints far more quickly.
    positions, velocities = (np.asfortranarray(states[order]) for order in (POSITION, VELOCITY))
    ramp_times = np.abs(np.nan_to_num(velocities)) / limits.joints.acceleration
    durations = _trapezoid_durations(positions, limits.joints)
    durations += (ramp_times[:-1] + ramp_times[1:]).max(axis=1)
    best = spline = interpolate(cumulative(durations), states)
    if len(durations) == 1:
        return best
    best_score = True, np.inf
    for remaining in reversed(range(_ROUNDS)):
        factors = limits.scale_factors(spline)
        score = not limits.contains(spline), factors.max() * spline.duration
        if score < best_score:
            best, best_score = spline, score
        durations = np.maximum(durations * np.sqrt(factors.clip(*_FACTOR_RANGE)), _MIN_DURATION)
        if remaining:
            spline = interpolate(cumulative(durations), states)
    if best_score[0]:
        equal = interpolate(cumulative(np.full(len(durations), durations.mean())), states)
        return equal if limits.contains(equal) else best
    return best


def cumulative(steps: FloatArray) -> FloatArray:
    """Return the running sum of the steps, starting at 0."""
    return np.concatenate([[0.0], np.cumsum(steps)])


def fit_knots(knots: FloatArray, times_from_start: FloatArray) -> FloatArray:
    """Return knots [s] that meet the given times, and keep the proportions in between.

    Args:
        knots: (segments + 1,) [s]. The durations after the last given time stay as they are.
        times_from_start: (segments + 1,) when each knot must be reached [s]; 0 if not given.
    """
    given = np.append(0, np.flatnonzero(times_from_start))
    after_last_given = (knots - knots[given[-1]]).clip(0)
    return np.interp(knots, knots[given], times_from_start[given]) + after_last_given


def _trapezoid_durations(positions: FloatArray, limits: Limits) -> FloatArray:
    """Return the durations [s] of a trapezoidal profile along the (waypoints, joints) polyline.

    The speed at each waypoint is bounded by its bend, and is zero at both ends. A forward and a
    backward pass lower those bounds to what can be reached by accelerating and by braking, where
    v² changes by at most 2 a over a unit of length. Each joint's distances are divided by its
    acceleration limit, so that the limit along the polyline is 1, and a is `_SHARE`.
    """
    steps = np.diff(positions, axis=0)
    lengths = np.maximum(np.abs(steps / limits.acceleration).max(axis=1), _MIN_LENGTH)
    cruise = lengths / np.maximum(np.abs(steps / limits.velocity).max(axis=1), _MIN_LENGTH)
    directions = steps / limits.acceleration / lengths[:, None]
    bends = np.maximum(np.abs(np.diff(directions, axis=0)).max(axis=1), _MIN_BEND)

    max_squared = np.zeros(len(positions))
    by_bend = _SHARE * np.minimum(lengths[:-1], lengths[1:]) / bends
    max_squared[1:-1] = np.minimum(by_bend, np.minimum(cruise[:-1], cruise[1:]) ** 2)
    gain = 2 * _SHARE * cumulative(lengths)
    forward = np.minimum.accumulate(max_squared - gain) + gain
    backward = np.minimum.accumulate((max_squared + gain)[::-1])[::-1] - gain
    speeds = np.sqrt(np.maximum(np.minimum(forward, backward), 0.0))

    initial, final = speeds[:-1], speeds[1:]
    peak = np.minimum(np.sqrt(_SHARE * lengths + (initial**2 + final**2) / 2), cruise)
    return (lengths + ((peak - initial) ** 2 + (peak - final) ** 2) / (2 * _SHARE)) / peak
