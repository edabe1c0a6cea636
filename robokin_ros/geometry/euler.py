"""Euler angles in all twelve sequences, about moving or fixed axes, with both inverse solutions."""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray, as_vector, frozen
from robokin_ros.errors import InputError
from robokin_ros.geometry.rotations import (
    SINGULAR_TOLERANCE,
    as_rotation,
    compose_rotations,
    is_fixed,
)
from robokin_ros.geometry.transforms import axis_angle_to_matrix, wrap

SEQUENCES = ("XYX", "XZX", "YXY", "YZY", "ZXZ", "ZYZ", "XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX")


@dataclass(frozen=True, eq=False)
class EulerSolutions:
    """The Euler angles of a rotation.

    Attributes:
        angles: Both solutions as rows, in (-π, π] [rad]. If `singular`, the one member of the
            family of solutions whose third angle is 0.
        singular: Whether the first and third axes line up.
        sign: If `singular`, +1 or -1: only `first + sign * third` is determined. Otherwise 0.
        message: In a singular case, what is determined.
    """

    angles: FloatArray
    singular: bool = False
    sign: int = 0
    message: str = ""


def from_euler(angles: ArrayLike, sequence: str, axes: str = "moving") -> FloatArray:
    """Return the 3x3 rotation of three angles [rad], applied in the order of `sequence`.

    Args:
        angles: The first, second and third angle.
        sequence: Three axes such as `"ZYZ"`, or `"RPY"`, which is `"XYZ"` about fixed axes.
        axes: `"moving"` or `"fixed"`.
    """
    indices, fixed = _read_sequence(sequence, axes)
    turns = map(_turn, indices, as_vector(angles, "angles", 3))
    return compose_rotations(turns, "fixed" if fixed else "moving")


def to_euler(rotation: ArrayLike, sequence: str, axes: str = "moving") -> EulerSolutions:
    """Return the angles for which `from_euler` gives a 3x3 rotation."""
    (i, j, k), fixed = _read_sequence(sequence, axes)
    # Rk(c) Rj(b) Ri(a) is the transpose of Ri(-a) Rj(-b) Rk(-c), so one derivation serves both.
    direction = -1 if fixed else 1
    matrix = as_rotation(rotation).T if fixed else as_rotation(rotation)
    m = 3 - i - j
    parity = 1 if (j - i) % 3 == 1 else -1

    # Row i does not depend on the first angle, so it gives the other two.
    row = matrix[i]
    if k == i:
        clearance = math.hypot(row[j], row[m])
        middle = math.atan2(direction * clearance, row[i])
        third = math.atan2(direction * row[j], direction * parity * row[m])
    else:
        clearance = math.hypot(row[i], row[j])
        middle = math.atan2(parity * row[m], clearance)
        third = math.atan2(-parity * row[j], row[i])
    singular = clearance < SINGULAR_TOLERANCE
    if singular:
        middle, third = round(middle / (math.pi / 2)) * math.pi / 2, 0.0

    # Read after undoing the third turn, the first angle stays consistent near a singularity.
    middle_axis = matrix @ _turn(k, -third)[:, j]
    first = math.atan2(parity * middle_axis[m], middle_axis[j])
    a, b, c = (wrap(direction * angle) for angle in (first, middle, third))
    if singular:
        return _family(a, b, sign=round(row[k]))
    other = (a + math.pi, -b if k == i else math.pi - b, c + math.pi)
    return EulerSolutions(frozen(np.array([(a, b, c), [wrap(angle) for angle in other]])))


def _family(first: float, middle: float, sign: int) -> EulerSolutions:
    message = (
        f"the middle angle is {middle:.6g} rad, which lines up the outer axes, so only "
        f"first {'+' if sign > 0 else '-'} third = {first:.6g} rad is determined"
    )
    return EulerSolutions(frozen(np.array([(first, middle, 0.0)])), True, sign, message)


def _turn(axis: int, angle: float) -> FloatArray:
    return axis_angle_to_matrix(np.eye(3)[axis], angle)


def _read_sequence(sequence: str, axes: str) -> tuple[list[int], bool]:
    """Return the index of each axis, and whether the axes are fixed."""
    letters, fixed = re.sub(r"[\s'\"-]", "", str(sequence)).upper(), is_fixed(axes)
    if letters == "RPY":
        letters, fixed = "XYZ", True
    if letters not in SEQUENCES:
        raise InputError(f"unknown sequence {sequence!r}; valid: {', '.join(SEQUENCES)}, RPY")
    return ["XYZ".index(letter) for letter in letters], fixed
