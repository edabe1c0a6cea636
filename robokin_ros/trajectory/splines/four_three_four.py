"""The 4-3-4 spline of a pick-and-place motion: a quartic at each end, and cubics in between.

The quartics meet the accelerations at both ends, which a cubic spline cannot. With more than four
points, the same conditions give a 4-3-…-3-4 spline. See K. S. Fu, R. C. Gonzalez and C. S. G. Lee,
"Robotics: Control, Sensing, Vision, and Intelligence", McGraw-Hill, 1987.
"""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory.splines.piecewise import ACCELERATION, POSITION, VELOCITY, Spline

_BUMP = np.array([0.0, 0, 1, -2, 1, 0])  # u² (1 − u)² changes only the accelerations at the ends.


def four_three_four(times: FloatArray, states: FloatArray) -> Spline:
    """Return the spline through three or more (3, knots, joints) states.

    The velocities that are NaN are chosen so that the acceleration is continuous there.
    """
    states, durations = states.copy(), np.diff(times)
    states[VELOCITY] = _knot_velocities(durations, states)
    spline = Spline.through(times, states, degree=3)
    first, last = spline.coefficients[[0, -1]]
    wanted = states[ACCELERATION, [0, -1]] * durations[[0, -1], None] ** 2 / 2
    shortfall = wanted - [first[:, 2], last[:, 2] + 3 * last[:, 3]]
    spline.coefficients[[0, -1]] += shortfall[:, :, None] * _BUMP
    return spline


def _knot_velocities(durations: FloatArray, states: FloatArray) -> FloatArray:
    """Solve the tridiagonal system that equates the accelerations on both sides of each knot.

    Where a segment of duration h and mean velocity m ends at the velocity v, and has w at its other
    end, that acceleration is ±(4 v + 2 w − 6 m) / h for a cubic. For a quartic with the
    acceleration a at its other end, it is a ± (6 v + 6 w − 12 m) / h.
    """
    from scipy.linalg import solve_banded

    own, other = 4 / durations, 2 / durations
    own[[0, -1]] = other[[0, -1]] = 6 / durations[[0, -1]]
    means = np.diff(states[POSITION], axis=0) * ((own + other) / durations)[:, None]
    bands, right = np.zeros((3, len(durations) + 1)), states[VELOCITY].copy()
    is_free = np.isnan(right[1:-1, 0])
    bands[1] = 1.0
    bands[0, 2:], bands[2, :-2] = other[1:] * is_free, other[:-1] * is_free
    bands[1, 1:-1][is_free] = (own[:-1] + own[1:])[is_free]
    sums = means[:-1] + means[1:]
    sums[0] -= states[ACCELERATION, 0]
    sums[-1] += states[ACCELERATION, -1]
    right[1:-1][is_free] = sums[is_free]
    return solve_banded((1, 1), bands, right, check_finite=False)
