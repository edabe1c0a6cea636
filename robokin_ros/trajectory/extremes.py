"""Exact extremes of quintics, so that no limit can be broken between two samples."""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import kernel

# A value is flat at its extreme, so a root known to 2⁻²⁶ gives it to about 2⁻⁵².
_BISECTIONS = 26


@kernel
def find_extremes(coefficients: FloatArray) -> FloatArray:
    """Return the (4, segments, joints) min p, max p, max |p'| and max |p''| for 0 ≤ u ≤ 1.

    Between two neighbouring roots of its derivative a polynomial is monotonic, so it has one
    root at most there. Starting from the fourth derivative, each order brackets the next lower.
    """
    extremes = np.empty((4, coefficients.shape[0], coefficients.shape[1]))
    derivatives, turns = np.zeros((5, 6)), np.empty(7)
    for segment in range(coefficients.shape[0]):
        for joint in range(coefficients.shape[1]):
            for power in range(6):
                derivatives[0, power] = coefficients[segment, joint, power]
            for order in range(1, 5):
                for power in range(6 - order):
                    derivatives[order, power] = (power + 1) * derivatives[order - 1, power + 1]
            count = 0
            for order in range(4, -1, -1):
                count, lowest, highest = _sweep(derivatives, order, turns, count)
                if order == 0:
                    extremes[0, segment, joint], extremes[1, segment, joint] = lowest, highest
                elif order <= 2:
                    extremes[1 + order, segment, joint] = max(-lowest, highest)
    return extremes


@kernel
def _sweep(
    derivatives: FloatArray, order: int, turns: FloatArray, count: int
) -> tuple[int, float, float]:
    """Visit a derivative's turning points, and overwrite them with its roots.

    Returns:
        The number of roots, and the lowest and highest value.
    """
    turns[count] = 1.0
    left, left_value, roots = 0.0, derivatives[order, 0], 0
    lowest = highest = left_value
    for index in range(count + 1):
        right = turns[index]
        value = _value(derivatives, order, right)
        lowest, highest = min(lowest, value), max(highest, value)
        if order > 0 and (left_value < 0) != (value < 0):
            turns[roots] = _root(derivatives, order, left, right, left_value < 0)
            roots += 1
        left, left_value = right, value
    return roots, lowest, highest


@kernel
def _root(derivatives: FloatArray, order: int, left: float, right: float, rising: bool) -> float:
    for _ in range(_BISECTIONS):
        middle = 0.5 * (left + right)
        if (_value(derivatives, order, middle) < 0) == rising:
            left = middle
        else:
            right = middle
    return 0.5 * (left + right)


@kernel
def _value(derivatives: FloatArray, order: int, u: float) -> float:
    value = 0.0
    for power in range(5 - order, -1, -1):
        value = value * u + derivatives[order, power]
    return value
