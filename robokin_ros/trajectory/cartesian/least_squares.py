"""The joint path q(s) where the kernels cannot follow the tip's path exactly.

That is a path which a short chain misses by rounding, or one whose yaw follows from the point.
The joints settle as near to it as they can at evenly spaced knots, and a spline joins those.
"""

from itertools import pairwise

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.ik.numeric.least_motion import settle
from robokin_ros.ik.query import Query
from robokin_ros.ik.rounding import is_rounding
from robokin_ros.trajectory.cartesian.stencil import spline_through
from robokin_ros.trajectory.cartesian.tip_path import ContinuationError, TipPath
from robokin_ros.trajectory.splines.piecewise import POSITION, Spline

_STEPS = (8, 32, 128, 512)  # For a line, or for each turn of an arc.
_MAX_JOINT_STEP = 0.1  # In the joints' units. A longer one may have changed branch.
_ACCURACY = 1e-7  # Of the spline between two knots, likewise.
_PROBE_ACCURACY = 30 * _ACCURACY  # A short spline has only one-sided differences, which err more.


class _StepError(ContinuationError):
    """Steps of some length fail at a fraction, which lies just after the knot with this q."""

    def __init__(self, fraction: float, knot: float, q: FloatArray) -> None:
        super().__init__(fraction)
        self.knot, self.q = knot, q


def follow_nearest(path: TipPath, start: FloatArray) -> Spline:
    """Return the joint path from the (joints,) start, as a spline whose "time" is s.

    Raises:
        ContinuationError: The tip strays from its path, or the joint path is not smooth.
    """
    *coarse, finest = (steps * path.curve.turns for steps in _STEPS)
    for steps in coarse:
        try:
            return _follow(path, start, np.linspace(0.0, 1.0, steps + 1), _ACCURACY)
        except _StepError as error:
            # If the shortest steps fail there too, that is known long before they would get there.
            fractions = np.linspace(error.knot, error.knot + 1 / steps, finest // steps + 1)
            _follow(path, error.q, fractions, _PROBE_ACCURACY if steps < coarse[-1] else np.inf)
    return _follow(path, start, np.linspace(0.0, 1.0, finest + 1), _ACCURACY)


def _follow(path: TipPath, start: FloatArray, fractions: FloatArray, accuracy: float) -> Spline:
    """Return the spline through knots at these values of s, the first of which is the start."""
    units, knots = path.chain.kinematics.joint_scale, [start]
    for last, fraction in pairwise(fractions):
        query = path.query_at(fraction)
        q = settle(query, knots[-1] + path.bias * (fraction - last), path.rank)
        is_near = np.abs((q - knots[-1]) / units).max() <= _MAX_JOINT_STEP
        if not (is_near and is_on_target(query, q)):
            raise _StepError(last, last, knots[-1])
        knots.append(q)
    spline, middles = (
        spline_through(fractions, np.array(knots)),
        fractions[1:] - np.diff(fractions) / 2,
    )
    guesses = spline.sample(middles)[POSITION]
    settled = [
        settle(path.query_at(s), q, path.rank) for s, q in zip(middles, guesses, strict=True)
    ]
    errors = np.abs((settled - guesses) / units).max(axis=1)
    if errors[worst := errors.argmax()] > accuracy:
        raise _StepError(middles[worst], fractions[worst], knots[worst])
    return spline


def is_on_target(query: Query, q: FloatArray) -> bool:
    """Whether the tip is within its tolerances, or misses by no more than IK forgives."""
    return is_rounding(query, q) if query.forgives else bool(query.meets(q[None])[0])
