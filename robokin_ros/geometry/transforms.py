"""Rigid transforms and the basic forms of a rotation. Quaternions are x y z w.

These helpers trust their arguments; the checked versions for users are in `rotations`.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from transforms3d import axangles, euler, quaternions

from robokin_ros.arrays import FloatArray
from robokin_ros.errors import InputError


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
    """Return (roll, pitch, yaw) [rad], with the pitch in [-π/2, π/2] and yaw 0 at either end."""
    level = math.hypot(rotation[0, 0], rotation[1, 0])
    yaw = math.atan2(rotation[1, 0], rotation[0, 0]) if level > 1e-14 else 0.0
    # Roll is read after undoing the yaw, so that the pair stays exact near gimbal lock.
    row = math.cos(yaw) * rotation[1] - math.sin(yaw) * rotation[0]
    return np.array([math.atan2(-row[2], row[1]), math.atan2(-rotation[2, 0], level), yaw]) + 0.0


def axis_angle_to_matrix(axis: ArrayLike, angle: float) -> FloatArray:
    """Return the rotation by an angle [rad] about an axis of any length but zero."""
    return axangles.axangle2mat(axis, angle)


def quaternion_to_matrix(xyzw: ArrayLike) -> FloatArray:
    """Return the rotation of a quaternion of any length but zero."""
    x, y, z, w = np.asarray(xyzw, dtype=float)
    length = math.hypot(x, y, z, w)
    if not 1e-9 < length < math.inf:
        raise InputError(
            f"quaternion ({x:g}, {y:g}, {z:g}, {w:g}) is not a rotation; "
            "it needs length 1, as in (0, 0, 0, 1)"
        )
    return quaternions.quat2mat(np.array([w, x, y, z]) / length)


def matrix_to_quaternion(rotation: FloatArray) -> FloatArray:
    """Return the unit quaternion of a rotation, with w >= 0."""
    w, x, y, z = quaternions.mat2quat(rotation)
    return np.array([x, y, z, w]) + 0.0


def frame_along(axis: ArrayLike) -> FloatArray:
    """Return a rotation whose z axis is the given unit vector; the identity for z itself."""
    z = np.asarray(axis, dtype=float)
    x = np.eye(3)[np.argmin(np.abs(z))]
    x = x - (x @ z) * z
    x /= np.linalg.norm(x)
    return np.column_stack([x, np.cross(z, x), z])


def wrap(angle: float) -> float:
    """Return the same angle in (-π, π]."""
    wrapped = math.remainder(angle, math.tau)
    return math.pi if wrapped < -math.pi + 1e-14 else wrapped + 0.0
