"""Inverse dynamics by the recursive Newton-Euler algorithm, with each body in its own frame.

It is that of J. Y. S. Luh, M. W. Walker and R. P. C. Paul, "On-line computational scheme for
mechanical manipulators", Journal of Dynamic Systems, Measurement, and Control, 1980, on a tree.
`bodies` is from `pack_bodies`. Efforts are in N m or N.

A block of states passes each body together. The work array is indexed by body, quantity and state,
so that like quantities lie side by side and the compiler can use vector instructions.
"""

import math

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.jit import brief_kernel, helper, kernel
from robokin_ros.kinematics.kernels.se3 import (
    Frame,
    Motion,
    Vector,
    add,
    cross,
    dot,
    read_frame,
    read_vector,
    rotate,
    scale,
)
from robokin_ros.numerics.fast_trig import cos_sin

# The quantities of the work array. From _OMEGA on, each is a vector in three rows.
_VALUE, _RATE, _ACCELERATION, _COS, _SIN, _EFFORT = range(6)
_OMEGA, _ALPHA, _LINEAR, _FORCE, _MOMENT, _QUANTITIES = range(6, 24, 3)
_BLOCK = 32


@helper
def _get(body: FloatArray, row: int, k: int) -> Vector:
    return body[row, k], body[row + 1, k], body[row + 2, k]


@helper
def _put(body: FloatArray, row: int, k: int, vector: Vector) -> None:
    body[row, k], body[row + 1, k], body[row + 2, k] = vector


@helper
def _times(rows: tuple[Vector, Vector, Vector], v: Vector) -> Vector:
    return dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)


@helper
def _to_child(frame: Frame, motion: Motion, v: Vector) -> Vector:
    """Return a direction in the parent's axes, in those of the frame after its motion."""
    x, y, z = _times((frame.x, frame.y, frame.z), v)
    return motion.cos * x + motion.sin * y, motion.cos * y - motion.sin * x, z


@helper
def _to_parent(frame: Frame, motion: Motion, v: Vector) -> Vector:
    cos, sin, _ = motion
    return rotate(frame, (cos * v[0] - sin * v[1], sin * v[0] + cos * v[1], v[2]))


@helper
def _relative_acceleration(omega: Vector, alpha: Vector, arm: Vector) -> Vector:
    """Return the tangential and centripetal acceleration of a point of a turning body."""
    return add(cross(alpha, arm), cross(omega, cross(omega, arm)))


@helper
def _outward(bodies: RecordArray, i: int, work: FloatArray, count: int) -> None:
    """Find a body's motion from its parent's, and the force and the moment that it takes."""
    record = bodies[i]
    frame, body, parent = read_frame(record["frame"]), work[i], work[record["parent"]]
    turns = 1.0 if record["is_revolute"] else 0.0
    slides, mass, first_moment = 1.0 - turns, record["mass"], read_vector(record["first_moment"])
    tensor = record["inertia"]
    inertia = read_vector(tensor[0]), read_vector(tensor[1]), read_vector(tensor[2])
    for row in range(_OMEGA, _FORCE):  # The long loops vectorise only if they use one body.
        for k in range(count):
            body[row, k] = parent[row, k]
    for k in range(count):
        body[_COS, k], body[_SIN, k] = cos_sin(turns * body[_VALUE, k])
    for k in range(count):
        motion = Motion(body[_COS, k], body[_SIN, k], slides * body[_VALUE, k])
        omega, alpha = _get(body, _OMEGA, k), _get(body, _ALPHA, k)
        arm = add(frame.origin, scale(frame.z, motion.d))
        linear = add(_get(body, _LINEAR, k), _relative_acceleration(omega, alpha, arm))
        omega, alpha = _to_child(frame, motion, omega), _to_child(frame, motion, alpha)
        linear = _to_child(frame, motion, linear)

        # What the joint adds: ω × rate z + acceleration z, with twice the first if it slides.
        rate, acceleration = body[_RATE, k], body[_ACCELERATION, k]
        coriolis = omega[1] * rate, -omega[0] * rate
        alpha = add(alpha, scale((*coriolis, acceleration), turns))
        linear = add(linear, scale((2 * coriolis[0], 2 * coriolis[1], acceleration), slides))
        omega = omega[0], omega[1], omega[2] + turns * rate

        force = add(scale(linear, mass), _relative_acceleration(omega, alpha, first_moment))
        moment = add(_times(inertia, alpha), cross(omega, _times(inertia, omega)))
        _put(body, _OMEGA, k, omega)
        _put(body, _ALPHA, k, alpha)
        _put(body, _LINEAR, k, linear)
        _put(body, _FORCE, k, force)
        _put(body, _MOMENT, k, add(moment, cross(first_moment, linear)))


@helper
def _inward(bodies: RecordArray, i: int, work: FloatArray, count: int) -> None:
    """Note the effort of a body's joint, and add the force and the moment to its parent's."""
    record = bodies[i]
    frame, body, parent = read_frame(record["frame"]), work[i], work[record["parent"]]
    slides, axial = (0.0, _MOMENT + 2) if record["is_revolute"] else (1.0, _FORCE + 2)
    for k in range(count):
        body[_EFFORT, k] = body[axial, k]
    if record["parent"] == 0:
        return
    for k in range(count):
        motion = Motion(body[_COS, k], body[_SIN, k], slides * body[_VALUE, k])
        force = _to_parent(frame, motion, _get(body, _FORCE, k))
        moment = _to_parent(frame, motion, _get(body, _MOMENT, k))
        moment = add(moment, cross(add(frame.origin, scale(frame.z, motion.d)), force))
        _put(body, _FORCE, k, force)
        _put(body, _MOMENT, k, moment)
    for row in range(_FORCE, _QUANTITIES):
        for k in range(count):
            parent[row, k] += body[row, k]


@helper
def _recurse(bodies: RecordArray, gravity: float, work: FloatArray, count: int) -> None:
    """Run both passes. Gravity, times a factor, enters as an upward acceleration of the root."""
    for k in range(count):
        _put(work[0], _OMEGA, k, (0.0, 0.0, 0.0))
        _put(work[0], _ALPHA, k, (0.0, 0.0, 0.0))
        _put(work[0], _LINEAR, k, scale(read_vector(bodies[0]["gravity"]), -gravity))
    for i in range(1, len(bodies)):
        _outward(bodies, i, work, count)
    for i in range(len(bodies) - 1, 0, -1):
        _inward(bodies, i, work, count)


@helper
def work_array(bodies: RecordArray) -> FloatArray:
    """Return what `fill_efforts` works in."""
    return np.empty((len(bodies), _QUANTITIES, 1))


@brief_kernel
def fill_efforts(
    bodies: RecordArray,
    work: FloatArray,
    gravity: float,
    q: FloatArray,
    qd: FloatArray,
    qdd: FloatArray,
    efforts: FloatArray,
) -> bool:
    """Fill in the efforts of one state, with a share of gravity from 0 to 1.

    Return False if the arrays are not of n finite values each, or the efforts overflow.
    """
    if not len(q) == len(qd) == len(qdd) == bodies[0]["joint_count"]:
        return False
    if work.shape[1:] != (_QUANTITIES, 1) or work.strides[1:] != (8, 8):
        return False  # Never so, but the compiler can then take them as constants.
    for i in range(1, len(bodies)):
        joint, multiplier = bodies[i]["source"], bodies[i]["multiplier"]
        _put(work[i], _VALUE, 0, scale((q[joint], qd[joint], qdd[joint]), multiplier))
        efforts[joint] = 0.0
    _recurse(bodies, gravity, work, 1)
    total = 0.0  # Any value that is not finite makes an effort so.
    for i in range(1, len(bodies)):
        effort = bodies[i]["multiplier"] * work[i, _EFFORT, 0]
        efforts[bodies[i]["source"]] += effort
        total += effort
    return math.isfinite(total)


@kernel
def fill_efforts_of_rows(
    bodies: RecordArray, q: FloatArray, qd: FloatArray, qdd: FloatArray, efforts: FloatArray
) -> None:
    """Add the (N, n) efforts of N states to `efforts`."""
    work = np.empty((len(bodies), _QUANTITIES, _BLOCK))
    for first in range(0, len(q), _BLOCK):
        count = min(_BLOCK, len(q) - first)
        for i in range(1, len(bodies)):
            joint, multiplier = bodies[i]["source"], bodies[i]["multiplier"]
            for k in range(count):
                state = q[first + k, joint], qd[first + k, joint], qdd[first + k, joint]
                _put(work[i], _VALUE, k, scale(state, multiplier))
        _recurse(bodies, 1.0, work, count)
        for i in range(1, len(bodies)):
            joint, multiplier = bodies[i]["source"], bodies[i]["multiplier"]
            for k in range(count):
                efforts[first + k, joint] += multiplier * work[i, _EFFORT, k]
