"""The cubic and the quintic time scaling.

From rest to rest it is the one of K. M. Lynch and F. C. Park, "Modern Robotics: Mechanics,
Planning, and Control", Cambridge University Press, 2017. A blended path gets one polynomial for
each piece, since a single one would have to be as slow everywhere as its tightest corner needs.
"""

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from robokin_ros.trajectory.section import Section
from robokin_ros.trajectory.segment_limits import SegmentLimits
from robokin_ros.trajectory.splines.piecewise import HERMITE_BASIS, POSITION, VELOCITY, Spline
from robokin_ros.trajectory.timing.cruise import piece_bounds
from robokin_ros.trajectory.timing.double_s import Bounds, finite, junction_speeds
from robokin_ros.trajectory.timing.segment_durations import cumulative

_MEAN_ACCELERATION = 2 / 3  # Of its peak, while a quintic goes straight from one speed to another.
_TRIALS = 200  # Durations of a piece; the first that keeps its bounds is taken.
_U = np.linspace(0.0, 1.0, 41)
_ROUNDING = 1 + 1e-9


def polynomial_along(degree: int, section: Section, limits: SegmentLimits) -> Spline:
    """Return s(t) of degree 3 or 5. A single piece takes unit time: only its shape is decided."""
    states, durations = np.zeros((3, len(section.breaks), 1)), [1.0]
    states[POSITION, :, 0] = section.breaks
    if len(section.goals) > 1:
        pieces = [finite(piece) for piece in piece_bounds(section, limits)]
        speeds = junction_speeds(
            [each._replace(acceleration=each.acceleration * _MEAN_ACCELERATION) for each in pieces]
        )
        states[VELOCITY, :, 0] = speeds
        durations = [
            _duration(degree, *each) for each in zip(pieces, speeds, speeds[1:], strict=False)
        ]
    return Spline.through(cumulative(np.array(durations)), states, degree)


def _duration(degree: int, piece: Bounds, first: float, last: float) -> float:
    """Return about the least time [s] in which a polynomial between two speeds keeps the bounds.

    The longest that is tried changes the speed monotonically, which `junction_speeds` allows for.
    """
    longest = 2 * piece.length / (first + last)
    times = np.geomspace(piece.length / piece.velocity, longest, _TRIALS)[:, None]
    # The polynomials that multiply the first speed, the length and the last speed.
    basis = HERMITE_BASIS[degree][[VELOCITY, (degree + 1) // 2, (degree + 1) // 2 + VELOCITY]].T
    ends = np.hstack([first + 0 * times, piece.length / times, last + 0 * times])
    speeds, accelerations = (ends @ polyval(_U, polyder(basis, order)) for order in (1, 2))
    fits = np.maximum(speeds / piece.velocity, np.abs(accelerations) / times / piece.acceleration)
    return times[fits.max(axis=1) <= _ROUNDING].min(initial=longest)
