"""Keeping a spline from overshooting a position limit that its waypoints lie on, or close to."""

from collections.abc import Callable

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray
from robokin_ros.trajectory.splines.piecewise import ACCELERATION, POSITION, VELOCITY, Spline

# From (knots,) times and (3, knots, joints) states, whose NaN it fills in, to a spline.
Interpolation = Callable[[FloatArray, FloatArray], Spline]

_ROUNDING = 1e-12  # [rad or m]


def without_overshoot(
    interpolate: Interpolation,
    lower: FloatArray,
    upper: FloatArray,
    times: FloatArray,
    states: FloatArray,
) -> Spline:
    """Interpolate, and let a joint that would pass a limit rest at the waypoint next to it.

    The other joints keep moving. A segment that rests at both ends is monotonic, so only given
    velocities or accelerations can still carry a joint beyond a limit.
    """
    spline = interpolate(times, states)
    coefficients = spline.coefficients.copy()
    beyond = (spline.extremes.lowest < lower) | (spline.extremes.highest > upper)
    for joint in np.flatnonzero(beyond.any(axis=0)):
        own = states[:, :, [joint]].copy()
        while True:
            column = interpolate(times, own)
            is_below = column.extremes.lowest[:, 0] < lower[joint] - _ROUNDING
            is_above = column.extremes.highest[:, 0] > upper[joint] + _ROUNDING
            segments = np.flatnonzero(is_below | is_above)
            ends_nearer = (np.diff(own[POSITION, :, 0]) > 0)[segments] == is_above[segments]
            if not _rest_at(own[:, :, 0], segments + ends_nearer, segments + ~ends_nearer):
                break
        coefficients[:, joint] = column.coefficients[:, 0]
    return Spline(times, coefficients, spline.end)


def _rest_at(states: FloatArray, nearer: IntArray, further: IntArray) -> bool:
    """Set one more free derivative of each segment to zero; return whether there was any."""
    orders = np.array([VELOCITY, ACCELERATION] * 2)
    knots = np.array([nearer, nearer, further, further])
    is_free = np.isnan(states[orders[:, None], knots])
    segments = np.flatnonzero(is_free.any(axis=0))
    first = is_free[:, segments].argmax(axis=0)
    states[orders[first], knots[first, segments]] = 0.0
    return bool(len(segments))
