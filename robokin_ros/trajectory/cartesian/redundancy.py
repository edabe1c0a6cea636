"""Redundancy resolution along a path: to stay within the limits, or to end at given joint values.

The joints follow dq/ds = J⁺ V + (I − J⁺ J) b, where V is the tip's twist, as in A. Liégeois,
"Automatic Supervisory Control of the Configuration and Behavior of Multibody Mechanisms", IEEE
Transactions on Systems, Man, and Cybernetics, 1977. Here the null-space bias b is not the gradient
of a cost. It is constant along the path, and a shooting method finds it. That search is local.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory.cartesian.continuation import follow_branch
from robokin_ros.trajectory.cartesian.tip_path import ContinuationError, TipPath
from robokin_ros.trajectory.motion_limits import Limits
from robokin_ros.trajectory.splines.piecewise import Spline

_GOAL_TOLERANCE = 1e-7  # [rad or m]; about the accuracy of the continuation on a redundant chain
# These three are in radians, or for a prismatic joint in units of the chain's size.
_LIMIT_MARGIN = 0.02  # Aiming this far inside a limit gets within the limit itself in a few steps.
_DIFFERENCE_STEP = 1e-3  # Of the finite differences; far above the error of the continuation.
_MAX_STEP = 1.0  # Of the bias in one iteration, since the patharisation holds only nearby.
_RCOND = 1e-2  # Drops the directions of the bias that the null-space projection all but removes.
_MAX_ITERATIONS = 15  # Each follows the path once for every joint, and once more.
_PROGRESS, _MAX_STALLS = 0.9, 2  # An iteration has stalled unless it cuts the residual this far.
_MAX_KNOTS = 1200  # For each turn, summed over the iterations. It bounds the time of a search.

Followed = tuple[TipPath, Spline]  # A path with its null-space bias, and the joint path q(s).


def avoid_limits(path: TipPath, start: FloatArray, limits: Limits) -> Followed | None:
    """Search for a bias that keeps the joints within their position limits; None if it fails."""
    margin = _LIMIT_MARGIN * path.chain.kinematics.joint_scale
    lower = np.minimum(limits.lower + margin, start)
    upper = np.maximum(limits.upper - margin, start)

    def excess(spline: Spline) -> FloatArray:
        lowest, highest = spline.extremes.lowest.min(axis=0), spline.extremes.highest.max(axis=0)
        return np.concatenate([lower - lowest, highest - upper]).clip(0)

    return _shoot(path, start, excess, limits.contains)


def reach_joints(path: TipPath, start: FloatArray, goal: FloatArray) -> Followed | None:
    """Search for a bias that ends the path at the goal's joint values; None if it fails."""

    def arrives(spline: Spline) -> bool:
        return bool(np.abs(spline.end - goal).max() <= _GOAL_TOLERANCE)

    return _shoot(
        replace(path, bias=goal - start), start, lambda spline: spline.end - goal, arrives
    )


def _shoot(
    path: TipPath,
    start: FloatArray,
    residual_of: Callable[[Spline], FloatArray],
    is_solved: Callable[[Spline], bool],
) -> Followed | None:
    """Adjust the bias by Gauss-Newton steps on a residual of the whole joint path.

    Entries of the residual that are zero, such as limits that are kept, do not constrain a step.
    """
    deltas = _DIFFERENCE_STEP * np.diag(path.chain.kinematics.joint_scale)
    knots, stalls, to_beat = 0, 0, math.inf
    try:
        for _ in range(_MAX_ITERATIONS):
            spline = follow_branch(path, start)
            if is_solved(spline):
                return path, spline
            residual, knots = residual_of(spline), knots + len(spline.times)
            norm = math.hypot(*residual)
            to_beat, stalls = (_PROGRESS * norm, 0) if norm < to_beat else (to_beat, stalls + 1)
            if stalls > _MAX_STALLS or knots > _MAX_KNOTS * path.curve.turns:
                break
            varied = [follow_branch(replace(path, bias=path.bias + d), start) for d in deltas]
            slopes = np.column_stack([residual_of(each) - residual for each in varied])
            step = -np.linalg.lstsq(slopes[residual != 0], residual[residual != 0], _RCOND)[0]
            step /= max(np.abs(step).max() * _DIFFERENCE_STEP / _MAX_STEP, 1.0)
            path = replace(path, bias=path.bias + step @ deltas)
    except ContinuationError:
        pass
    return None
