"""Kernels that turn what a caller gives as a target into an exact pose."""

import math

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import brief_kernel, helper, in_place_kernel, kernel
from robokin_ros.kinematics.kernels.packed_chain import NO_ORIENTATION, POINTING
from robokin_ros.kinematics.kernels.se3 import (
    Frame,
    Vector,
    add,
    compose,
    cross,
    dot,
    read_frame,
    scale,
    subtract,
    write_frame,
)
from robokin_ros.numerics.fast_trig import cos_sin

MAX_TARGET_VALUE = 1e12  # The fourth powers in the IK equations then stay finite.
_EXACT = 1e-12  # A matrix that was computed, not typed, is this near a rotation.
_ROUNDED = 5e-3  # Admits a rotation typed with three decimals.
LAST_ROW_TOLERANCE = 1e-9  # The row 0 0 0 1 needs no rounding, so this admits only noise.


@helper
def _distortion(frame: Frame) -> float:
    """Return how far the axes are from a right-handed orthonormal set."""
    x, y, z, _ = frame
    off = subtract(cross(x, y), z)
    return math.sqrt((dot(x, x) - 1) ** 2 + (dot(y, y) - 1) ** 2 + dot(x, y) ** 2 + dot(off, off))


@helper
def _is_in_range(v: Vector) -> bool:
    return (
        abs(v[0]) <= MAX_TARGET_VALUE
        and abs(v[1]) <= MAX_TARGET_VALUE
        and abs(v[2]) <= MAX_TARGET_VALUE
    )


@helper
def _last_row_error(pose: FloatArray) -> float:
    return abs(pose[3, 0]) + abs(pose[3, 1]) + abs(pose[3, 2]) + abs(pose[3, 3] - 1)


@brief_kernel
def is_exact_pose(pose: FloatArray) -> bool:
    """Return whether a matrix can be used as a target just as it is."""
    if pose.shape[0] != 4 or pose.shape[1] != 4:
        return False
    frame = read_frame(pose)
    return _distortion(frame) + _last_row_error(pose) < _EXACT and _is_in_range(frame.origin)


@in_place_kernel
def are_exact_poses(poses: FloatArray) -> bool:
    """Return whether that holds for each matrix of a stack, and there is any."""
    are_exact = len(poses) > 0
    for k in range(len(poses)):
        are_exact &= is_exact_pose(poses[k])
    return are_exact


@helper
def _nearest_rotation(frame: Frame) -> Frame:
    """Average the matrix with its inverse transpose, which converges on its polar factor.

    This is Newton's iteration in Higham, "Computing the polar decomposition, with applications",
    SIAM J. Sci. Stat. Comput. 7(4), 1986. Each step squares the error, so four are enough.
    """
    x, y, z, origin = frame
    for _ in range(4):
        half = 0.5 / dot(x, cross(y, z))
        x, y, z = (
            add(scale(x, 0.5), scale(cross(y, z), half)),
            add(scale(y, 0.5), scale(cross(z, x), half)),
            add(scale(z, 0.5), scale(cross(x, y), half)),
        )
    return Frame(x, y, z, origin)


@helper
def _from_rpy(roll: float, pitch: float, yaw: float, origin: Vector) -> Frame:
    (cr, sr), (cp, sp), (cy, sy) = cos_sin(roll), cos_sin(pitch), cos_sin(yaw)
    return Frame(
        (cy * cp, sy * cp, -sp),
        (cy * sp * sr - sy * cr, sy * sp * sr + cy * cr, cp * sr),
        (cy * sp * cr + sy * sr, sy * sp * cr - cy * sr, cp * cr),
        origin,
    )


@kernel
def make_rigid(poses: FloatArray, orientation: int) -> int:
    """Replace the rounded rotations in (N, 4, 4) poses by the nearest exact ones.

    Returns:
        The index of the first matrix that is no pose, or -1 if all are.
    """
    for k in range(len(poses)):
        frame = read_frame(poses[k])
        distortion = _distortion(frame)
        if _last_row_error(poses[k]) > LAST_ROW_TOLERANCE or not _is_in_range(frame.origin):
            return k
        if distortion <= _ROUNDED:
            write_frame(frame if distortion < _EXACT else _nearest_rotation(frame), poses[k])
        elif orientation == NO_ORIENTATION:
            write_frame(_from_rpy(0.0, 0.0, 0.0, frame.origin), poses[k])
        else:
            return k
    return -1


@kernel
def fill_target_poses(
    vectors: FloatArray, orientation: int, zero_pose: FloatArray, poses: FloatArray
) -> int:
    """Fill in the (N, 4, 4) poses of target vectors; return the index of the first bad one, or -1.

    Args:
        vectors: (N, 6) x y z [m], then roll pitch yaw [rad], or for POINTING a direction.
        orientation: What the task fixes of the orientation, as in the packed chain.
        zero_pose: The 4x4 pose that a vector of zeros stands for.
        poses: The result.
    """
    for k in range(len(vectors)):
        origin = vectors[k, 0], vectors[k, 1], vectors[k, 2]
        a, b, c = vectors[k, 3], vectors[k, 4], vectors[k, 5]
        if not (_is_in_range(origin) and _is_in_range((a, b, c))):
            return k
        if orientation == POINTING:
            if a == 0 and b == 0 and c == 0:
                return k
            a, b, c = 0.0, math.atan2(math.hypot(a, b), c), math.atan2(b, a)
        write_frame(compose(_from_rpy(a, b, c, origin), read_frame(zero_pose)), poses[k])
    return -1
