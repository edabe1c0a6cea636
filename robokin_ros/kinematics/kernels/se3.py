"""Vectors and rigid transforms as tuples, which compiled code keeps in registers.

Their entries are floats, or lanes for eight of them at once.
"""

from typing import NamedTuple

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import helper
from robokin_ros.jit.lanes import spread
from robokin_ros.numerics.fast_trig import cos_sin

Vector = tuple[float, float, float]


class Frame(NamedTuple):
    """A rigid transform: the axes and the origin of a frame, in the coordinates of its parent."""

    x: Vector
    y: Vector
    z: Vector
    origin: Vector


class Motion(NamedTuple):
    """What one joint does: a rotation about z, or a translation `d` along z."""

    cos: float
    sin: float
    d: float


ZERO: Vector = (0.0, 0.0, 0.0)
IDENTITY = Frame((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0), ZERO)
NO_MOTION = Motion(1.0, 0.0, 0.0)


@helper
def add(a: Vector, b: Vector) -> Vector:
    """Return a + b."""
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@helper
def subtract(a: Vector, b: Vector) -> Vector:
    """Return a - b."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@helper
def scale(a: Vector, factor: float) -> Vector:
    """Return the vector times a number."""
    return a[0] * factor, a[1] * factor, a[2] * factor


@helper
def dot(a: Vector, b: Vector) -> float:
    """Return a · b."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@helper
def cross(a: Vector, b: Vector) -> Vector:
    """Return a × b."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@helper
def rotate(frame: Frame, v: Vector) -> Vector:
    """Return a direction given in the frame's axes, in those of its parent."""
    x, y, z, _ = frame
    return (
        x[0] * v[0] + y[0] * v[1] + z[0] * v[2],
        x[1] * v[0] + y[1] * v[1] + z[1] * v[2],
        x[2] * v[0] + y[2] * v[1] + z[2] * v[2],
    )


@helper
def rotate_back(frame: Frame, v: Vector) -> Vector:
    """Return a direction given in the parent's axes, in those of the frame."""
    return dot(frame.x, v), dot(frame.y, v), dot(frame.z, v)


@helper
def compose(a: Frame, b: Frame) -> Frame:
    """Return the product a b."""
    return Frame(rotate(a, b.x), rotate(a, b.y), rotate(a, b.z), add(rotate(a, b.origin), a.origin))


@helper
def inverse(frame: Frame) -> Frame:
    """Return the parent as seen from the frame."""
    x, y, z, origin = frame
    back = (-dot(x, origin), -dot(y, origin), -dot(z, origin))
    return Frame((x[0], y[0], z[0]), (x[1], y[1], z[1]), (x[2], y[2], z[2]), back)


@helper
def translation(d: float) -> Motion:
    """Return the motion of a prismatic joint."""
    return Motion(1.0, 0.0, d)


@helper
def motion_of(is_revolute: bool, value: float) -> Motion:
    """Return the motion of a joint at a value [rad or m]."""
    if is_revolute:
        cosine, sine = cos_sin(value)
        return Motion(cosine, sine, 0.0)
    return translation(value)


@helper
def move(frame: Frame, motion: Motion) -> Frame:
    """Return the frame after a motion about or along its own z axis."""
    x, y, z, origin = frame
    return Frame(
        add(scale(x, motion.cos), scale(y, motion.sin)),
        subtract(scale(y, motion.cos), scale(x, motion.sin)),
        z,
        add(origin, scale(z, motion.d)),
    )


@helper
def spread_frame(frame: Frame) -> Frame:
    """Return the same frame in every lane."""
    x, y, z, origin = frame
    one = spread(1.0)
    return Frame(scale(x, one), scale(y, one), scale(z, one), scale(origin, one))


@helper
def read_vector(values: FloatArray) -> Vector:
    """Return an array of three values as a vector."""
    return values[0], values[1], values[2]


@helper
def read_frame(pose: FloatArray) -> Frame:
    """Return a 4x4 matrix as a frame."""
    return Frame(
        (pose[0, 0], pose[1, 0], pose[2, 0]),
        (pose[0, 1], pose[1, 1], pose[2, 1]),
        (pose[0, 2], pose[1, 2], pose[2, 2]),
        (pose[0, 3], pose[1, 3], pose[2, 3]),
    )


@helper
def write_frame(frame: Frame, pose: FloatArray) -> None:
    """Write a frame into a 4x4 matrix."""
    x, y, z, origin = frame
    for i in range(3):
        pose[i, 0], pose[i, 1], pose[i, 2], pose[i, 3] = x[i], y[i], z[i], origin[i]
        pose[3, i] = 0.0
    pose[3, 3] = 1.0
