"""Roll and pitch of a tool on an arm that turns about the vertical and then bends in one plane.

The tool's orientation is Rz(yaw) Ry(pitch) Rx(roll), with x along the approach axis. The yaw is
that of the arm's plane, facing away from the vertical axis, so the tool's position decides it.
`plane` is a record array whose first record has the `PLANE_FIELDS`.
"""

import math
from typing import NamedTuple

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.jit import helper, kernel
from robokin_ros.kinematics.kernels.se3 import (
    IDENTITY,
    ZERO,
    Frame,
    Vector,
    add,
    compose,
    cross,
    dot,
    read_frame,
    subtract,
)

_ON_AXIS = 1e-9  # [m] Nearer to the vertical axis, a point has no direction from it.


class PlaneAngles(NamedTuple):
    """The two angles [rad], and what their rates need.

    Attributes:
        approach: The tool's axis.
        normal: The plane's, to the left.
        lever: From the tip to the nearest point of the wrist's roll axis.
        turn: The plane's yaw [rad] per metre of that point's travel along the normal.
    """

    roll: float
    pitch: float
    approach: Vector
    normal: Vector
    lever: Vector
    turn: float


@helper
def plane_angles(plane: RecordArray, tip: Frame) -> PlaneAngles:
    """Return the angles of a tip's frame."""
    tool = compose(tip, read_frame(plane[0]["approach"]))
    x, y = tool.origin[0] - plane[0]["centre"][0], tool.origin[1] - plane[0]["centre"][1]
    radius = math.hypot(x, y)
    sine = turn = 0.0
    if radius > _ON_AXIS:
        sine = min(max(plane[0]["offset"] / radius, -1.0), 1.0)
    elif math.hypot(tool.x[0], tool.x[1]) > _ON_AXIS:
        x, y = tool.x[0], tool.x[1]
    else:
        x, y = 1.0, 0.0
    length, cosine = math.hypot(x, y), math.sqrt(1 - sine * sine)
    x, y = x / length, y / length
    # A plane that passes beside the axis is another one when the arm reaches over backwards.
    normal = sine * x - cosine * y, sine * y + cosine * x, 0.0
    backwards = -sine * x - cosine * y, cosine * x - sine * y, 0.0
    if abs(dot(tool.x, backwards)) + plane[0]["misalignment"] < abs(dot(tool.x, normal)):
        normal = backwards
    if radius * cosine > _ON_AXIS:
        turn = 1 / (radius * cosine)
    pitch = math.atan2(-tool.x[2], dot(tool.x, cross(normal, IDENTITY.z)))
    roll = math.atan2(dot(tool.y, cross(tool.x, normal)), dot(tool.y, normal))
    return PlaneAngles(roll, pitch, tool.x, normal, subtract(tool.origin, tip.origin), turn)


@helper
def angle_rates(angles: PlaneAngles, linear: Vector, angular: Vector) -> Vector:
    """Return the rates of roll and pitch, and 0, for a twist of the tip."""
    yaw_rate = angles.turn * dot(angles.normal, add(linear, cross(angular, angles.lever)))
    roll_rate = dot(angles.approach, angular) - angles.approach[2] * yaw_rate
    return roll_rate, dot(angles.normal, angular), 0.0


@kernel
def fill_plane_angles(
    plane: RecordArray, poses: FloatArray, angles: FloatArray, rates: FloatArray
) -> None:
    """Fill in (N, 2) roll and pitch of (N, 4, 4) poses, and their (N, 2, 6) rates per twist."""
    for k in range(len(poses)):
        found = plane_angles(plane, read_frame(poses[k]))
        angles[k, 0], angles[k, 1] = found.roll, found.pitch
        for axis in range(3):
            rates[k, 0, axis], rates[k, 1, axis], _ = angle_rates(found, IDENTITY[axis], ZERO)
            by_rotation = angle_rates(found, ZERO, IDENTITY[axis])
            rates[k, 0, axis + 3], rates[k, 1, axis + 3], _ = by_rotation
