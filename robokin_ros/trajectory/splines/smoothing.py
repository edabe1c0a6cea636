"""Smoothing recorded waypoints, whose noise a spline would turn into large accelerations.

This is the penalised least squares of P. H. C. Eilers, "A Perfect Smoother", Analytical Chemistry
75(14), 2003, with the penalty on second differences.
"""

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray

_ORDER = 2  # A higher one overshoots where a recording starts or ends at rest.
_LOG_PENALTIES = (-8.0, 13.0)  # Beyond that range, rounding would decide the result.
_BISECTIONS = 12


def smoothed_positions(times: FloatArray, states: FloatArray, tolerance: float) -> FloatArray:
    """Return the smoothest (points, joints) positions within a tolerance of the recorded ones.

    Args:
        times: (points,) [s]. Unless all are given, the points count as evenly spaced.
        states: (3, points, joints). A point with a velocity, such as either end, stays as it is.
        tolerance: [rad or m]
    """
    positions, velocities, _ = states
    is_fixed, own = ~np.isnan(velocities[:, 0]), slice(None)
    if times[1:].all():  # A further point beyond each end makes the slope there its velocity.
        steps = np.array([-times[1], times[-1] - times[-2]])
        before, after = positions[[0, -1]] + velocities[[0, -1]] * steps[:, None]
        times = np.hstack([steps[0], times, times[-1] + steps[1]])
        positions = np.vstack([before, positions, after])
        is_fixed, own = np.pad(is_fixed, 1, constant_values=True), slice(1, -1)
    else:
        times = np.arange(float(len(times)))
    columns = [_smoothed(times, values, is_fixed, tolerance) for values in positions.T]
    return np.column_stack(columns)[own]


def _smoothed(
    times: FloatArray, values: FloatArray, is_fixed: BoolArray, tolerance: float
) -> FloatArray:
    """Find the highest penalty that keeps one joint within the tolerance, by bisection."""
    from scipy.linalg import solve_banded
    from scipy.sparse import diags

    if len(values) <= _ORDER:
        return values
    differences = diags(np.ones(len(values)))
    for order in range(1, _ORDER + 1):
        spans = times[order:] - times[:-order]
        weights = spans.min() / spans
        differences = diags([-weights, weights], [0, 1], (len(spans), len(spans) + 1)) @ differences
    free = diags(1.0 * ~is_fixed)
    gradient = free @ (differences.T @ (differences @ values))
    hessian = (free @ differences.T @ differences @ free).todia()
    bands = np.zeros((2 * _ORDER + 1, len(values)))
    bands[_ORDER - hessian.offsets, : hessian.data.shape[1]] = hessian.data
    diagonal, best, (low, high) = bands[_ORDER].copy(), values, _LOG_PENALTIES
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        bands[_ORDER] = diagonal + 10**-middle
        change = solve_banded((_ORDER, _ORDER), bands, -gradient, check_finite=False)
        if np.abs(change).max() <= tolerance:
            low, best = middle, values + change
        else:
            high = middle
    return best
