"""Kernels that put the joints on the tip's path, and solve their derivatives from the Jacobian.

A prime is a derivative by the path parameter s, which runs from 0 to 1. With the tip's twist V,
J q' = V and J q'' = V' - J' q'. Everything is dimensionless, as in `linearise`.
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

# The tip's path: its 4x4 pose at s = 0, its whole (3,) rotation vector, and the (pieces, 3, 6)
# coefficients of `Curve.points`.
Poses = tuple[FloatArray, FloatArray, FloatArray]


@kernel
def fill_error(chain: RecordArray, start: FloatArray, end: FloatArray, error: FloatArray) -> None:
    """Fill in the translation [m] and the shortest rotation [rad] between two 4x4 poses.

    The error is (6,) and in base axes. What the task leaves free is zero.
    """
    linear, angular = task_error(chain, read_frame(start), read_frame(end))
    for row in range(3):
        error[row], error[row + 3] = linear[row], angular[row]


@kernel
def fill_pose(poses: Poses, s: float, pose: FloatArray) -> None:
    """Fill in the 4x4 pose at a path parameter."""
    write_frame(frame_at(poses, s), pose)


@kernel
def follow_poses(
    chain: RecordArray,
    rank: int,
    poses: Poses,
    bias: FloatArray,
    fractions: FloatArray,
    tolerance: float,
    states: FloatArray,
    jacobian: FloatArray,
) -> float:
    """Turn guesses of q into q, q' and q'' on the path, and return the last one's residual.

    On a redundant chain, q' is the solution nearest the bias b. Then q' = b + Jᵀλ for some
    multipliers λ, and so q'' is the solution nearest J'ᵀλ.

    Args:
        chain: The packed chain, without limits.
        rank: That of its task Jacobian away from singularities.
        poses: The tip's path.
        bias: (n,) [rad or m].
        fractions: (N,) values of s.
        tolerance: The residual below which a q is not refined.
        states: (3, N, n). Holds the guesses in `states[0]`, and receives q, q' and q''.
        jacobian: (6, n). Receives J at the last q.
    """
    joints, per_metre = len(bias), 1 / chain[0]["size"]
    scratch, x = scratch_for(joints), np.empty(joints)
    wanted, multipliers = np.empty(6), np.empty(6)
    basis, c, derivative = scratch.jacobian, np.empty((6, 6)), np.empty((6, joints))
    residual = 0.0
    for k in range(len(fractions)):
        target = frame_at(poses, fractions[k])
        q, qd, qdd = states[0, k], states[1, k], states[2, k]
        residual = newton(chain, target, q, FEW_STALLS, scratch, tolerance)
        if residual >= tolerance:  # The Jacobian was left at a later iterate than q.
            linearise(chain, target, q, per_metre, wanted, basis)
        orthonormalise_rows(basis, rank, c)

        fill_twist(poses, fractions[k], per_metre, wanted)
        for joint in range(joints):
            x[joint] = bias[joint] / chain[joint]["unit"]
        project_onto_solutions(basis, c, rank, wanted, x, multipliers)
        for joint in range(joints):
            qd[joint] = x[joint] * chain[joint]["unit"]

        _fill_task_jacobian_and_derivative(chain, q, qd, jacobian, derivative)
        acceleration = point_at(poses, fractions[k], 2)
        for row in range(3):
            wanted[row], wanted[row + 3] = acceleration[row] * per_metre, 0.0
        for joint in range(joints):
            velocity, x[joint] = x[joint], 0.0
            for row in range(6):
                wanted[row] -= derivative[row, joint] * velocity
                x[joint] += derivative[row, joint] * multipliers[row]
        project_onto_solutions(basis, c, rank, wanted, x, multipliers)
        for joint in range(joints):
            qdd[joint] = x[joint] * chain[joint]["unit"]
    return residual


@helper
def point_at(poses: Poses, s: float, order: int) -> Vector:
    """Return the point p [m] of the path, or its derivative of that order."""
    pieces = len(poses[2])
    piece = min(max(int(s * pieces), 0), pieces - 1)
    c, u = poses[2][piece], s * pieces - piece
    x = y = z = 0.0
    for power in range(5, order - 1, -1):
        factor = 1.0
        for k in range(order):
            factor *= (power - k) * pieces
        x, y = x * u + factor * c[0, power], y * u + factor * c[1, power]
        z = z * u + factor * c[2, power]
    return x, y, z


@helper
def frame_at(poses: Poses, s: float) -> Frame:
    """Return the tip's frame at a path parameter."""
    rotation = poses[1][0], poses[1][1], poses[1][2]
    return turned(read_frame(poses[0]), scale(rotation, s), point_at(poses, s, 0))


@helper
def fill_twist(poses: Poses, s: float, per_metre: float, twist: FloatArray) -> None:
    """Fill in the tip's (6,) dimensionless twist V."""
    velocity = point_at(poses, s, 1)
    for row in range(3):
        twist[row], twist[row + 3] = velocity[row] * per_metre, poses[1][row]


@helper
def turned(frame: Frame, rotation: Vector, origin: Vector) -> Frame:
    """Return a frame's axes turned by a rotation vector [rad] in base axes, at a new origin."""
    angle = math.sqrt(dot(rotation, rotation))
    axis = scale(rotation, 1 / angle) if angle > 0 else ZERO
    cosine, sine = cos_sin(angle)
    return Frame(
        _rotated(frame.x, axis, cosine, sine),
        _rotated(frame.y, axis, cosine, sine),
        _rotated(frame.z, axis, cosine, sine),
        origin,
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
