"""The peaks of quantities that are not polynomials, such as the tip's speed or a joint's effort."""

from collections.abc import Callable

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory.splines.piecewise import Spline
from robokin_ros.trajectory.splines.sampling import subdivide

_MIN_INTERVALS = 64  # Into which a motion is cut.
_MAX_TRAVEL = 0.05  # Of a joint in one such interval, in radians or units of the arm's size.
_MAX_INTERVALS = 10_000  # Bounds the memory for a motion of very many turns.
_PROBES = 5  # In each interval.

# From the (3, N, joints) states of a motion to (N, columns) values that are smooth in them.
Quantity = Callable[[FloatArray], FloatArray]


def smooth_intervals(spline: Spline, joint_scale: FloatArray, density: float = 1.0) -> FloatArray:
    """Return times [s] that include the knots, and between which the states change little.

    A `density` above 1 cuts up a short segment more finely.
    """
    durations = np.diff(spline.times)
    by_travel = (spline.extremes.peak_velocity / joint_scale).max(axis=1) * durations / _MAX_TRAVEL
    by_travel *= _MAX_INTERVALS / max(by_travel.sum(), _MAX_INTERVALS)
    # A segment in which the motion changes much is cut up, however short it is.
    change = np.abs(spline.coefficients[:, :, 1:]).max(axis=1)
    by_shape = change[:, 2:].sum(axis=1) / np.maximum(change.sum(axis=1), np.finfo(float).tiny)
    pieces = np.maximum(by_travel, _MIN_INTERVALS * durations / spline.duration)
    return subdivide(spline.times, np.maximum(pieces, density * _MIN_INTERVALS / 8 * by_shape))


def probe_times(knots: FloatArray, count: int) -> FloatArray:
    """Return (intervals, count) even times [s], from each knot to just before the next."""
    times = knots[:-1, None] + np.diff(knots)[:, None] * np.linspace(0.0, 1.0, count)
    times[:, -1] = np.nextafter(knots[1:], -np.inf)  # The acceleration may jump at a knot.
    return times


def peaks_of(
    quantity: Quantity, spline: Spline, joint_scale: FloatArray, density: float = 1.0
) -> FloatArray:
    """Return the (segments, columns) greatest values of a quantity.

    It is sampled closely, and a parabola through each three samples finds a peak between them.
    """
    knots = smooth_intervals(spline, joint_scale, density)
    times = probe_times(knots, _PROBES).T
    values = quantity(spline.sample(times.ravel())).reshape(*times.shape, -1)
    before, middle, after = values[:-2], values[1:-1], values[2:]
    slope, bend = (after - before) / 2, 2 * middle - before - after
    is_between = np.abs(slope) < bend
    vertices = middle + slope**2 / (2 * np.where(is_between, bend, np.inf))
    peaks = np.maximum(values.max(axis=0), vertices.max(axis=0))
    return np.maximum.reduceat(peaks, np.searchsorted(knots, spline.times[:-1]))
