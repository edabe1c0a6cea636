"""The straight line."""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory.cartesian.curve import Curve
from robokin_ros.trajectory.splines.piecewise import Spline


def line(start: FloatArray, end: FloatArray) -> Curve:
    """Return the line between two (3,) points [m]."""
    return Curve("line", Spline.through(np.array([0.0, 1.0]), np.array([[start, end]]), degree=1))
