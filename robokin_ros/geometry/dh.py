"""One Denavit-Hartenberg row as a matrix, and back.

A standard row is `Rz(θ) Tz(d) Tx(a) Rx(α)`; a modified one is `Rx(α) Tx(a) Rz(θ) Tz(d)`.

References:
    J. Denavit and R. S. Hartenberg, "A kinematic notation for lower-pair mechanisms based on
    matrices", Journal of Applied Mechanics, 1955.
    J. J. Craig, "Introduction to Robotics: Mechanics and Control", 3rd ed., Pearson, 2005, for the
    modified convention.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray, as_number
from robokin_ros.errors import InputError
from robokin_ros.geometry.rotations import ORTHOGONALITY_TOLERANCE, as_transform
from robokin_ros.geometry.transforms import invert, rigid, rpy_to_matrix, wrap


class DHParameters(NamedTuple):
    """The four parameters of one DH row.

    Attributes:
        alpha: The link twist [rad].
        a: The link length [m].
        d: The link offset [m].
        theta: The joint angle [rad].
    """

    alpha: float
    a: float
    d: float
    theta: float


def dh_to_matrix(
    alpha: float, a: float, d: float, theta: float, *, modified: bool = False
) -> FloatArray:
    """Return the 4x4 pose of a row's frame in the previous frame, from radians and metres."""
    alpha, a, d, theta = map(as_number, (alpha, a, d, theta), DHParameters._fields)
    along_x = rigid(rpy_to_matrix((alpha, 0, 0)), (a, 0, 0))
    along_z = rigid(rpy_to_matrix((0, 0, theta)), (0, 0, d))
    return along_x @ along_z if modified else along_z @ along_x


def dh_defect(
    matrix: ArrayLike, *, modified: bool = False, tolerance: float = ORTHOGONALITY_TOLERANCE
) -> str | None:
    """Return why no DH row gives a 4x4 rigid transform, or None if one does.

    Args:
        matrix: The transform.
        modified: Test for the modified form instead of the standard one.
        tolerance: How far the axes may be from perpendicular [rad], and how far apart they may
            pass, relative to the length of the translation.
    """
    transform = _in_standard_form(matrix, modified)
    axes = "the old x axis and the new z axis" if modified else "the new x axis and the old z axis"
    x_axis, position = transform[:3, 0], transform[:3, 3]
    if abs(x_axis[2]) > tolerance:
        entry = "(1, 3)" if modified else "(3, 1)"
        return f"{axes} are not perpendicular: entry {entry} is {x_axis[2]:.6g} instead of 0"
    distance = abs(np.cross(x_axis, position)[2])
    if distance > tolerance * math.hypot(*position):
        return f"{axes} do not meet: they pass {distance:.6g} m apart"
    return None


def matrix_to_dh(
    matrix: ArrayLike, *, modified: bool = False, tolerance: float = ORTHOGONALITY_TOLERANCE
) -> DHParameters:
    """Return the DH row of a 4x4 rigid transform, with angles in (-π, π].

    Raises:
        InputError: It has no DH form. The message is that of `dh_defect`.
    """
    if defect := dh_defect(matrix, modified=modified, tolerance=tolerance):
        raise InputError(f"matrix has no DH form: {defect}")
    transform = _in_standard_form(matrix, modified)
    theta = math.atan2(transform[1, 0], transform[0, 0])
    alpha = math.atan2(transform[2, 1], transform[2, 2])
    a = transform[0, 3] * math.cos(theta) + transform[1, 3] * math.sin(theta)
    sign = -1 if modified else 1
    a, d = (float(sign * length) + 0.0 for length in (a, transform[2, 3]))
    return DHParameters(wrap(sign * alpha), a, d, wrap(sign * theta))


def _in_standard_form(matrix: ArrayLike, modified: bool) -> FloatArray:
    """Invert a modified row's transform, which gives the standard row with all values negated."""
    transform = as_transform(matrix)
    return invert(transform) if modified else transform
