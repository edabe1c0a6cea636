"""The cubic spline of least acceleration, or the quintic of least jerk, through given positions.

Where only positions and the end states are given, these are the complete interpolating splines,
C2 and C4, of C. de Boor, "A Practical Guide to Splines", Springer, 1978. Solving the minimisation
itself lets any waypoint prescribe its velocity or acceleration too.
"""

from functools import cache

import numpy as np
from numpy.polynomial.polynomial import polyder

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import helper, kernel
from robokin_ros.jit.lanes import LANES, gather, load, spread, stack_array, store, where
from robokin_ros.numerics.linalg import solve_banded
from robokin_ros.trajectory.splines.piecewise import HERMITE_BASIS, POSITION, VELOCITY, Spline


def smoothest_spline(times: FloatArray, states: FloatArray, degree: int) -> Spline:
    """Return the spline through the states, choosing the derivatives that are NaN.

    The choice minimises the integral of the squared acceleration (cubic) or jerk (quintic). That
    cost is quadratic in the derivatives at the knots, so they solve a linear system.

    Args:
        times: (knots,) increasing times [s].
        states: (3, knots, joints). A derivative at a knot is NaN for all joints or for none.
        degree: 3 or 5.
    """
    if np.isnan(states[VELOCITY : VELOCITY + degree // 2, :, 0]).any():
        states = np.array(states, order="C")
        _choose_derivatives(np.diff(times), _unit_cost(degree), states)
    return Spline.through(times, states, degree)


@kernel
def _choose_derivatives(durations: FloatArray, unit_cost: FloatArray, states: FloatArray) -> None:
    """Replace the NaN derivatives, with a lane for each joint.

    The unknowns are ordered knot by knot: the velocity, and for a quintic the acceleration. A
    segment couples only those of its two knots, so the cost's Hessian is banded, and all joints
    share it. One that is given keeps its value, as its row and column are those of the identity.
    """
    per_knot, (_, knots, joints) = len(unit_cost) // 2 - 1, states.shape
    bands = np.zeros((knots * per_knot, 2 * per_knot))
    right = np.zeros((knots * per_knot, (joints + LANES - 1) // LANES * LANES))
    for segment in range(knots - 1):
        _add_segment(segment, durations[segment], unit_cost, states, bands, right)
    for unknown in range(len(bands)):
        bands[unknown, 0] = bands[unknown, 0] if bands[unknown, 0] else 1.0
    solve_banded(bands, right)
    for knot in range(knots):
        for order in range(1, per_knot + 1):
            for joint in range(joints if np.isnan(states[order, knot, 0]) else 0):
                states[order, knot, joint] = right[knot * per_knot + order - 1, joint]


@helper
def _add_segment(
    segment: int,
    duration: float,
    unit_cost: FloatArray,
    states: FloatArray,
    bands: FloatArray,
    right: FloatArray,
) -> None:
    """Add a segment's share of the Hessian, and of the negative gradient at zero."""
    per_end = len(unit_cost) // 2
    # Each row belongs to a derivative at an end. Its unknown is -1 if it is given.
    unknowns, scales, given = stack_array(6), stack_array(6), stack_array((6, LANES))
    for first in range(0, states.shape[2], LANES):
        origin = gather(states[POSITION, segment, first:])
        for end in range(2):
            scale = 1.0
            for order in range(per_end):
                row, values = end * per_end + order, gather(states[order, segment + end, first:])
                is_free = np.isnan(values[0])
                unknowns[row] = (segment + end) * (per_end - 1) + order - 1 if is_free else -1
                values = values - origin if order == POSITION else where(is_free, 0.0, values)
                store(given, (row, 0), values * scale)
                scales[row], scale = scale, scale * duration
        weight = duration / (scale * scale)
        for row in range(2 * per_end):
            unknown, gradient = int(unknowns[row]), spread(0.0)
            if unknown < 0:
                continue
            for column in range(2 * per_end):
                entry = unit_cost[row, column] * scales[row] * weight
                gradient = gradient + entry * load(given, (column, 0))
                if first == 0 and 0 <= unknowns[column] <= unknown:
                    bands[unknown, unknown - int(unknowns[column])] += entry * scales[column]
            store(right, (unknown, first), load(right, (unknown, first)) - gradient)


@cache
def _unit_cost(degree: int) -> FloatArray:
    """Return the cost of a segment of 1 s, as a quadratic form in its states at both ends.

    The integral of uⁱ uʲ from 0 to 1 is 1 / (i + j + 1).
    """
    derivatives = polyder(HERMITE_BASIS[degree], (degree + 1) // 2, axis=1)
    powers = np.arange(derivatives.shape[1])
    return derivatives @ (1.0 / (powers[:, None] + powers + 1)) @ derivatives.T
