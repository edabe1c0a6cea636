"""The joint path q(s) of a line, found by predictor-corrector continuation on one IK branch.

The path parameter s is the fraction of the line that is done. Each step predicts q by a Taylor
series and corrects it by Newton's method. The step length adapts, so that a quintic between two
knots stays close to the exact path. See E. L. Allgower and K. Georg, "Introduction to Numerical
Continuation Methods", SIAM, 2003. Since s itself is the parameter, the continuation ends at a
singularity, where the joints could only go on by turning back or changing branch.

Here dq and ddq are derivatives by s. Residuals and errors are dimensionless: angles are in
radians, and lengths are divided by the chain's size.
"""

import math

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.kinematics.serial_chain import RANK_THRESHOLD
from robokin_ros.trajectory.cartesian.least_squares import follow_nearest
from robokin_ros.trajectory.cartesian.line import ContinuationError, Line, LineStates
from robokin_ros.trajectory.splines.piecewise import POSITION, VELOCITY, Spline

_MAX_RESIDUAL = 2e-6  # Just above IK's default tolerance, so a target that IK accepts passes.
_ACCURACY = 1e-6  # Of the quintic, relative to its step. It only seeds Newton's method.
_REDUNDANT_ACCURACY = 1e-7  # Tighter, as on a redundant chain that seed decides the self-motion.
_NOISE = 1e-11  # The corrector's own error near a singularity; a smaller one means nothing.
_RESIDUAL_GAIN = 10  # Allowed error per residual: a rounded target is only followed so well.
_DETERMINANT_RATIOS = (0.4, 2.5)  # Across a step; a greater change may hide a singularity.
_MAX_JOINT_STEP = 0.3  # Keeps the prediction near the branch that it started from.
_STEP_SAFETY, _MIN_GROWTH, _MAX_GROWTH = 0.8, 0.3, 3.0  # The error estimate is only approximate.
_MIN_STEP = 1e-12  # Of s. Steps shrink without end as they approach a singularity.
_MAX_ATTEMPTS = 4000  # Bounds the work for one line.


class _Knot:
    """An accepted point of the path: s, the (3, joints) q, dq and ddq, and its Jacobian's SVD."""

    def __init__(self, s: float, found: LineStates, rank: int) -> None:
        u, sigma, vt = np.linalg.svd(found.jacobian, full_matrices=False)
        if not rank or sigma[rank - 1] <= RANK_THRESHOLD * sigma[0]:
            raise ContinuationError(s)
        self.s, self.state = s, found.states[:, 0]
        self.u, self.sigma, self.vt = u[:, :rank], sigma[:rank], vt[:rank]

    def shares_branch_with(self, jacobian: FloatArray) -> bool:
        """Whether another Jacobian is so like this one that no singularity lies between them.

        The determinant changes sign from one branch to the next. Taken in this knot's singular
        vectors, it also exists where the Jacobian is not square.
        """
        low, high = _DETERMINANT_RATIOS
        return bool(low < np.linalg.det(self.u.T @ jacobian @ self.vt.T / self.sigma) < high)


def follow_branch(line: Line, start: FloatArray) -> Spline:
    """Return the joint path q(s) from the (joints,) start, as a spline whose "time" is s.

    The relative error of a step grows with the fifth power of its length, which sets the next.

    Raises:
        ContinuationError: The branch meets a singularity, or the line leaves the workspace.
    """
    if line.is_stationary:
        return Spline.through(np.array([0.0, 1.0]), np.array([[start, start]]), degree=1)
    if line.rank is not None:
        return follow_nearest(line, start)
    rank, units = line.chain.kinematics.generic_rank, line.chain.kinematics.joint_scale
    knots, step = [_Knot(0.0, line.follow_at(0.0, start), rank)], 1.0
    for _ in range(_MAX_ATTEMPTS):
        last = knots[-1]
        step = min(step, _MAX_JOINT_STEP / max(np.abs(last.state[VELOCITY] / units).max(), _NOISE))
        if step < _MIN_STEP:
            break
        remaining = 1 - last.s
        # Two equal steps at the end avoid a very short last one.
        s = 1.0 if step >= remaining else last.s + min(step, remaining / 2)
        found = _predict_and_correct(line, last, s)
        error = _step_error(line, last, s, found)
        step = (s - last.s) * min(max(_STEP_SAFETY * error ** (-1 / 5), _MIN_GROWTH), _MAX_GROWTH)
        if error <= 1:
            knots.append(_Knot(s, found, rank))
        if knots[-1].s == 1:
            states = np.stack([knot.state for knot in knots], axis=1)
            return Spline.through(np.array([knot.s for knot in knots]), states)
    raise ContinuationError(knots[-1].s)


def _predict_and_correct(line: Line, last: _Knot, s: float) -> LineStates:
    """Return the state at s.

    On a redundant chain Newton's method leaves the predictor's error in the null space. So dq is
    integrated again, by the more accurate two-point Hermite rule, and corrected once more.
    """
    h, (q0, dq0, ddq0) = s - last.s, last.state
    found = line.follow_at(s, q0 + h * dq0 + h**2 / 2 * ddq0)
    if not (line.is_redundant and _has_converged(found)):
        return found
    _, dq1, ddq1 = found.states[:, 0]
    return line.follow_at(s, q0 + h / 2 * (dq0 + dq1) + h**2 / 12 * (ddq0 - ddq1))


def _step_error(line: Line, last: _Knot, s: float, found: LineStates) -> float:
    """Return the error of the step's Hermite quintic at its midpoint, over the allowed error.

    An error in slope counts as the distance that it causes over a quarter of the step. The result
    is infinite if the corrector failed, or if the step may have changed branch.
    """
    if not (_has_converged(found) and last.shares_branch_with(found.jacobian)):
        return math.inf
    h, (q0, dq0, ddq0), (q1, dq1, ddq1) = s - last.s, last.state, found.states[:, 0]
    q = (q0 + q1) / 2 + 5 * h / 32 * (dq0 - dq1) + h**2 / 64 * (ddq0 + ddq1)
    dq = 15 / (8 * h) * (q1 - q0) - 7 / 16 * (dq0 + dq1) + h / 32 * (ddq1 - ddq0)
    exact = line.follow_at(s - h / 2, q)
    if not _has_converged(exact):
        return math.inf
    errors = np.abs(exact.states[POSITION, 0] - q) + h / 4 * np.abs(exact.states[VELOCITY, 0] - dq)
    units = line.chain.kinematics.joint_scale
    noise = _NOISE + _RESIDUAL_GAIN * found.residuals[0]
    accuracy = _REDUNDANT_ACCURACY if line.is_redundant else _ACCURACY
    allowed = accuracy * np.abs((q1 - q0) / units).max() + noise
    return max((errors / units).max() / allowed, _NOISE)


def _has_converged(found: LineStates) -> bool:
    return found.residuals[0] <= _MAX_RESIDUAL
