"""The links, rotors, backlash, friction and end stops of a robot, as matrices and constraints."""

from collections.abc import Sequence

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.drives.drive import Drive
from robokin_ros.drives.rigid_body.time_stepping import Mechanism
from robokin_ros.model.tree import Joint, Tree

# How far an end stop lies beyond the limit, so that a joint at its limit does not lean on it.
_STOP_MARGIN = {"rad": 0.05, "m": 0.005}
_OUTPUT_INERTIA = 1e-6  # Of the rotor's, behind the backlash, where a link may have none at all.
_NO_RANGE = (np.nan, np.nan)


def build_mechanism(
    tree: Tree,
    bodies: RecordArray,
    drives: Sequence[Drive],
    coupling: FloatArray,
    start: FloatArray,
) -> tuple[Mechanism, FloatArray]:
    """Return the mechanism, and the (N, n) matrix that gives its coordinates from the joints.

    Each motor is then in the middle of its backlash. The first n constraints are the motors, and
    the last n the end stops, which leave room for the joint values `start`.
    """
    loose = [index for index, drive in enumerate(drives) if drive.backlash]
    count, identity = len(drives), np.eye(len(drives) + len(loose))
    joints = identity[:count]
    outputs = coupling @ joints
    motors = outputs.copy()
    motors[loose] = identity[count:]

    rotors = np.array([drive.reflected_inertia for drive in drives])
    viscous = np.array([drive.reflected_friction for drive in drives])
    damping, friction = joint_friction(tree, [drive.joint.name for drive in drives])
    inertia = _weighted(motors, rotors) + _weighted(outputs[loose], _OUTPUT_INERTIA * rotors[loose])

    # Where constraints conflict, a later one prevails until the sweeps converge.
    constraints = [(row, _NO_RANGE, 0.0) for row in motors]
    for i in loose:
        play = drives[i].backlash / 2
        constraints.append((outputs[i] - motors[i], (-play, play), np.inf))
    constraints += [(joints[i], _NO_RANGE, friction[i]) for i in np.flatnonzero(friction)]
    for row, drive, value in zip(joints, drives, start, strict=True):
        constraints.append((row, _stops(drive.joint, value), np.inf))
    rows, ranges, strengths = (np.array([each[k] for each in constraints], float) for k in range(3))
    mechanism = Mechanism(
        bodies,
        inertia,
        _weighted(motors, viscous) + _weighted(joints, damping),
        rows.reshape(len(constraints), len(identity)),
        ranges.reshape(-1, 2),
        strengths,
    )
    return mechanism, np.vstack([np.eye(count), coupling[loose]])


def _weighted(rows: FloatArray, weights: FloatArray) -> FloatArray:
    """Return the matrix of the sum of each weight times the square of its row times x."""
    return np.ascontiguousarray(rows.T * weights @ rows)


def _stops(joint: Joint, start: float) -> tuple[float, float]:
    margin = _STOP_MARGIN[joint.unit]
    return min(joint.lower, start) - margin, max(joint.upper, start) + margin


def joint_friction(tree: Tree, names: Sequence[str]) -> tuple[FloatArray, FloatArray]:
    """Return the viscous and the dry friction of some joints, with those of their mimics."""
    damping, friction = np.zeros((2, len(names)))
    for joint in tree.joints.values():
        if joint.is_movable and joint.source in names:
            index, factor = names.index(joint.source), joint.mimic.multiplier if joint.mimic else 1
            damping[index] += joint.damping * factor**2
            friction[index] += joint.friction * abs(factor)
    return damping, friction
