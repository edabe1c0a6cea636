"""A spline through points whose derivatives are not known, by finite differences."""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory.splines.piecewise import Spline

STENCIL = 7  # Knots from which the derivatives at one are taken.


def spline_through(knots: FloatArray, points: FloatArray) -> Spline:
    """Return the quintic spline through (knots, columns) points."""
    return Spline.through(knots, with_derivatives(knots, points))


def with_derivatives(knots: FloatArray, points: FloatArray) -> FloatArray:
    """Return the (3, knots, columns) states, from the polynomial through each knot's neighbours."""
    index, size = np.arange(len(knots)), min(STENCIL, len(knots))
    neighbours = (index - size // 2).clip(0, len(knots) - size)[:, None] + index[:size]
    offsets = knots[neighbours] - knots[:, None]
    widths = offsets[:, -1:] - offsets[:, :1]
    powers = (offsets / widths)[:, :, None] ** np.arange(float(size))
    taylor = np.zeros((len(knots), STENCIL, points.shape[1]))
    taylor[:, :size] = np.linalg.solve(powers, points[neighbours] - points[:, None])
    return np.stack([points, taylor[:, 1] / widths, 2 * taylor[:, 2] / widths**2])
