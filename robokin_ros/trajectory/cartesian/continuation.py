"""The joint path q(s), found by predictor-corrector continuation on one IK branch.

The path parameter s is the fraction of the path that is done. Each step predicts q by a Taylor
series and corrects it by Newton's method. The step length adapts, so that a quintic between two
knots stays close to the exact path. See E. L. Allgower and K. Georg, "Introduction to Numerical
Continuation Methods", SIAM, 2003. Since s itself is the parameter, the continuation ends at a
singularity, where the joints could only go on by turning back or changing branch.

Here dq and ddq are derivatives by s. Residuals and errors are dimensionless: angles are in
radians, and lengths are divided by the chain's size.
"""

import math

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.ik.tolerances import CONVERGED
from robokin_ros.jit import helper, kernel
from robokin_ros.kinematics.serial_chain import RANK_THRESHOLD
from robokin_ros.numerics.linalg import copy, orthonormalise_rows, sum_of_squares
from robokin_ros.trajectory.cartesian.kernels import Poses, follow_poses
from robokin_ros.trajectory.cartesian.least_squares import follow_nearest
from robokin_ros.trajectory.cartesian.tip_path import ContinuationError, TipPath
from robokin_ros.trajectory.splines.piecewise import Spline

MAX_RESIDUAL = 2e-6  # Just above IK's default tolerance, so a target that IK accepts passes.
_ACCURACY = 1e-6  # Of the quintic, relative to its step. It only seeds Newton's method.
_REDUNDANT_ACCURACY = 1e-7  # Tighter, as on a redundant chain that seed decides the self-motion.
_NOISE = 1e-11  # The corrector's own error near a singularity; a smaller one means nothing.
_RESIDUAL_GAIN = 10  # Allowed error per residual: a rounded target is only followed so well.
_DETERMINANT_RATIOS = (0.4, 2.5)  # Across a step; a greater change may hide a singularity.
_MAX_JOINT_STEP = 0.3  # Keeps the prediction near the branch that it started from.
_STEP_SAFETY, _MIN_GROWTH, _MAX_GROWTH = 0.8, 0.3, 3.0  # The error estimate is only approximate.
_MIN_STEP = 1e-12  # Of s. Steps shrink without end as they approach a singularity.
_MAX_ATTEMPTS = 4000  # Bounds the work for one line, or one turn of an arc.


def follow_branch(path: TipPath, start: FloatArray) -> Spline:
    """Return the joint path q(s) from the (joints,) start, as a spline whose "time" is s.

    Raises:
        ContinuationError: The branch meets a singularity, or the path leaves the workspace.
    """
    if path.is_stationary:
        return Spline.through(np.array([0.0, 1.0]), np.array([[start, start]]), degree=1)
    if path.rank is not None:
        return follow_nearest(path, start)
    kinematics, most = path.chain.kinematics, _MAX_ATTEMPTS * path.curve.turns
    knots, states = np.empty(most), np.empty((most, 3, 1, len(start)))
    knots[0], states[0, 0] = 0.0, start
    chain, rank, units = kinematics.packed_weighted, kinematics.generic_rank, kinematics.joint_scale
    count = _fill_knots(chain, rank, path.poses, path.bias, units, knots, states)
    if knots[count - 1] < 1:
        raise ContinuationError(knots[count - 1])
    return Spline.through(knots[:count].copy(), states[:count, :, 0].transpose(1, 0, 2))


@kernel
def _fill_knots(
    chain: RecordArray,
    rank: int,
    poses: Poses,
    bias: FloatArray,
    units: FloatArray,
    knots: FloatArray,
    states: FloatArray,
) -> int:
    """Continue from the first of the knots and its q; return how many knots are then filled in.

    Each knot's state is (3, 1, n). The relative error of a step grows with the fifth power of its
    length, which sets the next.
    """
    joints, count, step, at = len(bias), 1, 1.0, np.zeros(1)
    jacobian, basis, c = np.empty((6, joints)), np.empty((6, joints)), np.empty((6, 6))
    middle, guess = np.empty((3, 1, joints)), np.empty((2, joints))
    follow_poses(chain, rank, poses, bias, at, CONVERGED, states[0], basis)
    if not _factorise(basis, rank, c):
        return count
    for _attempt in range(len(knots) - 1):
        s, last, found = knots[count - 1], states[count - 1], states[count]
        for joint in range(joints):
            rate = max(abs(last[1, 0, joint]) / units[joint], _NOISE)
            step = min(step, _MAX_JOINT_STEP / rate)
        if step < _MIN_STEP or s == 1:
            break
        # Two equal steps at the end avoid a very short last one.
        at[0] = knots[count] = 1.0 if step >= 1 - s else s + min(step, (1 - s) / 2)
        h, error = at[0] - s, math.inf

        _predict(last, h, found)
        residual = follow_poses(chain, rank, poses, bias, at, CONVERGED, found, jacobian)
        if joints > rank and residual <= MAX_RESIDUAL:
            _predict_again(last, h, found)
            residual = follow_poses(chain, rank, poses, bias, at, CONVERGED, found, jacobian)
        if residual <= MAX_RESIDUAL and _shares_branch(basis, c, rank, jacobian):
            at[0] -= h / 2
            _fill_midpoint(last, found, h, guess)
            copy(guess[0], middle[0, 0])
            unused = np.empty((6, joints))
            if (
                follow_poses(chain, rank, poses, bias, at, CONVERGED, middle, unused)
                <= MAX_RESIDUAL
            ):
                accuracy = _REDUNDANT_ACCURACY if joints > rank else _ACCURACY
                allowed = accuracy * _distance(last[0, 0], found[0, 0], units)
                allowed += _NOISE + _RESIDUAL_GAIN * residual
                error = max(_midpoint_error(guess, middle, h, units) / allowed, _NOISE)

        step = h * min(max(_STEP_SAFETY * error ** (-1 / 5), _MIN_GROWTH), _MAX_GROWTH)
        if error <= 1:
            basis, jacobian = jacobian, basis
            if not _factorise(basis, rank, c):
                # The knot is not kept, but tells the caller how far the branch reaches.
                knots[count] = min(knots[count], 1 - _MIN_STEP)
                return count + 1
            count += 1
    return count


@helper
def _factorise(jacobian: FloatArray, rank: int, c: FloatArray) -> bool:
    """Do as `orthonormalise_rows`, and return whether the Jacobian has that rank.

    C is as large as the Jacobian's pseudoinverse, so their norms give the condition number.
    """
    squared_norm = sum_of_squares(jacobian, 6)
    orthonormalise_rows(jacobian, rank, c)
    return 0 < squared_norm * sum_of_squares(c, rank) < RANK_THRESHOLD**-2


@helper
def _shares_branch(basis: FloatArray, c: FloatArray, rank: int, jacobian: FloatArray) -> bool:
    """Whether a Jacobian J is so like a factorised one that no singularity lies between them.

    The determinant changes sign from one branch to the next. That of C J Qᵀ is the ratio of the
    two, and also exists where they are not square. This matrix is near I, so it needs no pivoting.
    """
    ratio, determinant = np.zeros((rank, rank)), 1.0
    for column in range(rank):
        for k in range(6):
            entry = 0.0
            for joint in range(basis.shape[1]):
                entry += jacobian[k, joint] * basis[column, joint]
            for row in range(rank):
                ratio[row, column] += c[row, k] * entry
    for pivot in range(rank):
        determinant *= ratio[pivot, pivot]
        for row in range(pivot + 1, rank):
            for column in range(pivot + 1, rank):
                ratio[row, column] -= ratio[row, pivot] * ratio[pivot, column] / ratio[pivot, pivot]
    return _DETERMINANT_RATIOS[0] < determinant < _DETERMINANT_RATIOS[1]


@helper
def _predict(last: FloatArray, h: float, found: FloatArray) -> None:
    """Guess the next q by Taylor's series."""
    for joint in range(last.shape[2]):
        q, dq, ddq = last[0, 0, joint], last[1, 0, joint], last[2, 0, joint]
        found[0, 0, joint] = q + h * dq + h**2 / 2 * ddq


@helper
def _predict_again(last: FloatArray, h: float, found: FloatArray) -> None:
    """Guess it by the more accurate two-point Hermite rule, from the derivatives at both ends.

    A redundant chain needs this, as Newton's method leaves the predictor's error in the null space.
    """
    for joint in range(last.shape[2]):
        slopes = last[1, 0, joint] + found[1, 0, joint]
        bends = last[2, 0, joint] - found[2, 0, joint]
        found[0, 0, joint] = last[0, 0, joint] + h / 2 * slopes + h**2 / 12 * bends


@helper
def _fill_midpoint(last: FloatArray, found: FloatArray, h: float, guess: FloatArray) -> None:
    """Fill in the (2, n) q and dq of the step's Hermite quintic at its midpoint."""
    for joint in range(last.shape[2]):
        q0, dq0, ddq0 = last[0, 0, joint], last[1, 0, joint], last[2, 0, joint]
        q1, dq1, ddq1 = found[0, 0, joint], found[1, 0, joint], found[2, 0, joint]
        guess[0, joint] = (q0 + q1) / 2 + 5 * h / 32 * (dq0 - dq1) + h**2 / 64 * (ddq0 + ddq1)
        guess[1, joint] = 15 / (8 * h) * (q1 - q0) - 7 / 16 * (dq0 + dq1) + h / 32 * (ddq1 - ddq0)


@helper
def _midpoint_error(guess: FloatArray, exact: FloatArray, h: float, units: FloatArray) -> float:
    """An error in slope counts as the distance that it causes over a quarter of the step."""
    error = 0.0
    for joint in range(len(units)):
        in_value = abs(exact[0, 0, joint] - guess[0, joint])
        in_slope = abs(exact[1, 0, joint] - guess[1, joint])
        error = max(error, (in_value + h / 4 * in_slope) / units[joint])
    return error


@helper
def _distance(first: FloatArray, second: FloatArray, units: FloatArray) -> float:
    distance = 0.0
    for joint in range(len(units)):
        distance = max(distance, abs(second[joint] - first[joint]) / units[joint])
    return distance
