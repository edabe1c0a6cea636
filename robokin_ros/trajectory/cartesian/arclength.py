"""Kernels that trace the joint path next to a singularity, by pseudo-arclength continuation.

There q'(s) is all but infinite, so s is no use as a parameter. A point of the trace is x = (q, s),
and each step has a length in that space: it predicts along the tangent, and corrects by the
shortest Newton step. See E. L. Allgower and K. Georg, "Introduction to Numerical Continuation
Methods", SIAM, 2003. The tangent always makes the tip advance, so a trace ends where s would have
to turn back.

A redundant chain takes the weighted least-norm motion, in which a joint weighs more as it nears a
limit. See T. F. Chan and R. V. Dubey, "A Weighted Least-Norm Solution Based Scheme for Avoiding
Joint Limits for Redundant Joint Manipulators", IEEE Transactions on Robotics and Automation, 1995.

Everything is dimensionless, as in `linearise`.
"""

import math
from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.ik.tolerances import CONVERGED
from robokin_ros.jit import helper, kernel
from robokin_ros.kinematics.kernels.packed_chain import IN_PLANE
from robokin_ros.kinematics.kernels.se3 import read_frame
from robokin_ros.kinematics.kernels.task_error import linearise
from robokin_ros.numerics.linalg import (
    copy,
    orthonormalise_rows,
    project_onto_solutions,
    sum_of_squares,
)
from robokin_ros.trajectory.cartesian.kernels import Poses, fill_twist, frame_at, point_at, turned

_FIRST_STEP, _MIN_STEP, _MAX_STEP = 1e-4, 1e-9, 0.02  # The longest still lets a spline fit.
_BEND = 0.06  # [rad] of the tangent in one step. A step with twice as much is taken again.
_MAX_GROWTH = 1.5  # From one step to the next.
_MAX_CORRECTIONS = 5
_SETTLED = 1e-4  # Of the step. A correction this short leaves only its square as an error.
_NOISE = 1e-12  # Of the tip's advance in a self-motion.
_LIMIT_RANGE = 0.1  # A joint this far from a limit has half its mobility, squared.
_ON_LIMIT = 1e-12  # The least distance from a limit that counts, so that no weight is infinite.
_BEYOND_LIMIT = 3e-7  # A joint that rests on a limit may seem this far out, owing to the offset.
_ARRIVED = 1e-6  # What is left of the path. At a singular end no step can take all of it.
# Farther than `_END_ZONE` from both ends of the path, a trace that is stuck is given up.
_END_ZONE = 2e-3
_SHORT_STEP, _MAX_SHORT_STEPS = 3e-3, 80  # It is stuck after so many short steps in a row,
_STANDSTILL = 1e-4  # or if the tip has only this share of the joints' speed, as when a wrist flips.
_REGULAR = 1e-3  # The latter counts once the least singular value has exceeded this.


class _Work(NamedTuple):
    """The work arrays of a trace. The matrix is [J, -V], with a column for each entry of x."""

    error: FloatArray
    twist: FloatArray
    jacobian: FloatArray
    matrix: FloatArray
    c: FloatArray
    multipliers: FloatArray
    weights: FloatArray
    change: FloatArray


@helper
def _work_for(joints: int) -> _Work:
    jacobian, matrix, c = np.empty((6, joints)), np.empty((6, joints + 1)), np.empty((6, 6))
    weights, change = np.empty(joints + 1), np.empty(joints + 1)
    return _Work(np.empty(6), np.empty(6), jacobian, matrix, c, np.empty(6), weights, change)


@kernel
def trace(
    chain: RecordArray,
    rank: int,
    poses: Poses,
    offset: FloatArray,
    bias: FloatArray,
    length: float,
    end: float,
    max_residual: float,
    points: FloatArray,
) -> tuple[int, int, bool]:
    """Trace the path from the first of some points, within the chain's limits.

    Args:
        chain: The packed chain.
        rank: That of its task Jacobian away from singularities.
        poses: The tip's path.
        offset: See `fill_residuals`.
        bias: (n,) the null-space bias, in the direction of travel [rad or m].
        length: That of the tip's path.
        end: The value of s at which to stop. It may lie below the first point's.
        max_residual: What the tip may miss by, in directions in which it cannot move.
        points: (N, n + 1). Holds the first point, and receives the others. N bounds the attempts.

    Returns:
        The number of points and of attempts, and whether the trace has reached the end.
    """
    joints, work = len(bias), _work_for(len(bias))
    sign = 1.0 if end > points[0, joints] else -1.0
    tangent, turning, following = np.zeros(joints + 1), np.zeros(joints + 1), np.empty(joints + 1)
    _linearise_at(chain, poses, offset, points[0], work)
    _fill_tangent(chain, rank, bias, sign, points[0], work, tangent)
    count, step, short_steps, has_left = 1, _FIRST_STEP, 0, False
    for attempt in range(1, len(points)):
        last, x = points[count - 1], points[count]
        s, advance = last[joints], abs(tangent[joints])
        if count > 1 and sign * (end - s) * length <= _ARRIVED:
            return count, attempt, True
        is_inside = min(s, 1 - s) * length > _END_ZONE
        short_steps = short_steps + 1 if step < _SHORT_STEP else 0
        is_stuck = (has_left and advance * length < _STANDSTILL) or short_steps > _MAX_SHORT_STEPS
        if step < _MIN_STEP or (is_inside and is_stuck):
            return count, attempt, False

        step = min(step, _MAX_STEP, 1 / (len(poses[2]) * max(advance, _MIN_STEP)))
        is_last = step * advance >= sign * (end - s)
        if is_last:
            step = sign * (end - s) / advance
        for k in range(joints + 1):
            unit = chain[k]["unit"] if k < joints else 1.0
            x[k] = last[k] + step * (tangent[k] + step / 2 * turning[k]) * unit
        if is_last:
            x[joints] = end

        bend = math.inf
        residual = _correct(chain, rank, poses, offset, step, is_last, x, work)
        # A step that overshoots the turn onto a branch lands on another, which lies behind.
        has_advanced = sign * (x[joints] - s) * length > -_NOISE
        if residual <= max_residual and has_advanced and _is_within_limits(chain, x[:joints]):
            _fill_tangent(chain, rank, bias, sign, x, work, following)
            bend = _distance(tangent, following)
        if bend <= 2 * _BEND:
            has_left = has_left or sum_of_squares(work.c, rank) < _REGULAR**-2
            for k in range(joints + 1):
                turning[k], tangent[k] = (following[k] - tangent[k]) / step, following[k]
            count, step = count + 1, step * _BEND / max(bend, _BEND / _MAX_GROWTH)
        else:
            step /= 3
    return count, len(points), False


@kernel
def fill_residuals(
    chain: RecordArray, poses: Poses, offset: FloatArray, points: FloatArray, errors: FloatArray
) -> None:
    """Fill in the (N, 6) residuals of (N, n + 1) points.

    The offset shifts the tip's path. It holds a translation [m], a rotation vector [rad], the rate
    at which both fade exponentially, and the value of s from which they do.
    """
    work = _work_for(points.shape[1] - 1)
    for k in range(len(points)):
        _linearise_at(chain, poses, offset, points[k], work)
        copy(work.error, errors[k])


@helper
def _linearise_at(
    chain: RecordArray, poses: Poses, offset: FloatArray, x: FloatArray, work: _Work
) -> float:
    """Fill in the residual, the Jacobian and the twist at a point; return the residual's norm."""
    error, twist, per_metre, s = work.error, work.twist, 1 / chain[0]["size"], x[-1]
    share = math.exp(min(-offset[6] * (s - offset[7]), 1.0))
    origin = point_at(poses, s, 0)
    shift = offset[3] * share, offset[4] * share, offset[5] * share
    is_in_plane = chain[0]["orientation"] == IN_PLANE
    # Angles in an arm's plane make no frame, so they are measured from the start's.
    target = read_frame(poses[0]) if is_in_plane else turned(frame_at(poses, s), shift, origin)
    linearise(chain, target, x[:-1], per_metre, error, work.jacobian)
    fill_twist(poses, s, per_metre, twist)
    square = 0.0
    for row in range(3):
        error[row] += (origin[row] - target.origin[row] + offset[row] * share) * per_metre
        if is_in_plane:
            angle = error[row + 3] + s * poses[1][row] + shift[row]
            error[row + 3] = angle - math.tau * math.floor(angle / math.tau + 0.5)
        twist[row] -= offset[6] * offset[row] * share * per_metre
        twist[row + 3] -= offset[6] * shift[row]
        square += error[row] ** 2 + error[row + 3] ** 2
    return math.sqrt(square)


@helper
def _correct(
    chain: RecordArray,
    rank: int,
    poses: Poses,
    offset: FloatArray,
    step: float,
    holds_s: bool,
    x: FloatArray,
    work: _Work,
) -> float:
    """Move x onto the path by Newton's method; return the residual, which is infinite if it fails.

    The work arrays are left as `_linearise_at` fills them.
    """
    moved = math.inf
    for _iteration in range(_MAX_CORRECTIONS):
        residual = _linearise_at(chain, poses, offset, x, work)
        if residual < CONVERGED or moved < _SETTLED * step:
            return residual
        _solve(chain, rank, x, 0.0 if holds_s else 1.0, work)
        moved = _distance(work.change, np.zeros(len(x)))
        if not moved < _BEND * step:
            break
        for k in range(len(x)):
            x[k] += work.change[k] * (chain[k]["unit"] if k < len(x) - 1 else 1.0)
    return math.inf


@helper
def _fill_tangent(
    chain: RecordArray,
    rank: int,
    bias: FloatArray,
    sign: float,
    x: FloatArray,
    work: _Work,
    tangent: FloatArray,
) -> None:
    """Fill in the unit vector along (q', 1) or its opposite, after `_linearise_at`."""
    for row in range(6):
        work.error[row] = sign * work.twist[row]
        for joint in range(len(bias)):
            work.error[row] -= work.jacobian[row, joint] * bias[joint] / chain[joint]["unit"]
    _solve(chain, rank, x, 0.0, work)
    square = 1.0
    for joint in range(len(bias)):
        tangent[joint] = work.change[joint] + bias[joint] / chain[joint]["unit"]
        square += tangent[joint] ** 2
    tangent[-1] = sign
    for k in range(len(x)):
        tangent[k] /= math.sqrt(square)


@helper
def _solve(chain: RecordArray, rank: int, x: FloatArray, weight_of_s: float, work: _Work) -> None:
    """Fill in the change of least weighted norm that solves J Δq - V Δs = e."""
    joints, weights, change = len(x) - 1, work.weights, work.change
    weights[joints] = weight_of_s
    for joint in range(joints):
        weights[joint] = _mobility(chain, joint, x[joint]) if joints > rank else 1.0
    for row in range(6):
        work.matrix[row, joints] = -work.twist[row] * weight_of_s
        for joint in range(joints):
            work.matrix[row, joint] = work.jacobian[row, joint] * weights[joint]
    orthonormalise_rows(work.matrix, rank, work.c)
    change[:] = 0.0
    project_onto_solutions(work.matrix, work.c, rank, work.error, change, work.multipliers)
    for k in range(len(x)):
        change[k] *= weights[k]


@helper
def _mobility(chain: RecordArray, joint: int, value: float) -> float:
    """Return a factor that falls smoothly from 1 to 0 as a joint nears either limit."""
    square, unit = 1.0, chain[joint]["unit"]
    for room in (value - chain[joint]["lower"], chain[joint]["upper"] - value):
        square /= 1 + _LIMIT_RANGE / max(room / unit, _ON_LIMIT)
    return math.sqrt(square)


@helper
def _is_within_limits(chain: RecordArray, q: FloatArray) -> bool:
    for joint in range(len(q)):
        excess = max(chain[joint]["lower"] - q[joint], q[joint] - chain[joint]["upper"])
        if excess > _BEYOND_LIMIT * chain[joint]["unit"]:
            return False
    return True


@helper
def _distance(first: FloatArray, second: FloatArray) -> float:
    square = 0.0
    for k in range(len(first)):
        square += (first[k] - second[k]) ** 2
    return math.sqrt(square)
