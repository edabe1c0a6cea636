"""Arcs, circles and helices: through a via point, or about an axis by an angle.

Points are (3,) [m] in the base frame. Where a task leaves a coordinate free, all have the start's.
"""

import math
from typing import Any

import numpy as np

from robokin_ros.arrays import FloatArray, as_array, as_number, as_vector, describe_shape
from robokin_ros.errors import InputError
from robokin_ros.ik.tolerances import DEFAULT_TOLERANCE, ROUNDED_POSITION
from robokin_ros.input_limits import MAX_ARC_TURNS
from robokin_ros.kinematics.tasks import NEARLY_PARALLEL, POSITIONS, Task
from robokin_ros.trajectory.cartesian.curve import Curve
from robokin_ros.trajectory.request import check_magnitude
from robokin_ros.trajectory.waypoint import Segment

_KNOT_SPACING = 0.03  # [rad] A quintic then stays within 2e-14 radii of the circle.
_SAME_POINT = 1e-4  # [m] The most by which four typed decimals move a point.
_NO_LENGTH = DEFAULT_TOLERANCE  # [m]


def arc(task: Task, segment: Segment, start: FloatArray, end: FloatArray | None) -> Curve:
    """Return the arc that a segment describes. Only one with a centre can do without an end.

    Raises:
        InputError: The segment's fields are malformed, or describe no arc.
    """
    if len(task.axes) < 2:
        raise InputError(f"an arc needs two of x, y and z in the task, but that is {task.name!r}")
    axis = _read_axis(task, segment.axis)
    if segment.via is None:
        if segment.centre is None or segment.angle is None:
            raise InputError("an arc needs via, or else both centre and angle")
        centre = _read_point(task, segment.centre, "centre", start)
        axis = np.eye(3)[2] if axis is None else axis
        return _about_axis(start, end, centre, axis, _read_angle(segment.angle))
    if segment.centre is not None or segment.angle is not None or end is None:
        raise InputError("an arc takes either via, or centre and angle, but not both")
    via = _read_point(task, segment.via, "via", start)
    if min(math.dist(via, start), math.dist(via, end)) < _NO_LENGTH:
        raise InputError("via lies at an end of the arc, but must lie between its ends")
    if math.dist(start, end) < min(_SAME_POINT, math.dist(start, via) / 10):
        return _full_circle(start, via, end, axis)
    if segment.axis is not None:
        raise InputError("via and the ends of the arc already fix its plane, so leave out axis")
    return _through(start, via, end)


def _through(start: FloatArray, via: FloatArray, end: FloatArray) -> Curve:
    """Return the arc of the circle that is circumscribed about three points."""
    first, second, chord = via - start, end - via, end - start
    normal = np.cross(first, second)
    twice_area = math.hypot(*normal)
    if twice_area < _NO_LENGTH * max(math.hypot(*side) for side in (first, second, chord)):
        raise InputError(
            "the start, via and the end lie on one straight line, so no arc passes through them; "
            "move via aside, or use the path 'line'"
        )
    to_centre = np.cross(first @ first * chord - chord @ chord * first, normal) / twice_area**2 / 2
    # By the inscribed angle theorem, the arc bends twice as much as its two chords do at via.
    angle = 2 * math.atan2(twice_area, first @ second)
    return _helix(start, end, to_centre, normal / twice_area, angle)


def _full_circle(
    start: FloatArray, via: FloatArray, end: FloatArray, axis: FloatArray | None
) -> Curve:
    """Return the circle on which via lies opposite the start."""
    if axis is None:
        raise InputError(
            "the arc ends where it starts, so via leaves the plane of the circle open; "
            "give axis too, or centre and angle in place of via"
        )
    to_centre = (via - start) / 2
    height = 2 * axis @ to_centre
    if abs(height) > min(_allowed_miss(to_centre), math.hypot(*to_centre)):
        raise InputError(f"via lies {abs(height):.3g} m off the plane that is square to axis")
    axis = axis - to_centre * (axis @ to_centre) / (to_centre @ to_centre)
    return _helix(start, end, to_centre, axis / math.hypot(*axis), math.tau)


def _about_axis(
    start: FloatArray, end: FloatArray | None, centre: FloatArray, axis: FloatArray, angle: float
) -> Curve:
    """Return the turn about an axis, which also rises along it if the end asks for that."""
    to_centre = centre - start - axis * (axis @ (centre - start))
    if math.hypot(*to_centre) < _NO_LENGTH:
        raise InputError("the arc starts on its own axis, so it has no radius; move centre")
    turned = start + _turn(to_centre, axis, np.array([angle]))[0, 0]
    end = turned if end is None else end
    fitting = turned + axis * (axis @ (end - turned))
    if (miss := math.dist(end, fitting)) > _allowed_miss(to_centre):
        point = ", ".join(f"{value:.6g}" for value in fitting.round(6) + 0.0)
        raise InputError(
            f"the target lies {miss:.3g} m from ({point}), where centre, axis and angle end the "
            "arc; correct one of them, or leave out the target"
        )
    return _helix(start, end, to_centre, axis, angle)


def _helix(
    start: FloatArray, end: FloatArray, to_centre: FloatArray, axis: FloatArray, angle: float
) -> Curve:
    """Return a turn about a unit axis, plus the steady translation that takes it to the end."""
    s = np.linspace(0.0, 1.0, math.ceil(abs(angle) / _KNOT_SPACING) + 1)
    p, dp, ddp = _turn(to_centre, axis, s * angle)
    rise = end - start - p[-1]
    states = np.array([start + p + np.outer(s, rise), dp * angle + rise, ddp * angle**2])
    return Curve.through("arc", states, abs(angle))


def _turn(to_centre: FloatArray, axis: FloatArray, angles: FloatArray) -> FloatArray:
    """Return the (3, angles, 3) way from the start of a circle, with derivatives by the angle."""
    sine, cosine = np.sin(angles), np.cos(angles)
    versine = 2 * np.sin(angles / 2) ** 2  # 1 − cos, which would cancel on a wide arc.
    factors = np.array([[sine, versine], [cosine, sine], [-sine, cosine]])
    return factors.transpose(0, 2, 1) @ np.array([np.cross(to_centre, axis), to_centre])


def _allowed_miss(to_centre: FloatArray) -> float:
    """Return how far [m] four typed decimals in every field may put a point off the arc."""
    return ROUNDED_POSITION * max(math.hypot(*to_centre), 1.0)


def _read_point(task: Task, value: Any, name: str, start: FloatArray) -> FloatArray:
    """Read the task's coordinates, only its positions, x y z, or a 4x4 pose."""
    given, axes, point = as_array(value, name), list(task.axes), start.copy()
    check_magnitude(given, name)
    if given.shape in ((len(task.labels),), (4, 4)):
        point[axes] = task.to_pose(given, name)[axes, 3]
    elif given.shape == (3,):
        point[axes] = given[axes]
    elif given.shape == (len(axes),):
        point[[POSITIONS.index(label) for label in task.labels if label in POSITIONS]] = given
    else:
        positions = " ".join(label for label in task.labels if label in POSITIONS)
        raise InputError(
            f"{name} needs {len(axes)} values ({positions}), the task's coordinates or a 4x4 "
            f"matrix, but has {describe_shape(given)}"
        )
    return point


def _read_axis(task: Task, value: Any) -> FloatArray | None:
    """Return the unit axis, if it is given or a planar task implies it."""
    normal = np.cross(*np.eye(3)[list(task.axes)]) ** 2 if len(task.axes) == 2 else None
    if value is None:
        return normal
    axis = as_vector(value, "axis", 3)
    check_magnitude(axis, "axis")
    if not axis.any():
        raise InputError("axis is (0, 0, 0), but needs a direction")
    axis /= math.hypot(*axis)
    if normal is None:
        return axis
    if math.hypot(*np.cross(axis, normal)) > NEARLY_PARALLEL:
        raise InputError(
            f"the task {task.name!r} keeps an arc in its plane, so axis must lie along "
            f"{POSITIONS[normal.argmax()]}"
        )
    return normal * np.sign(axis @ normal)


def _read_angle(value: Any) -> float:
    angle = as_number(value, "angle")
    if not 0 < abs(angle) <= MAX_ARC_TURNS * math.tau:
        raise InputError(
            f"angle is {angle:g} rad, but must not be 0, nor more than {MAX_ARC_TURNS} turns"
        )
    return angle
