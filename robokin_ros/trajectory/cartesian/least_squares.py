"""The joint path q(s) of a line that the kernels cannot follow exactly.

That is a line which a short chain misses by rounding, or one whose yaw follows from the point.
The joints settle as near to it as they can at evenly spaced knots, and a spline joins those.
"""

from dataclasses import replace

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.ik.numeric.least_motion import settle
from robokin_ros.ik.query import Query
from robokin_ros.ik.rounding import is_rounding
from robokin_ros.trajectory.cartesian.line import ContinuationError, Line
from robokin_ros.trajectory.splines.piecewise import POSITION, Spline

_STEPS = (8, 32, 128, 512)
_STENCIL = 7  # Knots from which the derivatives at one are taken.
_MAX_JOINT_STEP = 0.1  # In the joints' units. A longer one may have changed branch.
_ACCURACY = 1e-7  # Of the spline between two knots, likewise.


def follow_nearest(line: Line, start: FloatArray) -> Spline:
    """Return the joint path from the (joints,) start, as a spline whose "time" is s.

    Raises:
        ContinuationError: The tip strays from the line, or the path is not smooth.
    """
    units = line.chain.kinematics.joint_scale
    for steps in _STEPS:
        fractions = np.linspace(0.0, 1.0, steps + 1)
        knots = [start]
        for fraction in fractions[1:]:
            query = _query_at(line, fraction)
            q = settle(query, knots[-1] + line.bias / steps, line.rank)
            if np.abs((q - knots[-1]) / units).max() > _MAX_JOINT_STEP:
                break
            if not (is_rounding(query, q) if query.forgives else query.meets(q[None])[0]):
                break
            knots.append(q)
        reached = fractions[len(knots) - 1]
        if reached < 1:
            continue
        path = Spline.through(fractions, _with_derivatives(np.array(knots)))
        middles = fractions[1:] - 0.5 / steps
        for middle, q in zip(middles, path.sample(middles)[POSITION], strict=True):
            if (
                np.abs((settle(_query_at(line, middle), q, line.rank) - q) / units).max()
                > _ACCURACY
            ):
                reached = middle
                break
        else:
            return path
    raise ContinuationError(reached)


def _query_at(line: Line, fraction: float) -> Query:
    return replace(line.query, pose=line.pose_at(fraction))


def _with_derivatives(knots: FloatArray) -> FloatArray:
    """Return the (3, knots, joints) states, from the polynomial through each knot's neighbours."""
    index = np.arange(len(knots))
    neighbours = (index - _STENCIL // 2).clip(0, len(knots) - _STENCIL)[:, None] + index[:_STENCIL]
    powers = (neighbours - index[:, None])[:, :, None] ** np.arange(float(_STENCIL))
    taylor = np.linalg.solve(powers, knots[neighbours] - knots[:, None])
    return np.stack([knots, taylor[:, 1] * index[-1], 2 * taylor[:, 2] * index[-1] ** 2])
