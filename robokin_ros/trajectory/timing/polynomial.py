"""The cubic and the quintic time scaling.

From rest to rest it is the one of K. M. Lynch and F. C. Park, "Modern Robotics: Mechanics,
Planning, and Control", Cambridge University Press, 2017. A blended path gets one polynomial for
each piece, since a single one would have to be as slow everywhere as its tightest corner needs.
"""

import math

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import brief_kernel
from robokin_ros.trajectory.section import Section
from robokin_ros.trajectory.segment_limits import SegmentLimits
from robokin_ros.trajectory.splines.piecewise import (
    COEFFICIENT_COUNT,
    HERMITE_BASIS,
    POSITION,
    VELOCITY,
    Spline,
)
from robokin_ros.trajectory.timing.cruise import piece_bounds
from robokin_ros.trajectory.timing.double_s import Bounds, fill_junction_speeds, finite
from robokin_ros.trajectory.timing.segment_durations import cumulative

_MEAN_ACCELERATION = 2 / 3  # Of its peak, while a quintic goes straight from one speed to another.
_TRIALS = 200  # Durations of a piece; the first that keeps its bounds is taken.
_U = np.linspace(0.0, 1.0, 41)
_ROUNDING = 1 + 1e-9
# By degree, the polynomial from rest at 0 to rest at 1, with its peak velocity and acceleration.
_SHAPES = {
    3: (HERMITE_BASIS[3][2], 3 / 2, 6.0),
    5: (HERMITE_BASIS[5][3], 15 / 8, 10 / math.sqrt(3)),
}


def polynomial_along(degree: int, section: Section, limits: SegmentLimits) -> Spline:
    """Return s(t) of degree 3 or 5. A single piece takes unit time: only its shape is decided."""
    states, durations = np.zeros((3, len(section.breaks), 1)), [1.0]
    states[POSITION, :, 0] = section.breaks
    if len(section.goals) > 1:
        pieces = [finite(piece) for piece in piece_bounds(section, limits)]
        gentler = np.array(pieces) * Bounds(1.0, 1.0, _MEAN_ACCELERATION, 1.0)
        speeds = np.empty(len(pieces) + 1)
        fill_junction_speeds(gentler, speeds)
        states[VELOCITY, :, 0] = speeds
        durations = [
            _duration(degree, *each) for each in zip(pieces, speeds, speeds[1:], strict=False)
        ]
    return Spline.through(cumulative(np.array(durations)), states, degree)


def polynomial_move(degree: int, ends: FloatArray, rates: FloatArray, duration: float) -> Spline:
    """Return the motion from rest to rest along a line: the fastest, or one of a duration [s].

    Args:
        degree: 3 or 5.
        ends: (2, joints) positions.
        rates: (3, joints) limits on the velocity, the acceleration and the jerk, which is ignored.
        duration: 0 for the shortest.
    """
    times, coefficients = np.empty(2), np.empty((1, ends.shape[1], COEFFICIENT_COUNT))
    _fill_move(*_SHAPES[degree], ends, rates, duration, times, coefficients)
    return Spline(times, coefficients, ends[1])


@brief_kernel
def _fill_move(
    shape: FloatArray,
    peak_velocity: float,
    peak_acceleration: float,
    ends: FloatArray,
    rates: FloatArray,
    duration: float,
    times: FloatArray,
    coefficients: FloatArray,
) -> None:
    shortest = 0.0
    for joint in range(ends.shape[1]):
        change = ends[1, joint] - ends[0, joint]
        by_acceleration = math.sqrt(peak_acceleration * abs(change) / rates[1, joint])
        shortest = max(shortest, peak_velocity * abs(change) / rates[0, joint], by_acceleration)
        for power in range(len(shape)):
            coefficients[0, joint, power] = shape[power] * change if power else ends[0, joint]
    times[0], times[1] = 0.0, duration if duration else shortest


def _duration(degree: int, piece: Bounds, first: float, last: float) -> float:
    """Return about the least time [s] in which a polynomial between two speeds keeps the bounds.

    The longest that is tried changes the speed monotonically, which the junction speeds allow for.
    """
    longest = 2 * piece.length / (first + last)
    times = np.geomspace(piece.length / piece.velocity, longest, _TRIALS)[:, None]
    # The polynomials that multiply the first speed, the length and the last speed.
    basis = HERMITE_BASIS[degree][[VELOCITY, (degree + 1) // 2, (degree + 1) // 2 + VELOCITY]].T
    ends = np.hstack([first + 0 * times, piece.length / times, last + 0 * times])
    speeds, accelerations = (ends @ polyval(_U, polyder(basis, order)) for order in (1, 2))
    fits = np.maximum(speeds / piece.velocity, np.abs(accelerations) / times / piece.acceleration)
    return times[fits.max(axis=1) <= _ROUNDING].min(initial=longest)
