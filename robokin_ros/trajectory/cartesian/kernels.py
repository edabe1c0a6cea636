"""Kernels that put the joints on a straight line, and solve their derivatives from the Jacobian.

A prime is a derivative by the path parameter s, which runs from 0 to 1. The tip's twist V is
constant, so J q' = V and J q'' = -J' q'. Everything is dimensionless, as in `linearise`.
"""

import math

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.ik.levenberg_marquardt import FEW_STALLS, newton, scratch_for
from robokin_ros.jit import helper, kernel
from robokin_ros.kinematics.kernels.forward import angular_part
from robokin_ros.kinematics.kernels.jacobian_derivative import fill_jacobian_derivative
from robokin_ros.kinematics.kernels.packed_chain import POINTING
from robokin_ros.kinematics.kernels.se3 import (
    ZERO,
    Frame,
    Vector,
    add,
    cross,
    dot,
    read_frame,
    scale,
    write_frame,
)
from robokin_ros.kinematics.kernels.task_error import linearise, reduce_to_task, task_error
from robokin_ros.numerics.fast_trig import cos_sin
from robokin_ros.numerics.linalg import orthonormalise_rows, project_onto_solutions


@kernel
def fill_twist(chain: RecordArray, start: FloatArray, end: FloatArray, twist: FloatArray) -> None:
    """Fill in the translation [m] and the shortest rotation [rad] between two 4x4 poses.

    The twist is (6,) and in base axes. What the task leaves free is zero.
    """
    linear, angular = task_error(chain, read_frame(start), read_frame(end))
    for row in range(3):
        twist[row], twist[row + 3] = linear[row], angular[row]


@kernel
def fill_pose_on_line(start: FloatArray, twist: FloatArray, s: float, pose: FloatArray) -> None:
    """Fill in the 4x4 pose at a path parameter."""
    write_frame(_frame_on_line(start, twist, s), pose)


@kernel
def follow_line(
    chain: RecordArray,
    rank: int,
    start: FloatArray,
    twist: FloatArray,
    bias: FloatArray,
    fractions: FloatArray,
    tolerance: float,
    states: FloatArray,
    residuals: FloatArray,
    jacobian: FloatArray,
) -> None:
    """Turn guesses of q into q, q' and q'' on a line.

    On a redundant chain, q' is the solution nearest the bias b. Then q' = b + Jᵀλ for some
    multipliers λ, and so q'' is the solution nearest J'ᵀλ.

    Args:
        chain: The packed chain, without limits.
        rank: That of its task Jacobian away from singularities.
        start: The 4x4 pose at s = 0.
        twist: From `fill_twist`.
        bias: (n,) [rad or m].
        fractions: (N,) values of s.
        tolerance: The residual below which a q is not refined.
        states: (3, N, n). Holds the guesses in `states[0]`, and receives q, q' and q''.
        residuals: (N,). Receives how far each q is from the line.
        jacobian: (6, n). Receives J at the last q.
    """
    joints, per_metre = len(bias), 1 / chain[0]["size"]
    scratch, x = scratch_for(joints), np.empty(joints)
    wanted, multipliers = np.empty(6), np.empty(6)
    basis, c, derivative = scratch.jacobian, np.empty((6, 6)), np.empty((6, joints))
    for k in range(len(fractions)):
        target = _frame_on_line(start, twist, fractions[k])
        q, qd, qdd = states[0, k], states[1, k], states[2, k]
        residuals[k] = newton(chain, target, q, FEW_STALLS, scratch, tolerance)
        if residuals[k] >= tolerance:  # The Jacobian was left at a later iterate than q.
            linearise(chain, target, q, per_metre, wanted, basis)
        orthonormalise_rows(basis, rank, c)

        for row in range(6):
            wanted[row] = twist[row] * (per_metre if row < 3 else 1.0)
        for joint in range(joints):
            x[joint] = bias[joint] / chain[joint]["unit"]
        project_onto_solutions(basis, c, rank, wanted, x, multipliers)
        for joint in range(joints):
            qd[joint] = x[joint] * chain[joint]["unit"]

        _fill_task_jacobian_and_derivative(chain, q, qd, jacobian, derivative)
        wanted[:] = 0.0
        for joint in range(joints):
            velocity, x[joint] = x[joint], 0.0
            for row in range(6):
                wanted[row] -= derivative[row, joint] * velocity
                x[joint] += derivative[row, joint] * multipliers[row]
        project_onto_solutions(basis, c, rank, wanted, x, multipliers)
        for joint in range(joints):
            qdd[joint] = x[joint] * chain[joint]["unit"]


@helper
def _frame_on_line(start: FloatArray, twist: FloatArray, s: float) -> Frame:
    x, y, z, origin = read_frame(start)
    linear, angular = (twist[0], twist[1], twist[2]), (twist[3], twist[4], twist[5])
    angle = math.sqrt(dot(angular, angular))
    axis = scale(angular, 1 / angle) if angle > 0 else ZERO
    cosine, sine = cos_sin(s * angle)
    return Frame(
        _rotated(x, axis, cosine, sine),
        _rotated(y, axis, cosine, sine),
        _rotated(z, axis, cosine, sine),
        add(origin, scale(linear, s)),
    )


@helper
def _rotated(vector: Vector, axis: Vector, cosine: float, sine: float) -> Vector:
    """Rodrigues' formula."""
    across = cross(axis, vector)
    return add(vector, add(scale(across, sine), scale(cross(axis, across), 1 - cosine)))


@helper
def _fill_task_jacobian_and_derivative(
    chain: RecordArray, q: FloatArray, qd: FloatArray, jacobian: FloatArray, derivative: FloatArray
) -> None:
    """Fill in the Jacobian of `linearise`, and its derivative while the joints move at qd."""
    tip = fill_jacobian_derivative(chain, q, qd, jacobian, derivative)
    per_metre = 1 / chain[0]["size"]
    reduce_to_task(chain, tip, per_metre, derivative)
    if chain[0]["orientation"] == POINTING:
        # The task leaves out z zᵀ Jω, the rotation about the axis z that points, which rotates.
        omega = ZERO
        for joint in range(len(q)):
            omega = add(omega, scale(angular_part(jacobian, joint), qd[joint]))
        z = tip[chain[0]["tip_axis"]]
        z_rate = cross(omega, z)
        for joint in range(len(q)):
            angular = scale(angular_part(jacobian, joint), chain[joint]["unit"])
            change = add(scale(z, dot(z_rate, angular)), scale(z_rate, dot(z, angular)))
            for row in range(3):
                derivative[row + 3, joint] -= change[row]
    reduce_to_task(chain, tip, per_metre, jacobian)
