"""4x4 rigid transforms, and conversions between a 3x3 rotation and its other representations.

Quaternions are x y z w. These functions do not check shapes; `rotations` has the public versions,
which do.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from transforms3d import axangles, euler, quaternions

from robokin_ros.arrays import FloatArray
from robokin_ros.errors import InputError

MIN_QUATERNION_NORM = 1e-9  # A shorter one is taken for zero, which is no rotation.
_ROUNDING = 1e-14  # About 50 units in the last place of a sine, a cosine or an angle.


def rigid(rotation: ArrayLike | None = None, position: ArrayLike | None = None) -> FloatArray:
    """Return the 4x4 transform with a 3x3 rotation and a position [m]; each may be left out."""
    transform = np.eye(4)
    if rotation is not None:
        transform[:3, :3] = rotation
    if position is not None:
        transform[:3, 3] = position
    return transform


def invert(transform: FloatArray) -> FloatArray:
    """Return the inverse of a 4x4 rigid transform."""
    rotation = transform[:3, :3].T
    return rigid(rotation, -rotation @ transform[:3, 3])


def rpy_to_matrix(rpy: ArrayLike) -> FloatArray:
    """Return `Rz(yaw) Ry(pitch) Rx(roll)` for (roll, pitch, yaw) [rad], as in URDF."""
    return euler.euler2mat(*np.asarray(rpy, dtype=float), "sxyz")


def matrix_to_rpy(rotation: FloatArray) -> FloatArray:
    """Return (roll, pitch, yaw) [rad], with the pitch in [-π/2, π/2] and yaw 0 at gimbal lock.

    `rotation` is 3x3, or a 4x4 transform. Roll is read after undoing the yaw, so that the two stay
    consistent near gimbal lock (M. Day, "Extracting Euler Angles from a Rotation Matrix",
    Insomniac Games, 2012).
    """
    cos_pitch = math.hypot(rotation[0, 0], rotation[1, 0])
    pitch = math.atan2(-rotation[2, 0], cos_pitch)
    yaw = math.atan2(rotation[1, 0], rotation[0, 0]) if cos_pitch > _ROUNDING else 0.0
    row = math.cos(yaw) * rotation[1] - math.sin(yaw) * rotation[0]  # (0, cos roll, -sin roll)
    return np.array([math.atan2(-row[2], row[1]), pitch, yaw]) + 0.0  # Adding 0 turns -0 into 0.


def axis_angle_to_matrix(axis: ArrayLike, angle: float) -> FloatArray:
    """Return the rotation by an angle [rad] about an axis of any length but zero."""
    return axangles.axangle2mat(axis, angle)


def quaternion_to_matrix(xyzw: ArrayLike) -> FloatArray:
    """Return the rotation of a quaternion of any length but zero."""
    x, y, z, w = np.asarray(xyzw, dtype=float)
    length = math.hypot(x, y, z, w)
    if not MIN_QUATERNION_NORM < length < math.inf:
        raise InputError(
            f"quaternion ({x:g}, {y:g}, {z:g}, {w:g}) is not a rotation; "
            "it needs length 1, as in (0, 0, 0, 1)"
        )
    return quaternions.quat2mat(np.array([w, x, y, z]) / length)


def pose_or_coordinates(values: FloatArray) -> FloatArray:
    """Return a 4x4 pose for x y z and a quaternion, or for 16 entries by rows; else the values."""
    if len(values) == 7:
        return rigid(quaternion_to_matrix(values[3:]), values[:3])
    return values.reshape(4, 4) if len(values) == 16 else values


def matrix_to_quaternion(rotation: FloatArray) -> FloatArray:
    """Return the unit quaternion of a rotation, with w >= 0."""
    w, x, y, z = quaternions.mat2quat(rotation)
    return np.array([x, y, z, w]) + 0.0


def frame_along(axis: ArrayLike) -> FloatArray:
    """Return a 3x3 rotation whose z axis is the given unit vector; the identity for z itself."""
    z = np.asarray(axis, dtype=float)
    x = np.eye(3)[np.argmin(np.abs(z))]
    x = x - (x @ z) * z
    x /= np.linalg.norm(x)
    return np.column_stack([x, np.cross(z, x), z])


def wrap(angle: float) -> float:
    """Return the equivalent angle in (-π, π] [rad]; within rounding of -π, it is π."""
    wrapped = math.remainder(angle, math.tau)
    return math.pi if wrapped < -math.pi + _ROUNDING else wrapped + 0.0
