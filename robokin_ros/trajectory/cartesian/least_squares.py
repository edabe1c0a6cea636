"""The joint path q(s) where the kernels cannot follow the tip's path exactly.

That is a path which a short chain misses by rounding, or one whose yaw follows from the point.
The joints settle as near to it as they can at evenly spaced knots, and a spline joins those.
"""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.ik.numeric.least_motion import settle
from robokin_ros.ik.rounding import is_rounding
from robokin_ros.trajectory.cartesian.stencil import spline_through
from robokin_ros.trajectory.cartesian.tip_path import ContinuationError, TipPath
from robokin_ros.trajectory.splines.piecewise import POSITION, Spline

_STEPS = (8, 32, 128, 512)  # For a line, or for each turn of an arc.
_MAX_JOINT_STEP = 0.1  # In the joints' units. A longer one may have changed branch.
_ACCURACY = 1e-7  # Of the spline between two knots, likewise.


def follow_nearest(path: TipPath, start: FloatArray) -> Spline:
    """Return the joint path from the (joints,) start, as a spline whose "time" is s.

    Raises:
        ContinuationError: The tip strays from its path, or the joint path is not smooth.
    """
    units = path.chain.kinematics.joint_scale
    for steps in np.multiply(_STEPS, path.curve.turns):
        fractions = np.linspace(0.0, 1.0, steps + 1)
        knots = [start]
        for fraction in fractions[1:]:
            query = path.query_at(fraction)
            q = settle(query, knots[-1] + path.bias / steps, path.rank)
            if np.abs((q - knots[-1]) / units).max() > _MAX_JOINT_STEP:
                break
            if not (is_rounding(query, q) if query.forgives else query.meets(q[None])[0]):
                break
            knots.append(q)
        reached = fractions[len(knots) - 1]
        if reached < 1:
            continue
        spline = spline_through(fractions, np.array(knots))
        middles = fractions[1:] - 0.5 / steps
        for middle, q in zip(middles, spline.sample(middles)[POSITION], strict=True):
            if np.abs((settle(path.query_at(middle), q, path.rank) - q) / units).max() > _ACCURACY:
                reached = middle
                break
        else:
            return spline
    raise ContinuationError(reached)
