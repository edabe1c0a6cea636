"""Redundancy resolution along a line: to stay within the limits, or to end at given joint values.

The joints follow dq/ds = J⁺ V + (I − J⁺ J) b, where V is the line's twist, as in A. Liégeois,
"Automatic Supervisory Control of the Configuration and Behavior of Multibody Mechanisms", IEEE
Transactions on Systems, Man, and Cybernetics, 1977. Here the null-space bias b is not the gradient
of a cost. It is constant along the line, and a shooting method finds it. That search is local.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory.cartesian.continuation import follow_branch
from robokin_ros.trajectory.cartesian.line import ContinuationError, Line
from robokin_ros.trajectory.motion_limits import Limits
from robokin_ros.trajectory.splines.piecewise import Spline

_GOAL_TOLERANCE = 1e-7  # [rad or m]; about the accuracy of the continuation on a redundant chain
# These three are in radians, or for a prismatic joint in units of the chain's size.
_LIMIT_MARGIN = 0.02  # Aiming this far inside a limit gets within the limit itself in a few steps.
_DIFFERENCE_STEP = 1e-3  # Of the finite differences; far above the error of the continuation.
_MAX_STEP = 1.0  # Of the bias in one iteration, since the linearisation holds only nearby.
_RCOND = 1e-2  # Drops the directions of the bias that the null-space projection all but removes.
_MAX_ITERATIONS = 15  # Each follows the line once for every joint, and once more.
_MAX_KNOTS = 400  # A path with more knots than this is too costly to follow again and again.

LineAndPath = tuple[Line, Spline]  # A line with its null-space bias, and the joint path q(s).


def avoid_limits(line: Line, start: FloatArray, limits: Limits) -> LineAndPath | None:
    """Search for a bias that keeps the joints within their position limits; None if it fails."""
    margin = _LIMIT_MARGIN * line.chain.kinematics.joint_scale
    lower = np.minimum(limits.lower + margin, start)
    upper = np.maximum(limits.upper - margin, start)

    def excess(path: Spline) -> FloatArray:
        lowest, highest = path.extremes.lowest.min(axis=0), path.extremes.highest.max(axis=0)
        return np.concatenate([lower - lowest, highest - upper]).clip(0)

    return _shoot(line, start, excess, limits.contains)


def reach_joints(line: Line, start: FloatArray, goal: FloatArray) -> LineAndPath | None:
    """Search for a bias that ends the line at the goal's joint values; None if it fails."""

    def arrives(path: Spline) -> bool:
        return bool(np.abs(path.end - goal).max() <= _GOAL_TOLERANCE)

    return _shoot(replace(line, bias=goal - start), start, lambda path: path.end - goal, arrives)


def _shoot(
    line: Line,
    start: FloatArray,
    residual_of: Callable[[Spline], FloatArray],
    is_solved: Callable[[Spline], bool],
) -> LineAndPath | None:
    """Adjust the bias by Gauss-Newton steps on a residual of the whole joint path.

    Entries of the residual that are zero, such as limits that are kept, do not constrain a step.
    """
    deltas = _DIFFERENCE_STEP * np.diag(line.chain.kinematics.joint_scale)
    try:
        for _ in range(_MAX_ITERATIONS):
            path = follow_branch(line, start)
            if is_solved(path):
                return line, path
            if len(path.times) > _MAX_KNOTS:
                break
            residual = residual_of(path)
            varied = [follow_branch(replace(line, bias=line.bias + d), start) for d in deltas]
            slopes = np.column_stack([residual_of(each) - residual for each in varied])
            step = -np.linalg.lstsq(slopes[residual != 0], residual[residual != 0], _RCOND)[0]
            step /= max(np.abs(step).max() * _DIFFERENCE_STEP / _MAX_STEP, 1.0)
            line = replace(line, bias=line.bias + step @ deltas)
    except ContinuationError:
        pass
    return None
