"""Smoothing recorded waypoints, whose noise a spline would turn into large accelerations.

This is the penalised least squares of P. H. C. Eilers, "A Perfect Smoother", Analytical Chemistry
75(14), 2003, with the penalty on third differences.
"""

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray

_ORDER = 3
_LOG_PENALTIES = (-8.0, 13.0)  # Beyond that range, rounding would decide the result.
_BISECTIONS = 12


def smoothed(
    times: FloatArray, values: FloatArray, is_fixed: BoolArray, tolerance: float
) -> FloatArray:
    """Return the smoothest sequence that stays within a tolerance of one joint's values.

    Args:
        times: (points,) when they were recorded, in any unit.
        values: (points,) [rad or m].
        is_fixed: (points,) those that must stay as they are.
        tolerance: How far the others may move.
    """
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
