"""Kernels for forward kinematics and the geometric Jacobian.

`chain` is a packed chain, and `q` holds its n joint values [rad or m]. Poses are seen from the
base. A Jacobian is 6 x n, with the rows vx vy vz wx wy wz, at the tip's origin and in base axes,
as in Siciliano et al., Robotics: Modelling, Planning and Control, Springer, 2009.
"""

import math

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.jit import brief_kernel, helper, in_place_kernel, kernel
from robokin_ros.jit.lanes import (
    LANES,
    Lanes,
    gather,
    lane_numbers,
    spread,
    stack_array,
    store,
    where,
)
from robokin_ros.kinematics.kernels.se3 import (
    Frame,
    Motion,
    Vector,
    compose,
    cross,
    motion_of,
    move,
    read_frame,
    scale,
    spread_frame,
    translation,
    write_frame,
)
from robokin_ros.numerics.fast_trig import cos_sin


@helper
def next_frame(chain: RecordArray, i: int, frame: Frame, q: FloatArray) -> Frame:
    """Return the frame of motion i + 1, given that of motion i."""
    value = chain[i]["multiplier"] * q[chain[i]["source"]]
    return _after(chain, i, frame, motion_of(chain[i]["is_revolute"], value))


@helper
def _after(chain: RecordArray, i: int, frame: Frame, motion: Motion) -> Frame:
    return compose(move(frame, motion), read_frame(chain[i + 1]["frame"]))


@helper
def _fill_motions(chain: RecordArray, q: FloatArray, motions: FloatArray) -> None:
    """Fill in the (3, m + LANES) fields of each motion, with the sines in lanes."""
    for first in range(0, len(chain) - 1, LANES):
        angles = spread(0.0)
        for i in range(first, min(first + LANES, len(chain) - 1)):
            value = chain[i]["multiplier"] * q[chain[i]["source"]]
            angle, motions[2, i] = (value, 0.0) if chain[i]["is_revolute"] else (0.0, value)
            angles = where(lane_numbers() == i - first, angle, angles)
        cosines, sines = cos_sin(angles)
        store(motions, (0, first), cosines)
        store(motions, (1, first), sines)


@helper
def tip_frame(chain: RecordArray, q: FloatArray) -> Frame:
    """Return the tip as seen from the base."""
    frame, motions = read_frame(chain[0]["frame"]), stack_array((3, len(chain) + LANES))
    _fill_motions(chain, q, motions)
    for i in range(len(chain) - 1):
        frame = _after(chain, i, frame, Motion(motions[0, i], motions[1, i], motions[2, i]))
    return frame


@helper
def linear_part(jacobian: FloatArray, joint: int) -> Vector:
    """Return the rows vx vy vz of a Jacobian's column."""
    return jacobian[0, joint], jacobian[1, joint], jacobian[2, joint]


@helper
def angular_part(jacobian: FloatArray, joint: int) -> Vector:
    """Return the rows wx wy wz of a Jacobian's column."""
    return jacobian[3, joint], jacobian[4, joint], jacobian[5, joint]


@helper
def tip_and_jacobian(chain: RecordArray, q: FloatArray, jacobian: FloatArray) -> Frame:
    """Return the tip frame and fill in the Jacobian."""
    for joint in range(len(q)):
        for row in range(6):
            jacobian[row, joint] = 0.0
    frame, motions = read_frame(chain[0]["frame"]), stack_array((3, len(chain) + LANES))
    _fill_motions(chain, q, motions)
    # The tip is not known until the end, so velocities are first taken at the base's origin.
    for i in range(len(chain) - 1):
        joint, axis = chain[i]["source"], scale(frame.z, chain[i]["multiplier"])
        angular = scale(axis, chain[i]["is_revolute"])
        linear = cross(frame.origin, axis) if chain[i]["is_revolute"] else axis
        for row in range(3):
            jacobian[row, joint] += linear[row]
            jacobian[row + 3, joint] += angular[row]
        frame = _after(chain, i, frame, Motion(motions[0, i], motions[1, i], motions[2, i]))
    for joint in range(len(q)):
        to_tip = cross(angular_part(jacobian, joint), frame.origin)
        for row in range(3):
            jacobian[row, joint] += to_tip[row]
    return frame


@helper
def _is_configuration(chain: RecordArray, q: FloatArray) -> bool:
    """Return whether there is one finite value for each joint."""
    total = 0.0
    for joint in range(len(q)):
        total += abs(q[joint])
    return len(q) == chain[0]["joint_count"] and math.isfinite(total)


@brief_kernel
def fill_pose(chain: RecordArray, q: FloatArray, pose: FloatArray) -> bool:
    """Fill in the tip's 4x4 pose. Return False instead if q is no configuration of the chain."""
    valid = _is_configuration(chain, q)
    if valid:
        write_frame(tip_frame(chain, q), pose)
    return valid


@brief_kernel
def fill_jacobian(chain: RecordArray, q: FloatArray, jacobian: FloatArray) -> bool:
    """Fill in the Jacobian. Return False instead if q is no configuration of the chain."""
    valid = _is_configuration(chain, q)
    if valid:
        tip_and_jacobian(chain, q, jacobian)
    return valid


@in_place_kernel
def fill_poses(chain: RecordArray, rows: FloatArray, poses: FloatArray) -> None:
    """Fill in the (N, 4, 4) poses of (N, n) configurations, with each in a lane."""
    for first in range(0, len(rows), LANES):
        frame = spread_frame(read_frame(chain[0]["frame"]))
        for i in range(len(chain) - 1):
            value = chain[i]["multiplier"] * gather(rows[first:, chain[i]["source"]])
            if chain[i]["is_revolute"]:
                cosine, sine = cos_sin(value)
                frame = move(frame, Motion(cosine, sine, 0.0))
            else:
                frame = move(frame, translation(value))
            frame = compose(frame, read_frame(chain[i + 1]["frame"]))
        x, y, z, origin = frame
        for k in range(min(LANES, len(rows) - first)):
            write_frame(
                Frame(_lane(x, k), _lane(y, k), _lane(z, k), _lane(origin, k)), poses[first + k]
            )


@helper
def _lane(v: tuple[Lanes, ...], k: int) -> Vector:
    return v[0][k], v[1][k], v[2][k]


@kernel
def fill_jacobians(chain: RecordArray, rows: FloatArray, jacobians: FloatArray) -> None:
    """Fill in the (N, 6, n) Jacobians of (N, n) configurations."""
    for k in range(len(rows)):
        tip_and_jacobian(chain, rows[k], jacobians[k])


@kernel
def fill_joint_frames(chain: RecordArray, q: FloatArray, frames: FloatArray) -> None:
    """Fill in (m + 1, 4, 4) poses: each motion's frame, before that motion, and last the tip."""
    write_frame(read_frame(chain[0]["frame"]), frames[0])
    for i in range(len(chain) - 1):
        write_frame(next_frame(chain, i, read_frame(frames[i]), q), frames[i + 1])
